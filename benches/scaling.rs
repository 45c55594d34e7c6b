//! Time and peak memory at one and ten times the usual size, to show that both grow linearly.

use exprite::{Dialect, Engine};
use exprite_benches::allocations::{Counting, measure};
use exprite_benches::template;
use serde_json::{Value as Json, json};
use std::hint::black_box;
use std::time::Instant;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A template and its variables, at a multiple of the usual size.
type Case = fn(usize) -> (Json, Json);

fn joined(count: usize, separator: &str, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join(separator)
}

const CASES: [(&str, Case); 7] = [
    ("CI template", |times| {
        (json!(vec![template::template(); times]), template::rows(1).remove(0))
    }),
    ("sum of 2,000 terms", |times| {
        (json!({"$eval": joined(2000 * times, " + ", |_| "x".into())}), json!({"x": 1}))
    }),
    ("`or` of 2,000 tests", |times| {
        (json!({"$eval": joined(2000 * times, " || ", |n| format!("x == {n}"))}), json!({"x": -1}))
    }),
    ("literal of 5,000 items", |times| {
        (
            json!({"$eval": format!("[{}]", joined(5000 * times, ", ", |n| format!("x + {n}")))}),
            json!({"x": 1}),
        )
    }),
    ("200 variables", |times| {
        let variables = (0..200 * times).map(|n| (format!("v{n}"), json!(n))).collect();
        (json!({"$eval": joined(200 * times, " + ", |n| format!("v{n}"))}), Json::Object(variables))
    }),
    ("`$map` over 20,000", |times| {
        (
            json!({"$map": {"$eval": "xs"}, "each(x)": "item ${x}"}),
            json!({"xs": Vec::from_iter(0..20_000 * times)}),
        )
    }),
    ("`$reduce` over 20,000", |times| {
        let template =
            json!({"$reduce": {"$eval": "xs"}, "initial": 0, "each(sum, x)": {"$eval": "sum + x"}});
        (template, json!({"xs": Vec::from_iter(0..20_000 * times)}))
    }),
];

/// The best of several times in microseconds, and the peak in KiB on a thread with no scratch space yet.
fn cost<T>(work: impl Fn() -> T + Sync) -> [f64; 2] {
    let once = || {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64() * 1e6
    };
    let peak = std::thread::scope(|scope| scope.spawn(|| measure(&work).1.peak).join().unwrap());
    [(0..25).map(|_| once()).fold(f64::INFINITY, f64::min), peak as f64 / 1024.0]
}

fn main() {
    println!(
        "| case at 1× | stage | µs at 1× | at 10× | growth | peak KiB at 1× | at 10× | growth |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for (name, case) in CASES {
        let [small, large] = [1, 10].map(|times| {
            let (engine, (template, variables)) = (Engine::new(Dialect::JsonE), case(times));
            let program = engine.compile_template(&template).unwrap();
            [
                cost(|| engine.compile_template(&template).unwrap()),
                cost(|| program.eval(&variables).unwrap()),
            ]
        });
        for (stage, (small, large)) in ["compile", "render"].iter().zip(small.iter().zip(&large)) {
            let [time, peak] = [0, 1].map(|at| {
                let growth = if small[at] > 0.0 { large[at] / small[at] } else { 1.0 };
                format!("{:.0} | {:.0} | {growth:.1}×", small[at], large[at])
            });
            println!("| {name} | {stage} | {time} | {peak} |");
        }
    }
}

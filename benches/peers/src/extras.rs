//! Figures of Exprite alone: many rules, large documents, threads and size.

use crate::contest::{Contest, EXPRITE};
use crate::engines::exprite::{DIALECTS, compile, contexts, enter_runs};
use exprite::{Dialect, Engine};
use exprite_benches::allocations::measure;
use exprite_benches::{ROWS, Random, Workload};
use serde_json::json;
use std::hint::black_box;
use std::time::Instant;

pub fn contests() -> [Contest; 2] {
    [thousand_rules(), large_document()]
}

/// A thousand different rules, each run in turn against one context.
fn thousand_rules() -> Contest {
    let (engine, mut random) = (Engine::new(Dialect::JsonE), Random::default());
    let mut test = || match random.below(4) {
        0 => format!("origin == '{}'", random.pick(&["MOW", "LED", "OSL", "BER"])),
        1 => format!("country != '{}'", random.pick(&["RU", "NO", "DE"])),
        2 => format!("value >= {}", random.below(200)),
        _ => format!("value * adults < {}", random.below(500)),
    };
    let sources: Vec<_> = (0..1000)
        .map(|n| format!("({} || {}) && ({} || value == {n})", test(), test(), test()))
        .collect();
    let rows = Workload::Rule.rows(ROWS);
    let references = Engine::builder(Dialect::JsonE).optimize(false).build().unwrap();
    let references: Vec<_> = sources.iter().map(|source| compile(&references, source)).collect();
    let expected =
        rows.iter().flat_map(|row| references.iter().map(|rule| rule.eval(row).unwrap())).collect();
    let rules: Vec<_> = sources.iter().map(|source| compile(&engine, source)).collect();
    let mut contexts = contexts(&engine, &rows);
    let mut contest = Contest::new("1000-rules", rows, expected);
    contest.enter("prepared", EXPRITE, move |row, answers| {
        rules.iter().for_each(|rule| {
            answers.give(rule.run(&mut contexts[row]).unwrap(), |value| value.to_json())
        });
    });
    contest
}

/// `path` over an order with a hundred times the keys and the items.
fn large_document() -> Contest {
    let (mut rows, source) = (Workload::Path.rows(ROWS), Workload::Path.source());
    let program = compile(&Engine::new(Dialect::JsonE), source);
    let expected = rows.iter().map(|row| program.eval(row).unwrap()).collect();
    for order in rows.iter_mut().map(|row| &mut row["order"]) {
        order["items"] =
            order["items"].as_array().unwrap().iter().cycle().take(200).cloned().collect();
        (0..495).for_each(|n| order[format!("field{n}")] = json!(n));
    }
    let mut contest = Contest::new("path-100x", rows, expected);
    DIALECTS
        .into_iter()
        .for_each(|dialect| enter_runs(&mut contest, &Engine::new(dialect), Workload::Path));
    contest
}

/// The figures that are not times, each with its name.
pub fn figures() -> Vec<(&'static str, String)> {
    let (engine, source) = (Engine::new(Dialect::JsonE), Workload::Rule.source());
    let (program, rows) = (compile(&engine, source), Workload::Rule.rows(ROWS));
    let bytes = measure(|| compile(&engine, source)).1.held;
    let seconds = |threads: usize| {
        let work = || {
            let mut contexts = contexts(&engine, &rows);
            (0..40_000).for_each(|_| {
                contexts.iter_mut().for_each(|context| _ = black_box(program.run(context)))
            });
        };
        let start = Instant::now();
        std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(work)));
        start.elapsed().as_secs_f64()
    };
    let mut speedups: Vec<_> = (0..21).map(|_| 2.0 * seconds(1) / seconds(2)).collect();
    speedups.sort_by(f64::total_cmp);
    vec![
        ("bytes that a compiled `rule` holds", bytes.to_string()),
        ("throughput of two threads sharing `rule`, against one", format!("{:.2}×", speedups[10])),
    ]
}

//! Exprite alone with many rules, a large document and two threads.

use crate::contest::{Contest, EXPRITE, Pace, leak};
use crate::findings::Findings;
use crate::options::Options;
use crate::{engines, tables};
use exprite::{Dialect, Engine};
use exprite_benches::{ROWS, Random, Workload, compile, contexts};
use serde_json::json;
use std::hint::black_box;
use std::io;
use std::time::Instant;

pub fn measure(_: &Options) -> io::Result<Findings> {
    let contests = [thousand_rules(), large_document()];
    let measurements: Vec<_> =
        contests.into_iter().flat_map(|contest| contest.run(Pace::THOROUGH)).collect();
    let times =
        measurements.iter().map(|m| format!("{} | {} | {}", m.mode, m.workload, tables::ns(m.ns)));
    let report = format!(
        "{}\nTwo threads that share `rule` have {:.2}× the throughput of one.\n",
        tables::markdown("mode | workload | >Exprite, ns", times),
        speedup_of_two_threads(),
    );
    Ok(Findings { measurements, report })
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
    let rows = &*leak(Workload::Rule.rows(ROWS));
    let references = Engine::builder(Dialect::JsonE).optimize(false).build().unwrap();
    let references: Vec<_> = sources.iter().map(|source| compile(&references, source)).collect();
    let expected =
        rows.iter().flat_map(|row| references.iter().map(|rule| rule.eval(row).unwrap())).collect();
    let rules: Vec<_> = sources.iter().map(|source| compile(&engine, source)).collect();
    let mut contexts = contexts(&engine, rows);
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
    let mut contest = Contest::new("path-100x", leak(rows), expected);
    engines::exprite::enter(&mut contest, Workload::Path, &["prepared", "json"]);
    contest
}

fn speedup_of_two_threads() -> f64 {
    let engine = Engine::new(Dialect::JsonE);
    let program = compile(&engine, Workload::Rule.source());
    let rows = Workload::Rule.rows(ROWS);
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
    speedups[10]
}

//! Exprite, with its default limits.

use super::native::{self, Table};
use crate::contest::{Contest, EXPRITE, leak};
use exprite::{Batch, Column, Context, Dialect, Engine, Program, Value};
use exprite_benches::{Workload, mixed};
use serde_json::Value as Json;
use std::hint::black_box;

pub const DIALECTS: [Dialect; 2] = [Dialect::JsonE, Dialect::Apl];

pub fn compile(engine: &Engine, source: &str) -> Program {
    if source.contains("${") { engine.compile_text(source) } else { engine.compile(source) }
        .unwrap()
}

pub fn contexts(engine: &Engine, rows: &[Json]) -> Vec<Context> {
    let filled = |row| {
        let mut context = engine.context();
        context.set_all(row).unwrap();
        context
    };
    rows.iter().map(filled).collect()
}

/// Enters `workload`, taking its result as a boolean, a number or a string, as a host would.
pub fn enter_runs(contest: &mut Contest, engine: &Engine, workload: Workload) {
    macro_rules! enter {
        ($accessor:ident) => {{
            let program = compile(engine, workload.source());
            let (twin, mut contexts) = (program.clone(), contexts(engine, contest.rows));
            contest.enter("prepared", EXPRITE, move |row, answers| {
                answers.give(
                    program.run(&mut contexts[row]).unwrap().$accessor().unwrap(),
                    Json::from,
                );
            });
            let (mut context, rows) = (engine.context(), contest.rows);
            contest.enter("json", EXPRITE, move |row, answers| {
                answers.give(
                    twin.run_on(&mut context, &rows[row]).unwrap().$accessor().unwrap(),
                    Json::from,
                );
            });
        }};
    }
    match workload {
        Workload::Rule | Workload::Path => enter!(as_bool),
        Workload::Arith => enter!(as_f64),
        Workload::Text => enter!(as_str),
    }
}

pub fn enter(contest: &mut Contest, workload: Workload) {
    for engine in DIALECTS.map(Engine::new) {
        enter_runs(contest, &engine, workload);
        let compile =
            if workload == Workload::Text { Engine::compile_text } else { Engine::compile };
        contest.enter_compiler(EXPRITE, move || {
            compile(&engine, black_box(workload.source())).unwrap()
        });
    }
}

pub fn enter_batch(contest: &mut Contest, workload: Workload, table: &'static Table) {
    for engine in DIALECTS.map(Engine::new) {
        let program = compile(&engine, workload.source());
        let mut batch = Batch::new(leak(engine.context()), table.rows);
        for (name, numbers) in &table.numbers {
            batch.bind(name, Column::numbers(numbers)).unwrap();
        }
        for (name, (offsets, bytes)) in &table.strings {
            batch.bind(name, Column::utf8(offsets, bytes).unwrap()).unwrap();
        }
        if workload == Workload::Arith {
            assert_eq!(
                program.run_batch(&batch).unwrap().as_numbers().unwrap(),
                native::arith_columns(table)
            );
            contest.enter_pass("batch", EXPRITE, table.rows, move || {
                _ = black_box(program.run_batch(&batch))
            });
        } else {
            assert_eq!(program.filter(&batch).unwrap(), native::rule_columns(table));
            contest.enter_pass("batch", EXPRITE, table.rows, move || {
                _ = black_box(program.filter(&batch))
            });
        }
    }
}

pub fn enter_template(contest: &mut Contest, template: &Json) {
    let (program, rows) =
        (Engine::new(Dialect::JsonE).compile_template(template).unwrap(), contest.rows);
    contest.enter("json", EXPRITE, move |row, answers| {
        answers.give(program.eval(&rows[row]).unwrap(), |json| json)
    });
}

/// With and without its optimisations, to show that they are general.
pub fn enter_mixed(contest: &mut Contest) {
    for (name, optimize) in [(EXPRITE, true), ("exprite-unoptimized", false)] {
        for mode in ["prepared", "json"] {
            let rows = contest.rows;
            let mut sets = [(Dialect::JsonE, mixed::JSON_E), (Dialect::Apl, mixed::APL)].map(
                |(dialect, sources)| {
                    let engine = Engine::builder(dialect).optimize(optimize).build().unwrap();
                    (
                        sources.map(|(source, _)| compile(&engine, source)),
                        contexts(&engine, rows),
                        engine.context(),
                    )
                },
            );
            let prepared = mode == "prepared";
            contest.enter(mode, name, move |row, answers| {
                for (programs, contexts, empty) in &mut sets {
                    for program in programs {
                        let result = if prepared {
                            program.run(&mut contexts[row])
                        } else {
                            program.run_on(empty, &rows[row])
                        };
                        answers.give(result.unwrap(), Value::to_json);
                    }
                }
            });
        }
    }
}

//! Parsing, compiling and evaluating each workload.

use criterion::Criterion;
use exprite::{Context, Dialect, Engine, Program};
use exprite_benches::{ROWS, Workload, template};
use exprite_parser::{Form, Language};
use serde_json::Value as Json;
use std::hint::black_box;

fn compile(engine: &Engine, workload: Workload) -> Program {
    let compile = if workload == Workload::Text { Engine::compile_text } else { Engine::compile };
    compile(engine, black_box(workload.source())).unwrap()
}

fn evaluate(
    criterion: &mut Criterion,
    name: &str,
    engine: &Engine,
    program: &Program,
    rows: &[Json],
) {
    let mut contexts: Vec<Context> = rows.iter().map(|_| engine.context()).collect();
    contexts.iter_mut().zip(rows).for_each(|(context, row)| context.set_all(row).unwrap());
    let mut turns = (0..ROWS).cycle();
    criterion.bench_function(&format!("prepared/{name}"), |bencher| {
        bencher.iter(|| _ = black_box(program.run(&mut contexts[turns.next().unwrap()]).unwrap()));
    });
    criterion.bench_function(&format!("json/{name}"), |bencher| {
        bencher.iter(|| program.eval(&rows[turns.next().unwrap()]).unwrap());
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for workload in Workload::ALL {
        let form = if workload == Workload::Text { Form::Text } else { Form::Expression };
        let mut arena = bumpalo::Bump::new();
        criterion.bench_function(&format!("parse/{}", workload.name()), |bencher| {
            bencher.iter(|| {
                arena.reset();
                let source = black_box(workload.source());
                black_box(
                    exprite_parser::parse(source, Language::JsonE, form, 256, &arena).unwrap(),
                );
            });
        });
        for dialect in [Dialect::JsonE, Dialect::Apl] {
            let (engine, name) = (Engine::new(dialect), format!("{}/{dialect}", workload.name()));
            criterion.bench_function(&format!("compile/{name}"), |bencher| {
                bencher.iter(|| compile(&engine, workload))
            });
            evaluate(
                &mut criterion,
                &name,
                &engine,
                &compile(&engine, workload),
                &workload.rows(ROWS),
            );
        }
    }
    let (engine, source) = (Engine::new(Dialect::JsonE), template::template());
    criterion.bench_function("compile/template", |bencher| {
        bencher.iter(|| engine.compile_template(&source).unwrap())
    });
    evaluate(
        &mut criterion,
        "template",
        &engine,
        &engine.compile_template(&source).unwrap(),
        &template::rows(ROWS),
    );
    criterion.final_summary();
}

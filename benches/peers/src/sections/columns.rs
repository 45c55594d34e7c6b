//! The `batch` form of `everyday`, against hand-written loops and against running each row.

use crate::contest::{Contest, EXPRITE, NATIVE, Pace, leak};
use crate::findings::{Case, Findings, Ratio};
use crate::options::Options;
use crate::tables;
use exprite::{Engine, Program, Value};
use exprite_benches::columns::by_hand::{self, Answers};
use exprite_benches::columns::{self, BATCH_ROWS, Expression, Table};
use std::hint::black_box;
use std::io;

/// How many rows are timed one by one: too many for a processor to learn their branches.
const SINGLE_ROWS: usize = 20_000;

pub fn measure(options: &Options) -> io::Result<Findings> {
    let table = &*leak(Table::new(BATCH_ROWS));
    let is_chosen = |expression: &Expression| {
        expression.name == options.only
            || expression.sources.iter().any(|(_, source)| source.contains(&options.only))
    };
    let chosen = columns::expressions().into_iter().filter(is_chosen);
    let cases = chosen.map(|expression| compare(&expression, table)).collect();
    let ratios = [
        Ratio::Time(("batch", EXPRITE), ("batch", NATIVE)),
        Ratio::Speed(("batch", EXPRITE), ("row-by-row", EXPRITE)),
    ];
    let mut findings = Findings::default();
    findings.summarize("everyday", cases, &ratios, options.each);
    Ok(findings)
}

fn compare(expression: &Expression, table: &'static Table) -> Case {
    let name = expression.name;
    let wanted = by_hand::run(name, table);
    let mut contest = Contest::new(&format!("everyday/{name}"), &[], Vec::new());
    contest.enter_pass("batch", NATIVE, table.rows, move || {
        black_box(by_hand::run(name, black_box(table)));
    });
    for &(dialect, source) in &expression.sources {
        let engine = Engine::new(dialect);
        let program = leak(exprite_benches::compile(&engine, source));
        enter_batch(&mut contest, &engine, program, table, &wanted);
        enter_rows(&mut contest, &engine, program, table, &wanted);
    }
    let label = format!("{name}: {}", tables::code(expression.sources[0].1));
    Case { label, measurements: contest.run(Pace::LONG_PASSES) }
}

fn check(program: &Program, wanted: &Answers, row: usize, value: Value<'_>) {
    assert!(wanted.has(row, value), "{program:?} gave {value} in row {row}");
}

fn enter_batch(
    contest: &mut Contest,
    engine: &Engine,
    program: &'static Program,
    table: &'static Table,
    wanted: &Answers,
) {
    let batch = columns::batch(program, table, leak(engine.context()));
    let output = program.run_batch(&batch).unwrap();
    (0..table.rows).for_each(|row| check(program, wanted, row, output.get(row).unwrap()));
    contest.enter_pass("batch", EXPRITE, table.rows, move || {
        black_box(program.run_batch(&batch).unwrap());
    });
}

/// Sets the variables that the program reads and runs it. The results are not kept.
fn enter_rows(
    contest: &mut Contest,
    engine: &Engine,
    program: &'static Program,
    table: &'static Table,
    wanted: &Answers,
) {
    let fields = columns::fields_read(program, table);
    let fields: Vec<_> = fields.iter().map(|(name, field)| (engine.slot(name), *field)).collect();
    let mut context = engine.context();
    let mut pass = move |wanted: Option<&Answers>| {
        for row in 0..SINGLE_ROWS {
            fields.iter().for_each(|(slot, field)| context.set(slot, field.get(row)).unwrap());
            let value = black_box(program.run(&mut context).unwrap());
            if let Some(wanted) = wanted {
                check(program, wanted, row, value);
            }
        }
    };
    pass(Some(wanted));
    contest.enter_pass("row-by-row", EXPRITE, SINGLE_ROWS, move || pass(None));
}

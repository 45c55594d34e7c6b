//! Runs `everyday` expressions a fixed number of times, for callgrind or perf.
//!
//! All that is measured happens inside `measured`, so `--toggle-collect='*measured*'` leaves out the
//! setting up. Without an expression it runs all that are not set aside. An expression is a number
//! from the table, or any source that reads the event. In the mode `batch` it is a name from the
//! table of `columns`.

use exprite::{Context, Engine, Program, Slot};
use exprite_benches::columns::{self, BATCH_ROWS, Table};
use exprite_benches::everyday::{self, Event};
use exprite_benches::{DIALECTS, ROWS, assignments, contexts};
use serde_json::Value as Json;
use std::hint::black_box;
use std::process::ExitCode;

const USAGE: &str = "usage: repeat prepared|json|fresh|struct|batch PASSES [EXPRESSION]";

#[derive(Clone, Copy)]
enum Mode {
    Prepared,
    Json,
    Fresh,
    Struct,
}

/// The rows in each mode's form.
struct Inputs<'r> {
    prepared: Vec<Context>,
    reused: Context,
    rows: &'r [Json],
    assignments: Vec<Vec<(Slot, &'r Json)>>,
    events: &'r [Event],
}

fn pass(mode: Mode, program: &Program, inputs: &mut Inputs<'_>) {
    let Inputs { prepared, reused, rows, assignments, events } = inputs;
    match mode {
        Mode::Prepared => {
            prepared.iter_mut().for_each(|row| _ = black_box(program.run(row).unwrap()))
        }
        Mode::Json => {
            rows.iter().for_each(|row| _ = black_box(program.run_on(reused, row).unwrap()))
        }
        Mode::Fresh => assignments.iter().for_each(|row| {
            row.iter().for_each(|(slot, value)| reused.set(slot, *value).unwrap());
            _ = black_box(program.run(reused).unwrap());
        }),
        Mode::Struct => events.iter().for_each(|row| _ = black_box(program.eval_as::<Json>(row))),
    }
}

#[inline(never)]
fn measured(passes: usize, pass: &mut dyn FnMut()) {
    (0..passes).for_each(|_| pass());
}

/// Gives the number of evaluations.
fn run_batches(passes: usize, chosen: Option<&str>) -> usize {
    let table = Table::new(BATCH_ROWS);
    let mut expressions = columns::expressions();
    expressions.retain(|expression| chosen.is_none_or(|name| name == expression.name));
    let sources = expressions.iter().flat_map(|expression| &expression.sources);
    for &(dialect, source) in sources.clone() {
        let engine = Engine::new(dialect);
        let program = exprite_benches::compile(&engine, source);
        let context = engine.context();
        let batch = columns::batch(&program, &table, &context);
        measured(passes, &mut || _ = black_box(program.run_batch(&batch)));
    }
    sources.count() * passes * BATCH_ROWS
}

fn programs(engine: &Engine, chosen: Option<&str>, rows: &[Json]) -> Vec<Program> {
    let mut expressions = everyday::expressions();
    match chosen.map(|text| text.parse::<usize>().map_err(|_| text)) {
        None => expressions.retain(|expression| !expression.is_set_aside()),
        Some(Ok(number)) => expressions.retain(|expression| expression.number == number),
        Some(Err(source)) => {
            let program = if source.contains("${") {
                engine.compile_text(source)
            } else {
                engine.compile(source)
            };
            let runs = |program: &Program| rows.iter().all(|row| program.eval(row).is_ok());
            return program.into_iter().filter(runs).collect();
        }
    }
    expressions.iter().filter_map(|expression| expression.compile(engine)).collect()
}

/// Gives the number of evaluations.
fn run(arguments: &[String]) -> Result<usize, &'static str> {
    let ([mode, passes] | [mode, passes, _]) = arguments else { return Err(USAGE) };
    let passes: usize = passes.parse().map_err(|_| USAGE)?;
    let mode = match mode.as_str() {
        "prepared" => Mode::Prepared,
        "json" => Mode::Json,
        "fresh" => Mode::Fresh,
        "struct" => Mode::Struct,
        "batch" => return Ok(run_batches(passes, arguments.get(2).map(String::as_str))),
        _ => return Err(USAGE),
    };
    let rows = everyday::rows();
    let events = everyday::events(ROWS);
    let mut count = 0;
    for engine in DIALECTS.map(everyday::engine) {
        let programs = programs(&engine, arguments.get(2).map(String::as_str), &rows);
        let mut inputs = Inputs {
            prepared: contexts(&engine, &rows),
            reused: engine.context(),
            rows: &rows,
            assignments: Vec::new(),
            events: &events,
        };
        for program in &programs {
            inputs.assignments = assignments(&engine, program, &rows);
            pass(mode, program, &mut inputs);
            measured(passes, &mut || pass(mode, program, &mut inputs));
        }
        count += programs.len();
    }
    Ok(count * passes * ROWS)
}

fn main() -> ExitCode {
    match run(&Vec::from_iter(std::env::args().skip(1))) {
        Ok(0) => {
            eprintln!("the expression is not in the table, or fails in both dialects");
            ExitCode::from(2)
        }
        Ok(evaluations) => {
            eprintln!("{evaluations} evaluations");
            ExitCode::SUCCESS
        }
        Err(message) => {
            eprintln!("{message}");
            ExitCode::from(2)
        }
    }
}

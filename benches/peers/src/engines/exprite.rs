//! Exprite, with its default limits.

use super::native::{self, Table};
use crate::contest::{Contest, EXPRITE, leak};
use exprite::{Batch, Column, Dialect, Dimension, Engine, Program, Value};
use exprite_benches::{DIALECTS, ResultType, Workload, assignments, compile, contexts};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use std::hint::black_box;

/// A program to enter in contests.
pub struct Entrant<'a> {
    /// The engine's name in measurements.
    pub name: &'static str,
    pub engine: &'a Engine,
    pub program: &'a Program,
    pub result: ResultType,
    pub rows: &'static [Json],
}

impl Entrant<'_> {
    /// Enters it in `prepared`, `json` or `fresh`, taking its result by type, as a host would.
    pub fn enter(&self, contest: &mut Contest, mode: &'static str) {
        macro_rules! enter {
            ($take:expr, $to_json:expr) => {{
                let (program, rows) = (self.program.clone(), self.rows);
                let mut context = self.engine.context();
                match mode {
                    "prepared" => {
                        let mut contexts = contexts(self.engine, rows);
                        contest.enter(mode, self.name, move |row, answers| {
                            let value = program.run(&mut contexts[row]).unwrap();
                            answers.give($take(value).unwrap(), $to_json);
                        });
                    }
                    "json" => contest.enter(mode, self.name, move |row, answers| {
                        let value = program.run_on(&mut context, &rows[row]).unwrap();
                        answers.give($take(value).unwrap(), $to_json);
                    }),
                    "fresh" => {
                        let assignments = assignments(self.engine, &program, rows);
                        contest.enter(mode, self.name, move |row, answers| {
                            for (slot, value) in &assignments[row] {
                                context.set(slot, *value).unwrap();
                            }
                            let value = program.run(&mut context).unwrap();
                            answers.give($take(value).unwrap(), $to_json);
                        });
                    }
                    _ => panic!("`{mode}` is not a mode that starts from JSON values"),
                }
            }};
        }
        match self.result {
            ResultType::Bool => enter!(Value::as_bool, Json::from),
            ResultType::Number => enter!(Value::as_f64, Json::from),
            ResultType::String => enter!(Value::as_str, Json::from),
            ResultType::Dp => enter!(as_dp, Json::from),
            ResultType::Any => enter!(Some, Value::to_json),
        }
    }

    /// Enters it in `struct`, where `structs` are its rows.
    pub fn enter_structs(&self, contest: &mut Contest, structs: &'static [impl Serialize]) {
        match self.result {
            ResultType::Bool => self.enter_as::<bool>(contest, structs, Json::from),
            ResultType::Number => self.enter_as::<f64>(contest, structs, Json::from),
            ResultType::String => self.enter_as::<String>(contest, structs, Json::from),
            ResultType::Dp => self.enter_as(contest, structs, |text: String| {
                text.trim_end_matches("dp").parse::<f64>().unwrap().into()
            }),
            ResultType::Any => self.enter_as(contest, structs, |json: Json| json),
        }
    }

    fn enter_as<T: DeserializeOwned + 'static>(
        &self,
        contest: &mut Contest,
        structs: &'static [impl Serialize],
        to_json: fn(T) -> Json,
    ) {
        let program = self.program.clone();
        contest.enter("struct", self.name, move |row, answers| {
            answers.give(program.eval_as(&structs[row]).unwrap(), to_json);
        });
    }
}

#[inline]
fn as_dp(value: Value<'_>) -> Option<f64> {
    match value.as_dimension()? {
        Dimension::Dp(dp) => Some(dp),
        _ => None,
    }
}

/// The answers of `source` compiled without optimisations, for a workload with no other reference.
pub fn plain_answers(dialect: Dialect, source: &str, rows: &[Json]) -> Vec<Json> {
    let program = compile(&Engine::builder(dialect).optimize(false).build().unwrap(), source);
    rows.iter().map(|row| program.eval(row).unwrap()).collect()
}

/// Enters one of the small workloads in each of `modes`, in both dialects.
pub fn enter(contest: &mut Contest, workload: Workload, modes: &[&'static str]) {
    for engine in DIALECTS.map(Engine::new) {
        let entrant = Entrant {
            name: EXPRITE,
            engine: &engine,
            program: &compile(&engine, workload.source()),
            result: workload.result(),
            rows: contest.rows,
        };
        modes.iter().for_each(|mode| entrant.enter(contest, mode));
    }
}

pub fn enter_compiler(contest: &mut Contest, workload: Workload) {
    let compile = if workload == Workload::Text { Engine::compile_text } else { Engine::compile };
    for engine in DIALECTS.map(Engine::new) {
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

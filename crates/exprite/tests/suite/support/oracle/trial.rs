//! A program and a table, made from arbitrary bytes, and what each row gives when it runs alone.

use super::super::generate::Generator;
use super::columns::{Buffers, Content};
use super::describe::{describe, exactly};
use super::subject::{Source, Subject, limits};
use exprite::{Coercion, Dialect, Error, ErrorKind, Limits, Program, Value};
use serde_json::Value as Json;

pub type Keys = &'static [&'static str];

/// Where a column may be bound, what it usually holds, and in how many of 16 batches it is. A path
/// comes after the paths above it.
const PLACES: [(Keys, Content, usize); 17] = [
    (&["a"], Content::Numbers, 14),
    (&["b"], Content::Numbers, 12),
    (&["n"], Content::Numbers, 8),
    (&["p"], Content::Booleans, 14),
    (&["q"], Content::Booleans, 12),
    (&["s"], Content::Strings, 14),
    (&["t"], Content::Strings, 12),
    (&["xs"], Content::Lazy, 4),
    (&["max"], Content::Numbers, 1),
    (&["o"], Content::Objects, 2),
    (&["o", "k"], Content::Strings, 8),
    (&["o", "o"], Content::Objects, 2),
    (&["o", "o", "a_longer_name"], Content::Strings, 6),
    (&["o", "o", "x"], Content::Numbers, 6),
    (&["o", "x"], Content::Numbers, 8),
    (&["o", "y"], Content::Numbers, 6),
    (&["o", "z"], Content::Booleans, 1),
];

/// All that is said of a row that meets a limit, which it need not meet at the same step in a batch.
const LIMIT: &str = "limit";

/// A program, and the variables of its rows.
#[derive(Debug)]
pub struct Trial {
    dialect: Dialect,
    optimize: bool,
    source: Source,
    coercion: Option<Coercion>,
    pub limits: Limits,
    pub shared: Json,
    pub columns: Vec<(Keys, Buffers)>,
    pub rows: usize,
}

/// What one row gives when it runs alone.
pub struct RowRun {
    pub result: Result<String, String>,
    pub is_truthy: bool,
    /// More than the memory that its result takes in a batch's output.
    pub output_bytes: usize,
    pub calls: Vec<String>,
}

impl RowRun {
    pub fn at_limit() -> Self {
        Self { result: Err(LIMIT.to_owned()), is_truthy: false, output_bytes: 0, calls: Vec::new() }
    }

    pub fn meets_limit(&self) -> bool {
        self.result.as_ref().is_err_and(|error| error == LIMIT)
    }
}

pub fn describe_failure(error: &Error) -> String {
    if error.kind() == ErrorKind::Limit { LIMIT.to_owned() } else { describe(error) }
}

/// Limits that some rows of an ordinary program pass, and others do not.
fn small_limits(generator: &mut Generator<'_>) -> Limits {
    match generator.below(2) {
        0 => limits(1).max_work(generator.pick(&[30, 8, 12, 20, 60, 150])),
        _ => limits(1).max_memory(generator.pick(&[64, 8, 20, 150, 600])),
    }
}

impl Trial {
    pub fn generate(generator: &mut Generator<'_>) -> Self {
        use Coercion::{Boolean, Color, Dimension, Number};
        let is_tight = generator.below(5) == 4;
        let limits = if is_tight { small_limits(generator) } else { limits(1) };
        let optimize = generator.below(8) < 7;
        let source = Source::generate(generator);
        let coercion = (generator.below(8) == 7)
            .then(|| generator.pick(&[Boolean, Number, Coercion::String, Color, Dimension]));
        // A table of several chunks is slow to check, and so is rare.
        let rows = generator.pick(&[5, 0, 1, 13, 64, 70, 9, 33, 130, 300, 5, 17, 600]);
        let rows = if rows == 600 && generator.below(4) == 3 { 4200 } else { rows };
        let mut columns = Vec::new();
        for (keys, usual, share) in PLACES {
            let is_odd = usual != Content::Objects && generator.below(16) == 15;
            let others = [Content::Numbers, Content::Booleans, Content::Strings, Content::Lazy];
            let content = if is_odd { generator.pick(&others) } else { usual };
            // Calling the host and putting objects together are charged, which a lone row is spared.
            let costs_more = keys[0] == "o" || content == Content::Lazy;
            if generator.below(16) < share && !(is_tight && costs_more) {
                columns.push((keys, Buffers::generate(generator, content, rows)));
            }
        }
        let shared = generator.variables();
        Self {
            dialect: generator.dialect,
            optimize,
            source,
            coercion,
            limits,
            shared,
            columns,
            rows,
        }
    }

    /// The program and its engine, under `limits`.
    pub fn compile(&self, limits: Limits) -> Option<(Subject, Program)> {
        let subject = Subject::with_limits(self.dialect, self.optimize, limits);
        let program = subject.compile(&self.source).ok()?;
        let program = self.coercion.map_or(Ok(program.clone()), |to| program.coerced(to)).ok()?;
        Some((subject, program))
    }

    /// What each row gives under `limits`, from a context.
    pub fn run_rows(&self, limits: Limits) -> Option<Vec<RowRun>> {
        let (subject, program) = self.compile(limits)?;
        let mut context = subject.context(&self.shared);
        let run_row = |row| {
            match self.shared.get("o") {
                Some(object) => context.set("o", object).unwrap(),
                None => context.unset("o").unwrap(),
            }
            let mut nulls: Vec<Keys> = Vec::new();
            for (keys, buffers) in &self.columns {
                if !nulls.iter().any(|null| keys.starts_with(null)) {
                    match keys {
                        [name] => context.set(*name, buffers.cell(row)).unwrap(),
                        _ => context.set_path(keys, buffers.cell(row)).unwrap(),
                    }
                }
                nulls.extend(buffers.is_null(row).then_some(keys));
            }
            let result = program.run(&mut context);
            let value = result.as_ref().ok().copied();
            let takes_memory = |value: &Value<'_>| {
                value.as_str().is_some() || value.items().is_some() || value.entries().is_some()
            };
            RowRun {
                is_truthy: value.is_some_and(|value| value.is_truthy(self.dialect)),
                output_bytes: value
                    .filter(takes_memory)
                    .map_or(0, |value| 64 * exactly(value).len()),
                result: result.map(exactly).map_err(|error| describe_failure(&error)),
                calls: subject.take_calls(),
            }
        };
        Some((0..self.rows).map(run_row).collect())
    }
}

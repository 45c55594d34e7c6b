//! A batch does what its rows do one by one.

use super::super::generate::Generator;
use super::columns::{Buffers, Content};
use super::describe::{describe, exactly};
use super::subject::{Source, Subject, limits};
use exprite::{Batch, Coercion, Error, ErrorKind, Failures, Limits, Program};
use serde_json::Value as Json;

type Keys = &'static [&'static str];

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

/// A program, and the variables of its rows.
struct Trial {
    subject: Subject,
    limits: Limits,
    source: Source,
    program: Program,
    shared: Json,
    columns: Vec<(Keys, Buffers)>,
    rows: usize,
}

/// What one row gives when it runs alone.
struct RowRun {
    result: Result<String, String>,
    is_truthy: bool,
    /// More than the memory that its result takes in a batch's output.
    output_bytes: usize,
    calls: Vec<String>,
}

/// A failure's row and description.
type RowError = (Option<usize>, String);

/// All that a host can see of a batch, where `T` is what a row adds to its result.
#[derive(Debug, PartialEq)]
struct BatchRun<T> {
    result: Result<(Vec<T>, Vec<RowError>), RowError>,
    calls: Vec<String>,
}

/// A batch gives each row's own result or error, makes the same host calls, and stops at the same row.
pub fn batch_matches_rows(generator: &mut Generator<'_>) {
    let Some(trial) = Trial::generate(generator) else { return };
    let rows = trial.run_rows();
    let context = trial.subject.context(&trial.shared);
    let mut batch = Batch::new(&context, trial.rows);
    for (keys, buffers) in &trial.columns {
        batch.bind_path(keys, buffers.column()).unwrap();
    }
    for skips_failures in [false, true] {
        batch.skip_failures(skips_failures);
        trial.check_filter(&batch, &rows, skips_failures);
        trial.check_output(&batch, &rows, skips_failures);
    }
}

/// Limits that some rows of an ordinary program pass, and others do not.
fn small_limits(generator: &mut Generator<'_>) -> Limits {
    match generator.below(2) {
        0 => limits(1).max_work(generator.pick(&[30, 0, 3, 10, 20, 60, 150])),
        _ => limits(1).max_memory(generator.pick(&[64, 0, 8, 20, 150, 600])),
    }
}

fn row_error(error: &Error) -> RowError {
    (error.row(), describe(error))
}

fn row_errors(failures: &Failures) -> Vec<RowError> {
    assert!(failures.errors().iter().map(Error::row).eq(failures.rows().iter().copied().map(Some)));
    failures.errors().iter().map(row_error).collect()
}

/// What a batch of `rows` must do, where `item` is what a row adds to its result.
fn expected<T>(
    rows: &[RowRun],
    skips_failures: bool,
    item: impl Fn(usize, &RowRun) -> Option<T>,
) -> BatchRun<T> {
    let mut items = Vec::new();
    let mut failures = Vec::new();
    let mut calls = Vec::new();
    for (row, run) in rows.iter().enumerate() {
        calls.extend_from_slice(&run.calls);
        match &run.result {
            Ok(_) => {}
            Err(error) if skips_failures => failures.push((Some(row), error.clone())),
            Err(error) => return BatchRun { result: Err((Some(row), error.clone())), calls },
        }
        items.extend(item(row, run));
    }
    BatchRun { result: Ok((items, failures)), calls }
}

impl Trial {
    fn generate(generator: &mut Generator<'_>) -> Option<Self> {
        let is_tight = generator.below(5) == 4;
        let limits = if is_tight { small_limits(generator) } else { limits(1) };
        let subject = Subject::with_limits(generator.dialect, generator.below(8) < 7, limits);
        let source = Source::generate(generator);
        let mut program = subject.compile(&source).ok()?;
        if generator.below(8) == 7 {
            use Coercion::{Boolean, Color, Dimension, Number};
            let coercion = generator.pick(&[Boolean, Number, Coercion::String, Color, Dimension]);
            program = program.coerced(coercion).unwrap_or(program);
        }
        let rows = generator.pick(&[5, 0, 1, 13, 64, 70, 9, 33, 130, 300, 5, 17, 1100, 2100]);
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
        Some(Self {
            subject,
            limits,
            source,
            program,
            shared: generator.variables(),
            columns,
            rows,
        })
    }

    fn run_rows(&self) -> Vec<RowRun> {
        let mut context = self.subject.context(&self.shared);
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
            let result = self.program.run(&mut context);
            let value = result.as_ref().ok().copied();
            RowRun {
                is_truthy: value.is_some_and(|v| v.is_truthy(self.subject.engine.dialect())),
                output_bytes: value
                    .filter(|v| {
                        v.as_str().is_some() || v.items().is_some() || v.entries().is_some()
                    })
                    .map_or(0, |value| 64 * exactly(value).len()),
                result: result.map(exactly).map_err(|error| describe(&error)),
                calls: self.subject.take_calls(),
            }
        };
        (0..self.rows).map(run_row).collect()
    }

    fn check_filter(&self, batch: &Batch<'_>, rows: &[RowRun], skips_failures: bool) {
        let result = self.program.filter_with_failures(batch);
        let result = result.map(|(matches, failures)| (matches, row_errors(&failures)));
        let wanted = expected(rows, skips_failures, |row, run| run.is_truthy.then_some(row));
        self.assert_same(result, &wanted);
    }

    fn check_output(&self, batch: &Batch<'_>, rows: &[RowRun], skips_failures: bool) {
        let result = self.program.run_batch(batch);
        if result.as_ref().is_err_and(|error| self.may_be_full(error, rows)) {
            self.subject.take_calls();
            return;
        }
        let result = result.map(|output| {
            // A row that failed holds null, which is told apart from a result by the failures.
            let has_failed = |row| output.failures().rows().binary_search(&row).is_ok();
            let text = |(row, value): (usize, exprite::Value<'_>)| {
                (!(has_failed(row) && value.is_null())).then(|| exactly(value))
            };
            (output.iter().enumerate().map(text).collect(), row_errors(output.failures()))
        });
        self.assert_same(
            result,
            &expected(rows, skips_failures, |_, run| Some(run.result.clone().ok())),
        );
    }

    /// Whether `error` can be that of the memory limit which the results of all rows share.
    fn may_be_full(&self, error: &Error, rows: &[RowRun]) -> bool {
        let so_far = &rows[..error.row().map_or(0, |row| row + 1)];
        error.kind() == ErrorKind::Limit
            && error.message().contains("memory")
            && so_far.last().is_some_and(|run| run.output_bytes > 0)
            && so_far.iter().map(|run| run.output_bytes).sum::<usize>() > self.limits.memory()
    }

    fn assert_same<T: PartialEq + std::fmt::Debug>(
        &self,
        result: Result<(Vec<T>, Vec<RowError>), Error>,
        wanted: &BatchRun<T>,
    ) {
        let result = result.map_err(|error| row_error(&error));
        let got = BatchRun { result, calls: self.subject.take_calls() };
        let Self { source, shared, columns, .. } = self;
        let engine = &self.subject.engine;
        assert_eq!(
            &got,
            wanted,
            "{source:?} in {} under {:?}, with {shared} and {columns:?}",
            engine.dialect(),
            self.limits
        );
    }
}

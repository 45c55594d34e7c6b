//! A batch does what its rows do one by one.

use super::super::generate::Generator;
use super::describe::exactly;
use super::subject::Subject;
use super::trial::{RowRun, Trial, describe_failure};
use exprite::{Batch, Error, ErrorKind, Failures, Program, Value};
use std::collections::BTreeSet;

/// A failure's row and description.
type RowError = (Option<usize>, String);

/// All that a host can see of a batch, where `T` is what a row adds to its result.
#[derive(Debug, PartialEq)]
struct BatchRun<T> {
    result: Result<(Vec<T>, Vec<RowError>), RowError>,
    calls: Vec<String>,
}

/// A batch, and what it must agree with.
struct Comparison<'c> {
    trial: &'c Trial,
    subject: &'c Subject,
    program: &'c Program,
    batch: Batch<'c>,
    skips_failures: bool,
    reorders_calls: bool,
    rows: Vec<RowRun>,
}

/// A batch gives each row's own result or error, makes the same host calls, and stops at the same row.
pub fn batch_matches_rows(generator: &mut Generator<'_>) {
    let trial = &Trial::generate(generator);
    let Some((subject, program)) = &trial.compile(trial.limits) else { return };
    let context = subject.context(&trial.shared);
    let mut batch = Batch::new(&context, trial.rows);
    for (keys, buffers) in &trial.columns {
        batch.bind_path(keys, buffers.column()).unwrap();
    }
    batch.skip_failures(true);
    let (_, failures) = program.filter_with_failures(&batch).unwrap();
    subject.take_calls();
    let Some(rows) = expected_rows(trial, &failures) else { return };
    let mut comparison = Comparison {
        trial,
        subject,
        program,
        batch,
        skips_failures: true,
        reorders_calls: false,
        rows,
    };
    let is_at_limits = comparison.rows.iter().any(RowRun::meets_limit);
    for (skips_failures, reorders_calls) in
        [(true, false), (false, false), (true, true), (false, true)]
    {
        // Which rows meet a limit is known only for the first way of running.
        if reorders_calls && is_at_limits {
            break;
        }
        comparison.reorders_calls = reorders_calls;
        comparison.batch.reorder_calls(reorders_calls);
        comparison.skips_failures = skips_failures;
        comparison.batch.skip_failures(skips_failures);
        comparison.check_filter();
        comparison.check_output();
    }
}

/// What each row must give. A batch may count a few steps or bytes differently, so a row must stay
/// within the limits if half of them are enough for it, and must meet them if twice as much is not.
/// Between the two, the batch's own `failures` say which it does.
fn expected_rows(trial: &Trial, failures: &Failures) -> Option<Vec<RowRun>> {
    const SLACK: usize = 4;
    let scaled = |scale: fn(usize) -> usize| {
        trial.limits.max_work(scale(trial.limits.work())).max_memory(scale(trial.limits.memory()))
    };
    let narrow = trial.run_rows(scaled(|limit| limit / 2 - SLACK))?;
    if !narrow.iter().any(RowRun::meets_limit) {
        return Some(narrow);
    }
    let wide = trial.run_rows(scaled(|limit| 2 * limit + SLACK))?;
    let limited = failures.errors().iter().filter(|error| error.kind() == ErrorKind::Limit);
    let limited: BTreeSet<_> = limited.filter_map(Error::row).collect();
    let choose = |(row, wide)| {
        if limited.contains(&row) && RowRun::meets_limit(&narrow[row]) {
            RowRun::at_limit()
        } else {
            wide
        }
    };
    Some(wide.into_iter().enumerate().map(choose).collect())
}

fn row_error(error: &Error) -> RowError {
    (error.row(), describe_failure(error))
}

fn row_errors(failures: &Failures) -> Vec<RowError> {
    assert!(failures.errors().iter().map(Error::row).eq(failures.rows().iter().copied().map(Some)));
    failures.errors().iter().map(row_error).collect()
}

impl Comparison<'_> {
    /// What the batch must do, where `item` is what a row adds to its result.
    fn expected<T>(&self, item: impl Fn(usize, &RowRun) -> Option<T>) -> BatchRun<T> {
        let mut items = Vec::new();
        let mut failures = Vec::new();
        let mut calls = Vec::new();
        for (row, run) in self.rows.iter().enumerate() {
            calls.extend_from_slice(&run.calls);
            match &run.result {
                Ok(_) => {}
                Err(error) if self.skips_failures => failures.push((Some(row), error.clone())),
                Err(error) => return BatchRun { result: Err((Some(row), error.clone())), calls },
            }
            items.extend(item(row, run));
        }
        BatchRun { result: Ok((items, failures)), calls }
    }

    fn check_filter(&self) {
        let result = self.program.filter_with_failures(&self.batch);
        let result = result.map(|(matches, failures)| (matches, row_errors(&failures)));
        self.assert_same(result, self.expected(|row, run| run.is_truthy.then_some(row)));
    }

    fn check_output(&self) {
        let result = self.program.run_batch(&self.batch);
        if result.as_ref().is_err_and(|error| self.may_be_full(error)) {
            self.subject.take_calls();
            return;
        }
        let result = result.map(|output| {
            // A row that failed holds null, which is told apart from a result by the failures.
            let has_failed = |row| output.failures().rows().binary_search(&row).is_ok();
            let text = |(row, value): (usize, Value<'_>)| {
                (!(has_failed(row) && value.is_null())).then(|| exactly(value))
            };
            (output.iter().enumerate().map(text).collect(), row_errors(output.failures()))
        });
        self.assert_same(result, self.expected(|_, run| Some(run.result.clone().ok())));
    }

    /// Whether `error` can be that of the memory limit which the results of all rows share.
    fn may_be_full(&self, error: &Error) -> bool {
        let so_far = &self.rows[..error.row().map_or(0, |row| row + 1)];
        error.kind() == ErrorKind::Limit
            && error.message().contains("memory")
            && so_far.last().is_some_and(|run| run.output_bytes > 0)
            && so_far.iter().map(|run| run.output_bytes).sum::<usize>() > self.trial.limits.memory()
    }

    fn assert_same<T: PartialEq + std::fmt::Debug>(
        &self,
        result: Result<(Vec<T>, Vec<RowError>), Error>,
        mut wanted: BatchRun<T>,
    ) {
        let mut calls = self.subject.take_calls();
        let ends_early = result.is_err();
        assert_eq!(result.map_err(|error| row_error(&error)), wanted.result, "{:?}", self.trial);
        if self.reorders_calls {
            if ends_early {
                return;
            }
            calls.sort();
            wanted.calls.sort();
        }
        // How many calls a row makes before it meets a limit is not fixed.
        if !self.rows.iter().any(RowRun::meets_limit) {
            assert_eq!(calls, wanted.calls, "{:?}", self.trial);
        }
    }
}

//! The rows that failed in a batch that skips failures.

use crate::Failure;
use exprite_value::{Fault, Found};

/// The failed rows of a batch. Rows that fail alike share one cause, so a null costs no error.
#[derive(Clone, Debug, Default)]
pub struct Skipped {
    /// Every row that failed, in order.
    pub rows: Vec<usize>,
    /// Those of the first [`Self::MOST_FAILURES`] rows at least.
    causes: Vec<Cause>,
}

#[derive(Clone, Debug)]
pub(in crate::batch) struct Cause {
    /// That of the first row.
    pub failure: Failure,
    pub rows: Vec<usize>,
    /// For each row, the operand that stood beside a null, if the rows differ in that.
    pub operands: Vec<Found>,
}

impl Skipped {
    /// A failure takes some hundred bytes, and a table may have nothing but failing rows.
    const MOST_FAILURES: usize = 1 << 16;

    /// Keeps the `cause` of rows that are about to be added, unless enough rows came before them.
    pub(in crate::batch) fn explain(&mut self, cause: impl FnOnce() -> Cause) {
        if self.rows.len() < Self::MOST_FAILURES {
            self.causes.push(cause());
        }
    }

    /// Adds the rows of a later part of the batch.
    pub fn append(&mut self, later: Self) {
        if self.rows.len() < Self::MOST_FAILURES {
            self.causes.extend(later.causes);
        }
        self.rows.extend(later.rows);
    }

    /// The first rows, in order, each with the failure that it would have had alone.
    pub fn failures(&self) -> Vec<(usize, Failure)> {
        let mut failures = Vec::from_iter(self.causes.iter().flat_map(Cause::failures));
        failures.sort_by_key(|&(row, _)| row);
        failures.truncate(Self::MOST_FAILURES);
        failures
    }
}

impl Cause {
    fn failures(&self) -> impl Iterator<Item = (usize, Failure)> {
        self.rows.iter().enumerate().map(|(at, &row)| {
            let mut failure = self.failure.clone();
            if let (Fault::Operands(_, _, a, Some(b)), Some(operand)) =
                (&mut *failure.fault, self.operands.get(at))
            {
                let is_null = matches!(a, Found::Scalar(value) if value.is_null());
                *if is_null { b } else { a } = operand.clone();
            }
            (row, failure)
        })
    }
}

//! What a batch gives.

use crate::data::value::Value;
use crate::error::Error;
use exprite_value::{self as inner, Arena};
use exprite_vm::batch::{Collector, Results};
use self_cell::{MutBorrow, self_cell};
use std::fmt;

self_cell! {
    struct Collected {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: Results,
    }
}

/// The result of each row of a [`Batch`](crate::Batch).
pub struct Output {
    collected: Collected,
    failures: Failures,
}

impl Output {
    /// What `fill` collects, as far as it gets, and what it returns.
    pub(crate) fn collect(
        rows: usize,
        fill: impl FnOnce(&mut Collector<'_>) -> Result<Failures, Error>,
    ) -> (Self, Result<Failures, Error>) {
        let mut result = Ok(Failures::default());
        let collected = Collected::new(MutBorrow::new(Arena::default()), |arena| {
            let mut collector = Collector::new(arena.borrow_mut(), rows);
            result = fill(&mut collector);
            collector.finish()
        });
        (Self { collected, failures: Failures::default() }, result)
    }

    pub(crate) fn with_failures(self, failures: Failures) -> Self {
        Self { failures, ..self }
    }

    #[inline]
    pub(crate) fn results(&self) -> &Results<'_> {
        self.collected.borrow_dependent()
    }

    /// The rows whose result is `null` because they failed.
    pub fn failures(&self) -> &Failures {
        &self.failures
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.results().len()
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The result of `row`.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        self.results().get(row).map(Value)
    }

    /// The results, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        (0..self.len()).map(|row| self.get(row).unwrap_or(Value(inner::Value::NULL)))
    }

    /// The results as a slice, if each is a number that an `f64` holds.
    pub fn as_numbers(&self) -> Option<&[f64]> {
        match self.results() {
            Results::Numbers(numbers) => Some(numbers),
            _ => None,
        }
    }

    /// The results as a slice, if each is a boolean.
    pub fn as_booleans(&self) -> Option<&[bool]> {
        match self.results() {
            Results::Booleans(flags) => Some(flags),
            results => results.is_empty().then_some(&[]),
        }
    }

    /// The results as offsets and one text, the layout of [`Column::utf8`](crate::Column::utf8), if
    /// each is a string and they have less than 2 GiB in all.
    pub fn as_utf8(&self) -> Option<(&[i32], &str)> {
        match self.results() {
            Results::Strings(offsets, text) => Some((offsets, text)),
            results => results.is_empty().then_some((&[0], "")),
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The rows that failed in a batch that [skips failures](crate::Batch::skip_failures).
#[derive(Clone, Debug, Default)]
pub struct Failures {
    rows: Vec<usize>,
    errors: Vec<Error>,
}

impl Failures {
    /// An error takes some hundred bytes, and a table may have nothing but failing rows.
    const MOST_ERRORS: usize = 1 << 16;

    pub(crate) fn push(&mut self, row: usize, error: impl FnOnce() -> Error) {
        self.rows.push(row);
        if self.errors.len() < Self::MOST_ERRORS {
            self.errors.push(error());
        }
    }

    pub(crate) fn append(&mut self, later: Self) {
        self.rows.extend(later.rows);
        self.errors.extend(later.errors.into_iter().take(Self::MOST_ERRORS - self.errors.len()));
    }

    /// Every row that failed, in order.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The errors of the first 65,536 of those rows. Each knows its [row](Error::row).
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }
}

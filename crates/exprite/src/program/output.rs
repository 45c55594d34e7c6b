//! What a batch gives.

use crate::data::value::Value;
use crate::error::Error;
use crate::program::Program;
use exprite_value::{self as inner, Arena};
use exprite_vm::batch::{self, Collector, Results, Skipped};
use self_cell::{MutBorrow, self_cell};
use std::fmt;
use std::sync::OnceLock;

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
        fill: impl FnOnce(&mut Collector<'_>) -> Result<Skipped, Error>,
    ) -> (Self, Result<Skipped, Error>) {
        let mut result = Ok(Skipped::default());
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
        match self.without_nulls() {
            Dense::Numbers(numbers) => Some(numbers),
            _ => self.is_empty().then_some(&[]),
        }
    }

    /// The results as a slice, if each is a boolean.
    pub fn as_booleans(&self) -> Option<&[bool]> {
        match self.without_nulls() {
            Dense::Booleans(flags) => Some(flags),
            _ => self.is_empty().then_some(&[]),
        }
    }

    /// The results as offsets and one text, the layout of [`Column::utf8`](crate::Column::utf8), if
    /// each is a string and they have less than 2 GiB in all.
    pub fn as_utf8(&self) -> Option<(&[i32], &str)> {
        match self.without_nulls() {
            Dense::Utf8(offsets, text) => Some((offsets, text)),
            _ => self.is_empty().then_some((&[0], "")),
        }
    }

    /// The results in one layout, in which a row that [is null](Self::validity) has any value. If no
    /// row has a value, the layout is the one that the program's last operations give.
    pub fn dense(&self) -> Dense<'_> {
        match &self.results().dense {
            batch::Dense::Numbers(numbers) => Dense::Numbers(numbers),
            batch::Dense::Booleans(flags) => Dense::Booleans(flags),
            batch::Dense::Strings(offsets, text) => Dense::Utf8(offsets, text),
            batch::Dense::Nulls(_) | batch::Dense::Values(_) => Dense::Other,
        }
    }

    /// A bitmap of the rows that are not null, the lowest bit first, unless that is all of them.
    pub fn validity(&self) -> Option<Vec<u8>> {
        let nulls = Some(&self.results().nulls).filter(|nulls| !nulls.is_empty())?;
        let mut bytes = Vec::from_iter(nulls.iter().flat_map(|word| (!word).to_le_bytes()));
        bytes.resize(self.len().div_ceil(8), u8::MAX);
        Some(bytes)
    }

    fn without_nulls(&self) -> Dense<'_> {
        if self.results().nulls.is_empty() { self.dense() } else { Dense::Other }
    }
}

/// The layout of an [`Output`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Dense<'a> {
    /// Numbers that an `f64` holds.
    Numbers(&'a [f64]),
    /// Booleans.
    Booleans(&'a [bool]),
    /// Strings, as [`Column::utf8`](crate::Column::utf8) takes them.
    Utf8(&'a [i32], &'a str),
    /// None of these: read it a [row](Output::get) at a time.
    Other,
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The rows that failed in a batch that [skips failures](crate::Batch::skip_failures).
#[derive(Clone, Default)]
pub struct Failures {
    skipped: Skipped,
    /// The program that ran, if any row failed.
    program: Option<Program>,
    errors: OnceLock<Vec<Error>>,
}

impl Failures {
    pub(crate) fn new(skipped: Skipped, program: &Program) -> Self {
        let program = (!skipped.rows.is_empty()).then(|| program.clone());
        Self { skipped, program, errors: OnceLock::new() }
    }

    /// Every row that failed, in order.
    pub fn rows(&self) -> &[usize] {
        &self.skipped.rows
    }

    /// The errors of the first 65,536 of those rows, which are built now. Each knows its
    /// [row](Error::row).
    pub fn errors(&self) -> &[Error] {
        let Some(program) = &self.program else { return &[] };
        let error = |(row, failure)| program.error(failure).at_row(row);
        self.errors.get_or_init(|| self.skipped.failures().into_iter().map(error).collect())
    }
}

impl fmt::Debug for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Failures");
        fields.field("rows", &self.rows()).field("errors", &self.errors()).finish()
    }
}

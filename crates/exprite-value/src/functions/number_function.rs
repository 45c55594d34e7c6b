//! A function of one or two doubles, for one row and for a column, from one definition.

use crate::operations::operator::Arithmetic;
use crate::processor::simd::with_widest_vectors;

/// One operand of a function over a column.
#[derive(Clone, Copy)]
pub enum Lanes<'l> {
    /// The same number in every row.
    Same(f64),
    /// At least as many numbers as there are rows.
    Each(&'l [f64]),
}

impl Lanes<'_> {
    /// The number in `row`.
    #[inline(always)]
    pub fn get(self, row: usize) -> f64 {
        match self {
            Self::Same(number) => number,
            Self::Each(numbers) => numbers[row],
        }
    }
}

/// A function of two doubles. One that takes a single number ignores the second.
pub trait NumberFunction: Sync {
    /// Its result for one row.
    fn on_row(&self, a: f64, b: f64) -> f64;

    /// Sets `out` to its result for each row, and says whether all of those are finite.
    fn on_column(&self, a: Lanes<'_>, b: Lanes<'_>, out: &mut [f64]) -> bool;
}

impl<F: Fn(f64, f64) -> f64 + Sync> NumberFunction for F {
    fn on_row(&self, a: f64, b: f64) -> f64 {
        self(a, b)
    }

    fn on_column(&self, a: Lanes<'_>, b: Lanes<'_>, out: &mut [f64]) -> bool {
        use Lanes::{Each, Same};
        match (a, b) {
            (Each(a), Each(b)) => fill_column(out, a.iter().zip(b).map(|(&a, &b)| self(a, b))),
            (Each(a), Same(b)) => fill_column(out, a.iter().map(move |&a| self(a, b))),
            (Same(a), Each(b)) => fill_column(out, b.iter().map(move |&b| self(a, b))),
            (Same(a), Same(b)) => {
                let result = self(a, b);
                out.fill(result);
                result.is_finite()
            }
        }
    }
}

impl Arithmetic {
    /// Its [`fast_number`](Self::fast_number), with a loop of its own for columns.
    pub fn fast_function(self) -> &'static dyn NumberFunction {
        macro_rules! a_function_for_each {
            ($($op:ident),*) => {
                match self {
                    $(Self::$op => &|a, b| Self::$op.fast_number(a, b),)*
                }
            };
        }
        a_function_for_each!(Add, Subtract, Multiply, Divide, Remainder, Power)
    }
}

/// Sets `out` to `results`, in a loop that vectorises, and says whether all of those are finite.
#[inline(always)]
pub fn fill_column(out: &mut [f64], results: impl Iterator<Item = f64>) -> bool {
    with_widest_vectors(
        #[inline(always)]
        || {
            // A finite number less itself is +0, which has no bits set.
            let mut bits = 0;
            for (out, result) in out.iter_mut().zip(results) {
                *out = result;
                bits |= Arithmetic::Subtract.apply(result, result).to_bits();
            }
            bits == 0
        },
    )
}

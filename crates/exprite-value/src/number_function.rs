//! A function of one or two doubles, for one row and for a column, from one definition.

use crate::operator::Arithmetic;
use crate::simd::with_widest_vectors;

/// A function of two doubles. One that takes a single number ignores the second.
pub trait NumberFunction: Sync {
    /// Its result for one row.
    fn on_row(&self, a: f64, b: f64) -> f64;

    /// Sets `out` to its result for each row, and says whether all of those are finite.
    fn on_column(&self, a: &[f64], b: &[f64], out: &mut [f64]) -> bool;
}

impl<F: Fn(f64, f64) -> f64 + Sync> NumberFunction for F {
    fn on_row(&self, a: f64, b: f64) -> f64 {
        self(a, b)
    }

    fn on_column(&self, a: &[f64], b: &[f64], out: &mut [f64]) -> bool {
        fill_column(out, a.iter().zip(b).map(|(&a, &b)| self(a, b)))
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

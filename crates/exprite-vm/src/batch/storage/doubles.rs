//! The numbers of a chunk, side by side.

use crate::batch::input::column::{Number, NumbersVisitor};
use crate::batch::storage::buffers::{Buffer, Buffers};
use crate::batch::storage::mask::Mask;
use exprite_value::{Lanes, WideInteger, with_widest_vectors};
use std::hint::select_unpredictable;
use std::rc::Rc;

/// A double for each row.
#[derive(Clone)]
pub(in crate::batch) struct Doubles<'a> {
    backing: Backing<'a>,
    /// False may also mean that nobody has looked.
    pub are_finite: bool,
}

#[derive(Clone)]
enum Backing<'a> {
    /// A constant, or a column's own numbers.
    Borrowed(Lanes<'a>),
    Buffer(Rc<Buffer<f64>>),
}

impl<'a> Doubles<'a> {
    pub fn same(number: f64) -> Self {
        Self { backing: Backing::Borrowed(Lanes::Same(number)), are_finite: number.is_finite() }
    }

    pub fn borrowed(numbers: &'a [f64]) -> Self {
        Self { backing: Backing::Borrowed(Lanes::Each(numbers)), are_finite: false }
    }

    /// What `fill` writes. It says whether those numbers are known to be finite.
    #[inline(always)]
    pub fn filled(buffers: &mut Buffers, fill: impl FnOnce(&mut [f64]) -> bool) -> Self {
        let (buffer, are_finite) = buffers.doubles.filled(buffers.len, fill);
        Self { backing: Backing::Buffer(buffer), are_finite }
    }

    /// The numbers, of which there may be more than the chunk has rows.
    #[inline(always)]
    pub fn lanes(&self) -> Lanes<'_> {
        match &self.backing {
            Backing::Borrowed(lanes) => *lanes,
            Backing::Buffer(buffer) => Lanes::Each(buffer),
        }
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> f64 {
        self.lanes().get(row)
    }

    /// The rows among the first `len` for which `test` holds.
    #[inline(always)]
    pub fn mask(&self, len: usize, test: impl Fn(f64) -> bool) -> Mask {
        match self.lanes() {
            Lanes::Same(number) => Mask::full_if(test(number)),
            Lanes::Each(numbers) => Mask::of(&numbers[..len], test),
        }
    }

    /// Those of `rows` in which the number is finite.
    #[inline(always)]
    pub fn finite_among(&self, rows: &Mask, len: usize) -> Mask {
        if self.are_finite { rows.clone() } else { rows.and(&self.mask(len, f64::is_finite)) }
    }

    /// The numbers of `other` in `rows`, and its own in the rest.
    pub fn blend(&self, other: &Self, rows: &Mask, buffers: &mut Buffers) -> Self {
        Self::filled(buffers, |out| {
            with_widest_vectors(
                #[inline(always)]
                || blend(out, self.lanes(), other.lanes(), rows),
            );
            self.are_finite && other.are_finite
        })
    }
}

#[inline(always)]
fn blend(out: &mut [f64], own: Lanes<'_>, others: Lanes<'_>, rows: &Mask) {
    #[inline(always)]
    fn block(lanes: Lanes<'_>, index: usize) -> [f64; 64] {
        match lanes {
            Lanes::Same(number) => [number; 64],
            Lanes::Each(numbers) => numbers.as_chunks().0[index],
        }
    }
    let (blocks, rest) = out.as_chunks_mut::<64>();
    for (index, (out, word)) in blocks.iter_mut().zip(rows.words()).enumerate() {
        let (own, others) = (block(own, index), block(others, index));
        for bit in 0..64 {
            out[bit] = select_unpredictable(word & 1 << bit != 0, others[bit], own[bit]);
        }
    }
    for (row, out) in (64 * blocks.len()..).zip(rest) {
        *out = if rows.has(row) { others } else { own }.get(row);
    }
}

/// Turns a chunk of a column's numbers into doubles, and finds the rows in which that is exact.
pub(in crate::batch) struct Converter<'c> {
    pub start: usize,
    pub buffers: &'c mut Buffers,
}

impl NumbersVisitor for Converter<'_> {
    type Output = (Doubles<'static>, Mask);

    fn visit<N: Number>(self, numbers: &[N]) -> Self::Output {
        let numbers = &numbers[self.start..][..self.buffers.len];
        let is_small = |double: f64| double.abs() < WideInteger::THRESHOLD as f64;
        let doubles = Doubles::filled(self.buffers, |out| {
            with_widest_vectors(
                #[inline(always)]
                || {
                    // The sign bit of a difference keeps the loop to one width of lane.
                    let mut signs = u64::MAX;
                    for (out, number) in out.iter_mut().zip(numbers) {
                        *out = number.to_f64();
                        signs &= out.abs().to_bits().wrapping_sub(FIRST_INEXACT);
                    }
                    signs >> 63 == 1
                },
            )
        });
        let are_exact = N::IS_EXACT || doubles.are_finite;
        let exact = if are_exact { Mask::Full } else { doubles.mask(numbers.len(), is_small) };
        (doubles, exact)
    }
}

/// The bits of 2⁵³. Positive doubles have the same order as their bits, and NaN comes last.
const FIRST_INEXACT: u64 = (WideInteger::THRESHOLD as f64).to_bits();

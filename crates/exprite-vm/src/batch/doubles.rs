//! The numbers of a chunk, side by side.

use super::column::{Number, NumbersVisitor};
use super::mask::{CHUNK_ROWS, Mask};
use exprite_value::{WideInteger, fill_column, with_widest_vectors};

/// A double for each row, aligned so that no vector straddles two cache lines.
#[repr(align(64))]
pub(super) struct Plane(pub [f64; CHUNK_ROWS]);

/// Planes that are not in use.
#[derive(Default)]
pub(super) struct Planes(Vec<Box<Plane>>);

impl Planes {
    pub fn take(&mut self) -> Box<Plane> {
        self.0.pop().unwrap_or_else(|| Box::new(Plane([0.0; CHUNK_ROWS])))
    }

    pub fn give_back(&mut self, doubles: Doubles<'_>) {
        if let Doubles::Owned(plane) = doubles {
            self.0.push(plane);
        }
    }
}

/// The doubles of a vector. They count only in the rows that are numbers.
pub(super) enum Doubles<'a> {
    Same(f64),
    /// A column's own.
    Borrowed(&'a [f64]),
    Owned(Box<Plane>),
}

impl Default for Doubles<'_> {
    fn default() -> Self {
        Self::Same(0.0)
    }
}

impl Doubles<'_> {
    /// The first `len` of them, or else the one that they all are.
    #[inline(always)]
    pub fn each(&self, len: usize) -> Result<&[f64], f64> {
        match self {
            Self::Same(number) => Err(*number),
            Self::Borrowed(numbers) => Ok(&numbers[..len]),
            Self::Owned(plane) => Ok(&plane.0[..len]),
        }
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> f64 {
        self.each(row + 1).map_or_else(|same| same, |numbers| numbers[row])
    }

    /// The rows among the first `len` for which `test` holds.
    #[inline(always)]
    pub fn mask(&self, len: usize, test: impl Fn(f64) -> bool) -> Mask {
        self.each(len)
            .map_or_else(|same| Mask::all_if(test(same)), |numbers| Mask::of(numbers, &test))
    }

    /// Its plane, which it is given if it has none.
    pub fn make_owned(&mut self, len: usize, planes: &mut Planes) -> &mut [f64] {
        if !matches!(self, Self::Owned(_)) {
            let mut plane = planes.take();
            match self.each(len) {
                Ok(numbers) => plane.0[..len].copy_from_slice(numbers),
                Err(same) => plane.0[..len].fill(same),
            }
            *self = Self::Owned(plane);
        }
        let Self::Owned(plane) = self else { return &mut [] };
        &mut plane.0[..len]
    }
}

pub(super) fn blend_doubles(own: &mut [f64], others: &Doubles<'_>, rows: Mask) {
    #[inline(always)]
    fn blend_word(own: &mut [f64], others: impl Iterator<Item = f64>, word: u64) {
        for (bit, (own, other)) in own.iter_mut().zip(others).enumerate() {
            // Choosing by bits keeps the choice from becoming a branch.
            let choice = (word >> bit & 1).wrapping_neg();
            *own = f64::from_bits(own.to_bits() & !choice | other.to_bits() & choice);
        }
    }
    let others = others.each(own.len());
    with_widest_vectors(
        #[inline(always)]
        || {
            for (index, (own, word)) in own.chunks_mut(64).zip(rows.0).enumerate() {
                match others {
                    Ok(others) => blend_word(own, others[index * 64..].iter().copied(), word),
                    Err(same) => blend_word(own, std::iter::repeat(same), word),
                }
            }
        },
    );
}

/// Turns a chunk of a column's numbers into doubles, and finds the rows in which that is exact.
pub(super) struct Converter {
    pub start: usize,
    pub len: usize,
    pub plane: Box<Plane>,
}

impl NumbersVisitor for Converter {
    type Output = (Doubles<'static>, Mask);

    fn visit<N: Number>(mut self, numbers: &[N]) -> Self::Output {
        let numbers = &numbers[self.start..][..self.len];
        fill_column(&mut self.plane.0[..self.len], numbers.iter().map(|number| number.to_f64()));
        let is_small = |double: f64| double.abs() < WideInteger::THRESHOLD as f64;
        let is_exact =
            if N::IS_EXACT { Mask::ALL } else { Mask::of(&self.plane.0[..self.len], is_small) };
        (Doubles::Owned(self.plane), is_exact)
    }
}

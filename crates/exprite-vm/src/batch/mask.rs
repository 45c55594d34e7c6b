//! One bit for each row of a chunk.

use super::column::Bits;
use exprite_value::{pack_flags, with_widest_vectors};
use std::ops::{BitAnd, BitOr, Not};

/// The rows in a chunk. Its numbers take 8 KiB, so an instruction's operands fit the nearest cache.
pub(super) const CHUNK_ROWS: usize = 1024;
const WORDS: usize = CHUNK_ROWS / 64;

/// A set of the rows of a chunk.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Mask(pub [u64; WORDS]);

impl Mask {
    pub const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    #[inline(always)]
    pub fn all_if(condition: bool) -> Self {
        if condition { Self::ALL } else { Self::NONE }
    }

    /// The first `len` rows.
    pub fn first(len: usize) -> Self {
        if len == CHUNK_ROWS {
            return Self::ALL;
        }
        Self(std::array::from_fn(|word| {
            !u64::MAX.checked_shl(len.saturating_sub(word * 64) as u32).unwrap_or(0)
        }))
    }

    /// The chunk of `bits` from the row `start` on; rows past the end are clear.
    pub fn of_bits(bits: Bits<'_>, start: usize) -> Self {
        Self(std::array::from_fn(|word| {
            let bit = bits.offset + start + word * 64;
            let tail = bits.bytes.get(bit / 8..).unwrap_or_default();
            let padded = || std::array::from_fn(|at| tail.get(at).copied().unwrap_or(0));
            (u128::from_le_bytes(tail.first_chunk().copied().unwrap_or_else(padded)) >> (bit % 8))
                as u64
        }))
    }

    /// The rows at which `test` holds for the items of `a` and `b`, in a loop that vectorises.
    #[inline(always)]
    pub fn of_pairs<T: Copy>(a: &[T], b: &[T], test: impl Fn(T, T) -> bool) -> Self {
        with_widest_vectors(
            #[inline(always)]
            || {
                let mut mask = Self::NONE;
                for (word, (a, b)) in mask.0.iter_mut().zip(a.chunks(64).zip(b.chunks(64))) {
                    let mut flags = [false; 64];
                    match (a.first_chunk::<64>(), b.first_chunk::<64>()) {
                        (Some(a), Some(b)) => (0..64).for_each(|at| flags[at] = test(a[at], b[at])),
                        _ => flags
                            .iter_mut()
                            .zip(a.iter().zip(b))
                            .for_each(|(flag, (&a, &b))| *flag = test(a, b)),
                    }
                    *word = pack_flags(&flags);
                }
                mask
            },
        )
    }

    /// The rows at which `test` holds for the item of `items`.
    #[inline(always)]
    pub fn of<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> Self {
        Self::of_pairs(items, items, |item, _| test(item))
    }

    /// Those of its rows for which `test` holds, which is asked about them in order.
    #[inline(always)]
    pub fn filter(&self, mut test: impl FnMut(usize) -> bool) -> Self {
        let [kept] = self.sort(|row| [test(row)]);
        kept
    }

    /// For each of the answers that `test` gives, those of its rows for which that is true.
    /// Each use is a function of its own, which leaves the processor's registers to `test`.
    #[inline(never)]
    pub fn sort<const N: usize>(&self, mut test: impl FnMut(usize) -> [bool; N]) -> [Self; N] {
        let mut masks = [Self::NONE; N];
        for (index, &word) in self.0.iter().enumerate() {
            let mut words = [0; N];
            for bit in set_bits(word) {
                let answers = test(index * 64 + bit);
                (0..N).for_each(|at| words[at] |= u64::from(answers[at]) << bit);
            }
            (0..N).for_each(|at| masks[at].0[index] = words[at]);
        }
        masks
    }

    /// Calls `visit` with each of its rows, in order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, &word) in self.0.iter().enumerate() {
            set_bits(word).for_each(|bit| visit(index * 64 + bit));
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn has(&self, row: usize) -> bool {
        self.0[row / 64 % WORDS] >> (row % 64) & 1 != 0
    }

    /// Its own rows outside `rows`, and those of `other` within.
    #[inline(always)]
    pub fn blend(self, other: Self, rows: Self) -> Self {
        self & !rows | other & rows
    }
}

#[inline(always)]
fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

impl BitAnd for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(std::array::from_fn(|word| !self.0[word]))
    }
}

#[cfg(test)]
mod tests;

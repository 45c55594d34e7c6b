//! One bit for each row of a chunk.

use std::ops::{BitAnd, BitOr, Not};

/// The rows in a chunk. A plane of numbers takes 4 KiB, so several fit in the nearest cache.
pub(super) const ROWS: usize = 512;
pub(super) const WORDS: usize = ROWS / 64;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mask(pub(super) [u64; WORDS]);

impl Mask {
    pub(super) const NONE: Self = Self([0; WORDS]);
    pub(super) const ALL: Self = Self([u64::MAX; WORDS]);

    #[inline(always)]
    pub(super) fn all_if(condition: bool) -> Self {
        if condition { Self::ALL } else { Self::NONE }
    }

    /// The first `len` rows.
    #[inline(always)]
    pub(super) fn first(len: usize) -> Self {
        Self(std::array::from_fn(|word| {
            !u64::MAX.checked_shl(len.saturating_sub(word * 64) as u32).unwrap_or(0)
        }))
    }

    /// The positions at which `test` holds for the items of `a` and `b`, in a loop that vectorises.
    #[inline(always)]
    pub(super) fn of_pairs<T: Copy>(a: &[T], b: &[T], test: impl Fn(T, T) -> bool) -> Self {
        let mut mask = Self::NONE;
        for (word, (a, b)) in mask.0.iter_mut().zip(a.chunks(64).zip(b.chunks(64))) {
            let mut flags = [0; 64];
            for (flag, (&a, &b)) in flags.iter_mut().zip(a.iter().zip(b)) {
                *flag = u8::from(test(a, b));
            }
            // The product gathers the low bit of each of eight bytes in its top byte.
            let pack = |flags| u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            *word = flags.as_chunks().0.iter().rfold(0, |word, &flags| word << 8 | pack(flags));
        }
        mask
    }

    /// The rows of this mask for which `test` holds.
    #[inline(always)]
    pub(super) fn filter(self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut kept = Self::NONE;
        for (index, (kept, mut word)) in kept.0.iter_mut().zip(self.0).enumerate() {
            let mut bits = 0;
            while word != 0 {
                let lowest = word & word.wrapping_neg();
                bits |= lowest
                    & u64::from(test(index * 64 + word.trailing_zeros() as usize)).wrapping_neg();
                word ^= lowest;
            }
            *kept = bits;
        }
        kept
    }

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// Whether going through every row is quicker than picking out these.
    #[inline(always)]
    pub(super) fn is_dense(self) -> bool {
        self.0.iter().map(|word| word.count_ones() as usize).sum::<usize>() > ROWS / 2
    }

    #[inline(always)]
    pub(super) fn get(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 != 0
    }

    #[inline(always)]
    pub(super) fn rows(self) -> impl Iterator<Item = usize> {
        self.0
            .into_iter()
            .enumerate()
            .flat_map(|(index, word)| set_bits(word).map(move |bit| index * 64 + bit))
    }
}

#[inline(always)]
pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    (0..word.count_ones()).map(move |_| {
        let bit = word.trailing_zeros();
        word &= word - 1;
        bit as usize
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

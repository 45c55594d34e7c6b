//! One bit for each row of a chunk.

use crate::batch::input::column::Bits;
use exprite_value::{pack_flags, with_widest_vectors};
use std::rc::Rc;

/// The rows in a chunk. Starting an instruction costs little beside so many, and its operands still
/// fit the second cache.
pub(in crate::batch) const CHUNK_ROWS: usize = 4096;
const WORDS: usize = CHUNK_ROWS / 64;

type Words = [u64; WORDS];

/// A set of the rows of a chunk.
///
/// Most masks are empty, full, or a clone of the one that they meet. Combining those looks at no bits.
#[derive(Clone, Default)]
pub(in crate::batch) enum Mask {
    #[default]
    Empty,
    Full,
    /// Neither empty nor full.
    Partial(Rc<Words>),
}

impl Mask {
    #[inline(always)]
    pub fn full_if(condition: bool) -> Self {
        if condition { Self::Full } else { Self::Empty }
    }

    #[inline(always)]
    fn of_words(words: Words) -> Self {
        match words.iter().fold((0, u64::MAX), |(any, all), word| (any | word, all & word)) {
            (0, _) => Self::Empty,
            (_, u64::MAX) => Self::Full,
            _ => Self::Partial(Rc::new(words)),
        }
    }

    /// Its bits, the first row lowest.
    #[inline(always)]
    pub fn words(&self) -> &Words {
        match self {
            Self::Empty => &[0; WORDS],
            Self::Full => &[u64::MAX; WORDS],
            Self::Partial(words) => words,
        }
    }

    /// The first `len` rows.
    #[inline]
    pub fn first(len: usize) -> Self {
        if len == CHUNK_ROWS {
            return Self::Full;
        }
        Self::of_words(std::array::from_fn(|word| {
            !u64::MAX.checked_shl(len.saturating_sub(word * 64) as u32).unwrap_or(0)
        }))
    }

    /// The chunk of `bits` from the row `start` on; rows past the end are clear.
    pub fn of_bits(bits: Bits<'_>, start: usize) -> Self {
        let first = bits.offset + start;
        let tail = bits.bytes.get(first / 8..).unwrap_or_default();
        let mut bytes = [0; 8 * (WORDS + 1)];
        let count = tail.len().min(bytes.len());
        bytes[..count].copy_from_slice(&tail[..count]);
        let word = |index: usize| u128::from(u64::from_le_bytes(bytes.as_chunks().0[index]));
        Self::of_words(std::array::from_fn(|at| {
            ((word(at) | word(at + 1) << 64) >> (first % 8)) as u64
        }))
    }

    /// The rows at which `test` holds for the items of `a` and `b`, in a loop that vectorises.
    #[inline(always)]
    pub fn of_pairs<A: Copy, B: Copy>(a: &[A], b: &[B], test: impl Fn(A, B) -> bool) -> Self {
        with_widest_vectors(
            #[inline(always)]
            move || {
                let mut words = [0; WORDS];
                let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<64>(), b.as_chunks::<64>());
                for (word, (a, b)) in words.iter_mut().zip(a.iter().zip(b)) {
                    let mut flags = [false; 64];
                    for at in 0..64 {
                        flags[at] = test(a[at], b[at]);
                    }
                    *word = pack_flags(&flags);
                }
                for (bit, (&a_item, &b_item)) in a_rest.iter().zip(b_rest).enumerate() {
                    words[a.len()] |= u64::from(test(a_item, b_item)) << bit;
                }
                Self::of_words(words)
            },
        )
    }

    /// The rows at which `test` holds for the item of `items`.
    #[inline(always)]
    pub fn of<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> Self {
        Self::of_pairs(items, items, move |item, _| test(item))
    }

    /// Those of its rows for which `test` holds, which is asked about them in order. Each use is a
    /// function of its own, which leaves the processor's registers to `test`.
    #[inline(never)]
    pub fn filter(&self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut words = *self.words();
        for (index, word) in words.iter_mut().enumerate() {
            *word = set_bits(*word)
                .fold(0, |kept, bit| kept | u64::from(test(index * 64 + bit)) << bit);
        }
        Self::of_words(words)
    }

    /// Calls `visit` with each of its rows, in order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, &word) in self.words().iter().enumerate() {
            for bit in set_bits(word) {
                visit(index * 64 + bit);
            }
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    #[inline(always)]
    pub fn has(&self, row: usize) -> bool {
        self.words()[row / 64 % WORDS] >> (row % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn first_row(&self) -> Option<usize> {
        let words = Some(self).filter(|mask| !mask.is_empty())?.words();
        let index = words.iter().position(|&word| word != 0)?;
        Some(index * 64 + words[index].trailing_zeros() as usize)
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        let Self::Partial(words) = self else {
            return if self.is_empty() { 0 } else { CHUNK_ROWS };
        };
        with_widest_vectors(
            #[inline(always)]
            || words.iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// Whether it has a row in common with `other`.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.words().iter().zip(other.words()).any(|(a, b)| a & b != 0)
    }

    /// The rows that both have.
    #[inline(always)]
    pub fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Full, mask) | (mask, Self::Full) => mask.clone(),
            (Self::Partial(own), Self::Partial(others)) if Rc::ptr_eq(own, others) => self.clone(),
            (Self::Empty, _) | (_, Self::Empty) => Self::Empty,
            _ => self.combine(other, |a, b| a & b),
        }
    }

    /// The rows that either has.
    #[inline(always)]
    pub fn or(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Empty, mask) | (mask, Self::Empty) => mask.clone(),
            _ => self.combine(other, |a, b| a | b),
        }
    }

    /// Its rows that `other` does not have.
    #[inline(always)]
    pub fn without(&self, other: &Self) -> Self {
        match (self, other) {
            (_, Self::Empty) => self.clone(),
            (Self::Partial(own), Self::Partial(others)) if Rc::ptr_eq(own, others) => Self::Empty,
            (Self::Empty, _) | (_, Self::Full) => Self::Empty,
            _ => self.combine(other, |a, b| a & !b),
        }
    }

    /// Itself if `keep`, and else all the other rows.
    #[inline]
    pub fn negated_unless(self, keep: bool) -> Self {
        if keep { self } else { Self::Full.without(&self) }
    }

    /// The rows that just one of the two has.
    pub fn differences(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a ^ b)
    }

    #[inline(never)]
    fn combine(&self, other: &Self, operator: impl Fn(u64, u64) -> u64) -> Self {
        let (own, others) = (self.words(), other.words());
        let words: Words = std::array::from_fn(|at| operator(own[at], others[at]));
        let changes = words.iter().zip(own).fold(0, |changes, (new, old)| changes | new ^ old);
        if changes == 0 { self.clone() } else { Self::of_words(words) }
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

#[cfg(test)]
mod tests;

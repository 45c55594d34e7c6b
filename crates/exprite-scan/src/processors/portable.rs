//! Blocks for any processor, as bit planes in ordinary 64-bit words.

use super::InstructionSet;
use crate::block::{BLOCK_BYTES, Block};

pub const PORTABLE: InstructionSet =
    InstructionSet { name: "portable", check: |checker, marks| checker.check(marks, Planes::of) };

/// Word `n` has bit `n` of each byte, so one operation on words tests all 64 bytes.
#[derive(Clone, Copy)]
struct Planes([u64; 8]);

impl Planes {
    #[inline(always)]
    fn of(bytes: &[u8; BLOCK_BYTES]) -> Self {
        let words = bytes.as_chunks().0;
        let mut planes = Self(std::array::from_fn(|word| u64::from_le_bytes(words[word])));
        planes.transpose::<8>();
        planes.transpose::<1>();
        planes
    }

    /// Transposes the 8 × 8 matrices that have a row in each word, and cells of `WIDTH` bits.
    #[inline(always)]
    fn transpose<const WIDTH: usize>(&mut self) {
        for stride in [1, 2, 4] {
            let shift = stride * WIDTH;
            let low_halves = u64::MAX / ((1 << shift) + 1);
            for pair in 0..4 {
                let row = pair / stride * 2 * stride + pair % stride;
                let swapped = (self.0[row] >> shift ^ self.0[row + stride]) & low_halves;
                self.0[row] ^= swapped << shift;
                self.0[row + stride] ^= swapped;
            }
        }
    }

    #[inline(always)]
    fn at_least(self, byte: u8) -> u64 {
        (0..8).fold(u64::MAX, |lower_bits, bit| {
            if byte >> bit & 1 == 1 { self.0[bit] & lower_bits } else { self.0[bit] | lower_bits }
        })
    }
}

impl Block for Planes {
    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        (0..8).rfold(u64::MAX, |same, bit| {
            same & if byte >> bit & 1 == 1 { self.0[bit] } else { !self.0[bit] }
        })
    }

    #[inline(always)]
    fn between(self, low: u8, high: u8) -> u64 {
        self.at_least(low) & !high.checked_add(1).map_or(0, |above| self.at_least(above))
    }

    #[inline(always)]
    fn with_bits(self, bits: u8) -> Self {
        Self(std::array::from_fn(|bit| if bits >> bit & 1 == 1 { u64::MAX } else { self.0[bit] }))
    }
}

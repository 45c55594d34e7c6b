//! The thin layer between the algorithm and the processor.

/// The bytes of a block: one for each bit of a mask.
pub const BLOCK_BYTES: usize = 64;

/// A block of text, in the processor's registers. Each test gives a mask, with the first byte lowest.
pub trait Block: Copy {
    /// The bytes that are `byte`.
    fn equal(self, byte: u8) -> u64;

    /// The bytes from `low` to `high`, both included.
    fn between(self, low: u8, high: u8) -> u64;

    /// The same block with `bits` set in every byte.
    fn with_bits(self, bits: u8) -> Self;

    /// For each bit of `mask`, the parity of that bit and all below it.
    #[inline(always)]
    fn prefix_xor(self, mask: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].into_iter().fold(mask, |mask, shift| mask ^ mask << shift)
    }
}

/// The positions of the bits of `mask`, from the lowest.
#[inline(always)]
pub fn positions(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}

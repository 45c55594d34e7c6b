//! The first pass, compiled once for each instruction set, and the choice between those.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::check::{Checker, Marks};
use crate::options::Refusal;
use std::sync::LazyLock;

/// An instruction set that this processor has. All of them give the same results.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    /// [`Checker::check`], compiled for it.
    pub(crate) check: fn(&mut Checker<'_>, &mut [Marks]) -> Result<usize, Refusal>,
}

impl InstructionSet {
    /// All that this processor has, the fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            x86::avx512(),
            #[cfg(target_arch = "x86_64")]
            x86::avx2(),
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            Some(neon::NEON),
            Some(portable::PORTABLE),
        ];
        sets.into_iter().flatten()
    }

    #[inline]
    pub(crate) fn fastest() -> Self {
        static FASTEST: LazyLock<InstructionSet> =
            LazyLock::new(|| InstructionSet::available().next().unwrap_or(portable::PORTABLE));
        *FASTEST
    }

    /// Its name, such as `AVX2`.
    pub fn name(self) -> &'static str {
        self.name
    }
}

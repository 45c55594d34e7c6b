//! Choosing the widest vectors that the processor has.

#![allow(unsafe_code)]

use super::chunk::Chunk;
use super::lanes::Lanes;
use super::mask::Mask;

/// [`Chunk::run`], compiled for AVX2 if the processor has it.
pub(super) fn run<'c, 'a>(
    chunk: &'c mut Chunk<'_, 'a>,
    start: usize,
    len: usize,
) -> (Lanes<'c, 'a>, Mask) {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn run_avx2<'c, 'a>(
            chunk: &'c mut Chunk<'_, 'a>,
            start: usize,
            len: usize,
        ) -> (Lanes<'c, 'a>, Mask) {
            chunk.run(start, len)
        }
        // SAFETY: `run_avx2` is safe code that needs only AVX2, which was detected just above.
        return unsafe { run_avx2(chunk, start, len) };
    }
    chunk.run(start, len)
}

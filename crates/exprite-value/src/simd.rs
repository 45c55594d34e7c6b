//! Choosing the widest vectors that the processor has.

#![allow(unsafe_code)]

/// Runs `work`, compiled for the widest vectors that this processor has. That covers only what is
/// inlined into `work`. The results are the same bits on every processor.
#[inline(always)]
pub fn with_widest_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;

        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
        fn with_512_bits<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        #[target_feature(enable = "avx2")]
        fn with_256_bits<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") {
            // SAFETY: This is safe code that needs only the features which were just detected.
            return unsafe { with_512_bits(work) };
        }
        if has!("avx2") {
            // SAFETY: As above.
            return unsafe { with_256_bits(work) };
        }
    }
    work()
}

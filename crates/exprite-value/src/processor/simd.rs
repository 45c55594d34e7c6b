//! The processor's vectors: choosing the widest that it has, and turning their lanes into bits.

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

/// A bit for each of `flags`, the first lowest.
#[inline(always)]
pub fn pack_flags(flags: &[bool; 64]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let pack = |flags: &[bool; 16]| {
        use std::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8, _mm_slli_epi64};
        // SAFETY: Every x86-64 processor has these instructions, and `flags` has the 16 bytes read.
        unsafe {
            _mm_movemask_epi8(_mm_slli_epi64::<7>(_mm_loadu_si128(flags.as_ptr().cast()))) as u64
        }
    };
    #[cfg(not(target_arch = "x86_64"))]
    let pack =
        |flags: &[bool; 16]| flags.iter().rfold(0, |bits, &flag| bits << 1 | u64::from(flag));
    flags.as_chunks().0.iter().rfold(0, |bits, part| bits << 16 | pack(part))
}

/// A bit for each byte of the two `halves` that is `wanted`, the first lowest.
#[inline(always)]
pub(crate) fn equal_bytes(halves: [[u8; 8]; 2], wanted: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_movemask_epi8, _mm_set_epi64x, _mm_set1_epi8};
        // SAFETY: Every x86-64 processor has these instructions.
        unsafe {
            let bytes =
                _mm_set_epi64x(i64::from_le_bytes(halves[1]), i64::from_le_bytes(halves[0]));
            _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted as i8))) as u32
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    halves.as_flattened().iter().rfold(0, |bits, &byte| bits << 1 | u32::from(byte == wanted))
}

/// One bit for `a >= b`, and the next for `a <= b`.
#[inline(always)]
pub(crate) fn order_bits(a: f64, b: f64) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_mm_cmple_pd, _mm_movemask_pd, _mm_set_pd};
        // SAFETY: Every x86-64 processor has these instructions.
        unsafe { _mm_movemask_pd(_mm_cmple_pd(_mm_set_pd(a, b), _mm_set_pd(b, a))) as u32 }
    }
    #[cfg(not(target_arch = "x86_64"))]
    (u32::from(a >= b) + 2 * u32::from(a <= b))
}

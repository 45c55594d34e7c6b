//! Blocks for AVX2 and AVX-512.
//!
//! The invariant is that a block exists only on a processor that has its instructions: the types are
//! private, and are made only in functions that run after those were detected.

#![allow(unsafe_code)]

use super::InstructionSet;
use crate::block::Block;
use crate::check::{Checker, Marks};
use crate::options::Refusal;
use std::arch::asm;
use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;

pub fn avx2() -> Option<InstructionSet> {
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,pclmulqdq")]
    fn check(checker: &mut Checker<'_>, marks: &mut [Marks]) -> Result<usize, Refusal> {
        checker.check(marks, |bytes| {
            // SAFETY: Both types are 64 bytes, and any bits are valid for both.
            Avx2(unsafe { std::mem::transmute::<[u8; 64], [__m256i; 2]>(*bytes) })
        })
    }
    let is_present =
        has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("pclmulqdq");
    is_present.then_some(InstructionSet {
        name: "AVX2",
        // SAFETY: This is handed out only if the features were detected.
        check: |checker, marks| unsafe { check(checker, marks) },
    })
}

pub fn avx512() -> Option<InstructionSet> {
    #[target_feature(enable = "avx512bw,bmi1,bmi2,lzcnt,pclmulqdq")]
    fn check(checker: &mut Checker<'_>, marks: &mut [Marks]) -> Result<usize, Refusal> {
        checker.check(marks, |bytes| {
            // SAFETY: Both types are 64 bytes, and any bits are valid for both.
            Avx512(unsafe { std::mem::transmute::<[u8; 64], __m512i>(*bytes) })
        })
    }
    // VBMI2 leaves out the first processors with AVX-512, which lower their clock to run it.
    let is_present = avx2().is_some() && has!("avx512bw") && has!("avx512vbmi2");
    is_present.then_some(InstructionSet {
        name: "AVX-512",
        // SAFETY: This is handed out only if the features were detected.
        check: |checker, marks| unsafe { check(checker, marks) },
    })
}

#[derive(Clone, Copy)]
struct Avx2([__m256i; 2]);

impl Avx2 {
    /// The highest bit of each byte.
    #[inline(always)]
    fn mask(self) -> u64 {
        // SAFETY: The block shows that the processor has AVX2.
        let (low, high) =
            unsafe { (_mm256_movemask_epi8(self.0[0]), _mm256_movemask_epi8(self.0[1])) };
        let mut mask = u64::from(low as u32) | u64::from(high as u32) << 32;
        // SAFETY: This is no instruction. It hides where the bits came from, as the compiler would
        // otherwise turn them back into a vector, a byte at a time.
        unsafe {
            asm!("/* {0} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags))
        };
        mask
    }
}

impl Block for Avx2 {
    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        // SAFETY: The block shows that the processor has AVX2.
        unsafe {
            let byte = _mm256_set1_epi8(byte as i8);
            Self([_mm256_cmpeq_epi8(self.0[0], byte), _mm256_cmpeq_epi8(self.0[1], byte)]).mask()
        }
    }

    #[inline(always)]
    fn between(self, low: u8, high: u8) -> u64 {
        // SAFETY: The block shows that the processor has AVX2.
        unsafe {
            // AVX2 compares only signed bytes, so the range is moved to the lowest of those.
            let shift = _mm256_set1_epi8(0x80_u8.wrapping_sub(low) as i8);
            let last = _mm256_set1_epi8(0x80_u8.wrapping_add(high - low) as i8);
            let above = [
                _mm256_cmpgt_epi8(_mm256_add_epi8(self.0[0], shift), last),
                _mm256_cmpgt_epi8(_mm256_add_epi8(self.0[1], shift), last),
            ];
            !Self(above).mask()
        }
    }

    #[inline(always)]
    fn with_bits(self, bits: u8) -> Self {
        // SAFETY: The block shows that the processor has AVX2.
        unsafe {
            let bits = _mm256_set1_epi8(bits as i8);
            Self([_mm256_or_si256(self.0[0], bits), _mm256_or_si256(self.0[1], bits)])
        }
    }

    #[inline(always)]
    fn prefix_xor(self, mask: u64) -> u64 {
        // SAFETY: The block shows that the processor has PCLMULQDQ.
        unsafe { multiply_by_ones(mask) }
    }
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

impl Block for Avx512 {
    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        // SAFETY: The block shows that the processor has AVX-512BW.
        unsafe { _mm512_cmpeq_epi8_mask(self.0, _mm512_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn between(self, low: u8, high: u8) -> u64 {
        // SAFETY: The block shows that the processor has AVX-512BW.
        unsafe {
            let above_low = _mm512_sub_epi8(self.0, _mm512_set1_epi8(low as i8));
            _mm512_cmple_epu8_mask(above_low, _mm512_set1_epi8((high - low) as i8))
        }
    }

    #[inline(always)]
    fn with_bits(self, bits: u8) -> Self {
        // SAFETY: The block shows that the processor has AVX-512F.
        Self(unsafe { _mm512_or_si512(self.0, _mm512_set1_epi8(bits as i8)) })
    }

    #[inline(always)]
    fn prefix_xor(self, mask: u64) -> u64 {
        // SAFETY: The block shows that the processor has PCLMULQDQ.
        unsafe { multiply_by_ones(mask) }
    }
}

/// A carry-less product with all ones, which is the prefix XOR.
#[inline]
#[target_feature(enable = "pclmulqdq")]
fn multiply_by_ones(mask: u64) -> u64 {
    let product = _mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(mask as i64), _mm_set1_epi8(-1));
    _mm_cvtsi128_si64(product) as u64
}

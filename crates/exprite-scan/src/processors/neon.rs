//! Blocks for NEON.
//!
//! The invariant is that the processor has NEON: this module is compiled only for targets that do.

#![allow(unsafe_code)]

use super::InstructionSet;
use crate::block::{BLOCK_BYTES, Block};
use std::arch::aarch64::*;

pub const NEON: InstructionSet =
    InstructionSet { name: "NEON", check: |checker, marks| checker.check(marks, Neon::of) };

/// Register `n` has every fourth byte, from byte `n`. That order makes a mask cheap to gather.
#[derive(Clone, Copy)]
struct Neon([uint8x16_t; 4]);

impl Neon {
    #[inline(always)]
    fn of(bytes: &[u8; BLOCK_BYTES]) -> Self {
        // SAFETY: The target has NEON, and `bytes` has the 64 bytes that are read.
        let uint8x16x4_t(a, b, c, d) = unsafe { vld4q_u8(bytes.as_ptr()) };
        Self([a, b, c, d])
    }

    /// A bit for each byte, which must be all ones or all zeros.
    #[inline(always)]
    fn mask(self) -> u64 {
        let [a, b, c, d] = self.0;
        // SAFETY: The target has NEON.
        unsafe {
            // Each lane gets the bits of four neighbouring bytes, in both of its halves.
            let high = vsriq_n_u8::<2>(vsriq_n_u8::<1>(d, c), vsriq_n_u8::<1>(b, a));
            let both = vreinterpretq_u16_u8(vsriq_n_u8::<4>(high, high));
            vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(both)))
        }
    }
}

impl Block for Neon {
    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        // SAFETY: The target has NEON.
        Self(self.0.map(|part| unsafe { vceqq_u8(part, vdupq_n_u8(byte)) })).mask()
    }

    #[inline(always)]
    fn between(self, low: u8, high: u8) -> u64 {
        // SAFETY: The target has NEON.
        let test =
            |part| unsafe { vcleq_u8(vsubq_u8(part, vdupq_n_u8(low)), vdupq_n_u8(high - low)) };
        Self(self.0.map(test)).mask()
    }

    #[inline(always)]
    fn with_bits(self, bits: u8) -> Self {
        // SAFETY: The target has NEON.
        Self(self.0.map(|part| unsafe { vorrq_u8(part, vdupq_n_u8(bits)) }))
    }
}

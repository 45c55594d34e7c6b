//! Copying a few bytes without a call.

use crate::text::digits::AsciiWord;
use std::ptr::{self, NonNull};

/// Writes `word`, and gives the place after its characters.
///
/// # Safety
///
/// `to` must have room for eight bytes.
#[inline(always)]
pub(super) unsafe fn write_word(word: AsciiWord, to: NonNull<u8>) -> NonNull<u8> {
    // SAFETY: There is room for all eight bytes, and the mask makes any of them ASCII.
    unsafe {
        to.cast().write((word.bytes & u64::from_ne_bytes([0x7f; 8])).to_le_bytes());
        to.add(word.count.min(8))
    }
}

/// Copies `bytes` if they are so few that a call to `memcpy` would cost more, and says whether they are.
///
/// # Safety
///
/// `to` must have room for `bytes`, and must not overlap them.
#[inline(always)]
pub(super) unsafe fn copy_short(bytes: &[u8], to: *mut u8) -> bool {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    // SAFETY: Both places have `len` bytes, and each arm stays within that many.
    unsafe {
        if len >= 8 {
            if len <= 16 {
                copy_ends::<8>(from, to, len);
            } else if len <= 32 {
                copy_ends::<16>(from, to, len);
            } else if len <= 64 {
                copy_ends::<32>(from, to, len);
            } else {
                return false;
            }
        } else if len >= 4 {
            copy_ends::<4>(from, to, len);
        } else if len >= 2 {
            copy_ends::<2>(from, to, len);
        } else if len == 1 {
            *to = *from;
        }
    }
    true
}

/// Copies `len` bytes as two ends that may overlap.
///
/// # Safety
///
/// Both places must have `len` bytes, and `len` must be from `N` to `2 * N`.
#[inline(always)]
unsafe fn copy_ends<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: Both ends lie within `len` bytes.
    unsafe {
        ptr::copy_nonoverlapping(from, to, N);
        ptr::copy_nonoverlapping(from.add(len - N), to.add(len - N), N);
    }
}

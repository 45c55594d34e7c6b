//! Object keys that compare in one machine word.

use crate::{Json, JsonMap};

/// A key with a fingerprint, which is the key itself when that fits in eight bytes.
#[derive(Clone, Copy, Debug, PartialOrd, Ord, Eq)]
pub struct Key<'a> {
    word: u64,
    text: &'a str,
}

impl<'a> Key<'a> {
    /// The key that `text` spells.
    #[inline]
    pub fn new(text: &'a str) -> Self {
        // UTF-8 has no byte 0xFF or 0xFE. So short keys, padded with the one, differ from each
        // other and from every long key, whose word begins with the other.
        let bytes = text.as_bytes();
        let word = match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(&head), Some(&tail)) if bytes.len() > 8 => {
                let mixed = u64::from_le_bytes(head).rotate_left(29) ^ u64::from_le_bytes(tail);
                (mixed.wrapping_add(bytes.len() as u64) >> 8) | 0xFE << 56
            }
            _ => bytes.iter().fold(u64::MAX, |word, &byte| word << 8 | u64::from(byte)),
        };
        Self { word, text }
    }

    /// Its text.
    #[inline]
    pub fn text(self) -> &'a str {
        self.text
    }

    /// Its value in a JSON object.
    #[inline]
    pub fn find_in<'j>(&self, map: &'j JsonMap) -> Option<&'j Json> {
        map.get(self.text)
    }
}

impl PartialEq for Key<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.word == other.word && (self.text.len() <= 8 || same_text(self.text, other.text))
    }
}

/// `a == b`, without a call to `memcmp` for short strings.
#[inline(always)]
pub fn same_text(a: &str, b: &str) -> bool {
    same_bytes(a.as_bytes(), b.as_bytes())
}

/// As [`same_text`].
#[inline(always)]
pub fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }
    if a.len() != b.len() {
        return false;
    }
    match a.len() {
        4..=8 => same_ends::<4>(a, b),
        2..=3 => same_ends::<2>(a, b),
        9..=16 => same_ends::<8>(a, b),
        0..=1 => a.first() == b.first(),
        _ => a == b,
    }
}

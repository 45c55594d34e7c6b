//! Object keys that compare in one machine word.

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
        // UTF-8 has no byte above 0xFC. So short keys, padded with 0xFF, differ from each
        // other and from every long key, whose word begins with 0xFE.
        let bytes = text.as_bytes();
        let padding = u64::MAX.checked_shl(8 * bytes.len().min(8) as u32).unwrap_or(0);
        let word = if let (Some(&head), Some(&tail), 9..) =
            (bytes.first_chunk(), bytes.last_chunk(), bytes.len())
        {
            let mixed = u64::from_le_bytes(head).rotate_left(29) ^ u64::from_le_bytes(tail);
            (mixed.wrapping_add(bytes.len() as u64) >> 8) | 0xFE << 56
        } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let [head, tail] = [head, tail].map(|end| u64::from(u32::from_le_bytes(end)));
            padding | head | tail << (8 * (bytes.len() - 4))
        } else {
            bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)) | padding
        };
        Self { word, text }
    }

    /// Whether the two have the same fingerprint.
    #[inline(always)]
    pub(crate) fn looks_like(&self, other: &Key<'_>) -> bool {
        self.word == other.word
    }

    /// Whether its fingerprint is all of it.
    #[inline(always)]
    pub(crate) fn is_short(&self) -> bool {
        self.text.len() <= 8
    }

    /// Its text.
    #[inline]
    pub fn text(self) -> &'a str {
        self.text
    }
}

/// A [`Key`] that owns its text.
pub struct OwnedKey {
    word: u64,
    text: Box<str>,
}

impl OwnedKey {
    /// The key that `text` spells.
    pub fn new(text: &str) -> Self {
        Self { word: Key::new(text).word, text: text.into() }
    }

    /// The key, borrowed.
    #[inline(always)]
    pub fn key(&self) -> Key<'_> {
        Key { word: self.word, text: &self.text }
    }
}

impl PartialEq for Key<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.looks_like(other) && (self.is_short() || same_text(self.text, other.text))
    }
}

/// The longest string that [`same_short_bytes`] compares.
pub const SHORT_TEXT: usize = 32;

/// `a == b`, without a call to `memcmp` for short strings.
#[inline(always)]
pub fn same_text(a: &str, b: &str) -> bool {
    same_bytes(a.as_bytes(), b.as_bytes())
}

#[inline(always)]
pub(crate) fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && if b.len() <= SHORT_TEXT { same_short_bytes(a, b) } else { a == b }
}

/// `a == b`, where `b` has at most [`SHORT_TEXT`] bytes: their two ends, which may overlap, cover them.
#[inline(always)]
pub fn same_short_bytes(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }
    if a.len() != b.len() {
        false
    } else if a.len() < 4 {
        if a.len() < 2 { a.first() == b.first() } else { same_ends::<2>(a, b) }
    } else if a.len() <= 8 {
        same_ends::<4>(a, b)
    } else if a.len() <= 16 {
        same_ends::<8>(a, b)
    } else {
        same_ends::<16>(a, b)
    }
}

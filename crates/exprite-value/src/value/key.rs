//! Object keys that compare in one machine word.

/// A key with a fingerprint. For keys of up to eight bytes, the fingerprint and the length settle equality.
#[derive(Clone, Copy, Debug, PartialOrd, Ord, Eq)]
pub struct Key<'a> {
    word: u64,
    text: &'a str,
}

impl<'a> Key<'a> {
    /// The key that `text` spells.
    #[inline(always)]
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let word = if let (Some(&head), Some(&tail), 9..) =
            (bytes.first_chunk(), bytes.last_chunk(), bytes.len())
        {
            u64::from_le_bytes(head).rotate_left(29) ^ u64::from_le_bytes(tail)
        } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
            u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << 32
        } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last()) {
            u64::from(u16::from_le_bytes(head)) | u64::from(tail) << 16
        } else {
            bytes.first().map_or(0, |&byte| byte.into())
        };
        Self { word, text }
    }

    /// Whether the two have the same fingerprint and length.
    #[inline(always)]
    pub(crate) fn looks_like(&self, other: &Key<'_>) -> bool {
        self.word == other.word && self.text.len() == other.text.len()
    }

    /// Whether a key that [looks like](Self::looks_like) it is the same.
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
#[derive(Clone)]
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
    } else if (4..=8).contains(&a.len()) {
        same_ends::<4>(a, b)
    } else if a.len() < 4 {
        if a.len() < 2 { a.first() == b.first() } else { same_ends::<2>(a, b) }
    } else if a.len() <= 16 {
        same_ends::<8>(a, b)
    } else {
        same_ends::<16>(a, b)
    }
}

/// The first two bytes that differ between `a` and `b`, as far as both go.
#[inline(always)]
pub(crate) fn first_difference(a: &[u8], b: &[u8]) -> Option<(u8, u8)> {
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    let (Some(a_end), Some(b_end)) = (a.last_chunk(), b.last_chunk()) else {
        return a.iter().copied().zip(b.iter().copied()).find(|(a, b)| a != b);
    };
    let mut words = a.as_chunks::<8>().0.iter().zip(b.as_chunks().0);
    let (a, b) = words.find(|(a, b)| a != b).unwrap_or((a_end, b_end));
    let (a, b) = (u64::from_le_bytes(*a), u64::from_le_bytes(*b));
    let shift = (a != b).then(|| (a ^ b).trailing_zeros() & !7)?;
    Some(((a >> shift) as u8, (b >> shift) as u8))
}

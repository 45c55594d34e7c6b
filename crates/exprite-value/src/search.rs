//! Finding one string in another.

use crate::key::same_bytes;

/// Up to this many bytes, scanning is quicker than preparing the standard library's searcher. The
/// bound also keeps a scan's worst case small.
const SCANNED_BYTES: usize = 96;

/// The byte at which `pattern` first stands in `text`.
#[inline]
pub(crate) fn find(text: &str, pattern: &str) -> Option<usize> {
    let wanted = pattern.as_bytes();
    let (Some(&first), Some(&last)) = (wanted.first(), wanted.last()) else { return Some(0) };
    if text.len() > SCANNED_BYTES && wanted.len() > 1 {
        return text.find(pattern);
    }
    // The bytes at which the pattern could begin, and those at which it would then end.
    let lasts = text.as_bytes().get(wanted.len() - 1..)?;
    let firsts = &text.as_bytes()[..lasts.len()];
    let is_at =
        |at: usize| wanted.len() <= 2 || same_bytes(&text.as_bytes()[at..][..wanted.len()], wanted);
    let Some(final_word) = lasts.len().checked_sub(8) else {
        return (0..lasts.len())
            .find(|&at| (firsts[at] == first) & (lasts[at] == last) && is_at(at));
    };
    let mut start = 0;
    loop {
        let mut candidates =
            zero_bytes(differences(firsts, start, first) | differences(lasts, start, last));
        while candidates != 0 {
            let at = start + candidates.trailing_zeros() as usize / 8;
            if is_at(at) {
                return Some(at);
            }
            candidates &= candidates - 1;
        }
        if start == final_word {
            return None;
        }
        start = final_word.min(start + 8);
    }
}

/// Whether `pattern` stands anywhere in `text`.
#[inline]
pub fn includes(text: &str, pattern: &str) -> bool {
    find(text, pattern).is_some()
}

/// The byte at which `pattern` last stands in `text`.
pub(crate) fn rfind(text: &str, pattern: &str) -> Option<usize> {
    if text.len() > SCANNED_BYTES || pattern.is_empty() {
        return text.rfind(pattern);
    }
    text.as_bytes().windows(pattern.len()).rposition(|window| window.iter().eq(pattern.as_bytes()))
}

/// A one in each byte.
const ONES: u64 = u64::MAX / 255;

/// The eight `bytes` from `start` on, with zero in place of each that is `wanted`.
#[inline(always)]
fn differences(bytes: &[u8], start: usize, wanted: u8) -> u64 {
    let word = bytes[start..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
    word ^ (ONES * u64::from(wanted))
}

/// The top bit of each byte of `word` that is zero.
#[inline(always)]
fn zero_bytes(word: u64) -> u64 {
    const LOW_BITS: u64 = ONES * 0x7f;
    !(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS)
}

/// The pieces of `text` between the occurrences of `separator`, which is not empty.
#[inline]
pub(crate) fn split<'t>(text: &'t str, separator: &str) -> impl Iterator<Item = &'t str> + Clone {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let found = find(text, separator);
        rest = found.map(|at| &text[at + separator.len()..]);
        Some(&text[..found.unwrap_or(text.len())])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searching_agrees_with_the_standard_library() {
        let whole = "aab/é/abaab//🚀aaab\u{1}\0".repeat(6);
        for (end, _) in whole.char_indices() {
            for pattern in ["a", "/", "é", "ab", "aaab", "//", "🚀a", "\0", "z", "baab//🚀aaab"]
            {
                let text = &whole[..end];
                assert_eq!(find(text, pattern), text.find(pattern), "{pattern:?} in {text:?}");
                assert_eq!(rfind(text, pattern), text.rfind(pattern), "{pattern:?} in {text:?}");
                assert!(split(text, pattern).eq(text.split(pattern)), "{pattern:?} in {text:?}");
            }
        }
    }
}

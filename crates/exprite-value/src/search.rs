//! Finding one string in another.

/// Up to this many bytes, scanning is quicker than preparing the standard library's searcher. The
/// bound also keeps a scan's worst case small.
const SCANNED_BYTES: usize = 96;

/// The byte at which `pattern` first stands in `text`.
#[inline]
pub(crate) fn find(text: &str, pattern: &str) -> Option<usize> {
    let [first, rest @ ..] = pattern.as_bytes() else { return Some(0) };
    if text.len() > SCANNED_BYTES && !rest.is_empty() {
        return text.find(pattern);
    }
    let bytes = text.as_bytes();
    let starts = bytes.get(..bytes.len().checked_sub(rest.len())?)?;
    let mut from = 0;
    loop {
        let at = from + find_byte(starts.get(from..)?, *first)?;
        if bytes[at + 1..].iter().zip(rest).all(|(a, b)| a == b) {
            return Some(at);
        }
        from = at + 1;
    }
}

/// The byte at which `pattern` last stands in `text`.
pub(crate) fn rfind(text: &str, pattern: &str) -> Option<usize> {
    if text.len() > SCANNED_BYTES || pattern.is_empty() {
        return text.rfind(pattern);
    }
    text.as_bytes().windows(pattern.len()).rposition(|window| window.iter().eq(pattern.as_bytes()))
}

/// The first position of `wanted`, looking at eight bytes at a time.
#[inline(always)]
fn find_byte(bytes: &[u8], wanted: u8) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let (words, tail) = bytes.as_chunks();
    for (position, &word) in words.iter().enumerate() {
        // A byte of `differences` is zero where it matches, and only a zero byte borrows first.
        let differences = u64::from_le_bytes(word) ^ (ONES * u64::from(wanted));
        let matches = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        if matches != 0 {
            return Some(8 * position + matches.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|&byte| byte == wanted).map(|at| 8 * words.len() + at)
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

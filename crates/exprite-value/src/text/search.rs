//! Finding one string in another.

use crate::processor::simd::equal_bytes;
use crate::value::key::same_bytes;

/// Up to this many bytes, scanning is quicker than preparing the standard library's searcher. The
/// bound also keeps a scan's worst case small.
pub(crate) const SCANNED_BYTES: usize = 96;

/// The byte at which `pattern` first stands in `text`.
#[inline(always)]
pub(crate) fn find(text: &str, pattern: &str) -> Option<usize> {
    match *pattern.as_bytes() {
        [] => Some(0),
        [wanted] => find_byte(text.as_bytes(), wanted),
        _ if text.len() > SCANNED_BYTES => find_in_long(text, pattern),
        _ => find_in_short(text.as_bytes(), pattern.as_bytes()),
    }
}

#[inline(never)]
fn find_byte(bytes: &[u8], wanted: u8) -> Option<usize> {
    first_place(bytes, wanted, bytes, wanted, |_| true)
}

#[inline(never)]
fn find_in_long(text: &str, pattern: &str) -> Option<usize> {
    text.find(pattern)
}

/// Compares the whole of `pattern` only where its first and last bytes stand.
#[inline(never)]
fn find_in_short(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    let (&first, &last) = pattern.first().zip(pattern.last())?;
    let lasts = bytes.get(pattern.len() - 1..)?;
    first_place(
        &bytes[..lasts.len()],
        first,
        lasts,
        last,
        #[inline(always)]
        |at| bytes[at..].get(..pattern.len()).is_some_and(|part| same_bytes(part, pattern)),
    )
}

/// The first place at which `firsts` has `first`, `lasts` has `last`, and `is_match` holds.
#[inline(always)]
fn first_place(
    firsts: &[u8],
    first: u8,
    lasts: &[u8],
    last: u8,
    is_match: impl Fn(usize) -> bool + Copy,
) -> Option<usize> {
    let len = firsts.len().min(lasts.len());
    if len < 8 {
        return (0..len).find(|&at| firsts[at] == first && lasts[at] == last && is_match(at));
    }
    let (firsts, lasts) = (&firsts[..len], &lasts[..len]);
    // Sixteen places are looked at together: in a short text as two halves, and else as blocks. The
    // last half or block may overlap the one before.
    if len < 16 {
        let ends = |bytes: &[u8]| Some([*bytes.first_chunk()?, *bytes.last_chunk()?]);
        let places = equal_bytes(ends(firsts)?, first) & equal_bytes(ends(lasts)?, last);
        return first_match(places & 0xff | places >> 8 << (len - 8), 0, is_match);
    }
    let mut start = 0;
    loop {
        let block =
            |bytes: &[u8]| bytes[start..].first_chunk::<16>()?.as_chunks().0.try_into().ok();
        let places = equal_bytes(block(firsts)?, first) & equal_bytes(block(lasts)?, last);
        if let found @ Some(_) = first_match(places, start, is_match) {
            return found;
        }
        (start < len - 16).then_some(())?;
        start = (start + 16).min(len - 16);
    }
}

/// The first of `places`, which are a bit for each from `start` on, at which `is_match` holds.
#[inline(always)]
fn first_match(mut places: u32, start: usize, is_match: impl Fn(usize) -> bool) -> Option<usize> {
    while places != 0 {
        let at = start + places.trailing_zeros() as usize;
        if is_match(at) {
            return Some(at);
        }
        places &= places - 1;
    }
    None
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

//! The faults that `serde_json` finds when it builds a value, but not when it skips one: too much
//! nesting, half of a surrogate pair, and a number beyond the range of a double.
//!
//! Skipping is much quicker, so it is used on the texts that surely have none of these.

/// The bytes that are tested at once, with no branch, so that the loop becomes vector instructions.
const BLOCK: usize = 16;

/// Whether `text` might have such a fault, given that it may nest `levels` deep.
pub(super) fn may_hide_fault(text: &[u8], levels: usize) -> bool {
    count_openers(text) > levels || has_long_number(text) || has_surrogate_or_exponent(text)
}

fn count_openers(text: &[u8]) -> usize {
    // Setting this bit turns `[` into `{`. A chunk's count fits a byte, which is quickest to add.
    let count = |chunk: &[u8]| chunk.iter().map(|byte| u8::from(byte | 0x20 == b'{')).sum::<u8>();
    text.chunks(224).map(|chunk| usize::from(count(chunk))).sum()
}

/// A number with a short exponent needs over 200 digits to be out of range, which fill a chunk.
fn has_long_number(text: &[u8]) -> bool {
    text.chunks_exact(100).any(|chunk| chunk.iter().all(u8::is_ascii_digit))
}

fn has_surrogate_or_exponent(text: &[u8]) -> bool {
    let mut start = 0;
    while let Some(block) = text[start..].first_chunk() {
        if has_lead(block) && (start..start + BLOCK).any(|at| is_hazard(text, at)) {
            return true;
        }
        start += BLOCK;
    }
    (start..text.len()).any(|at| is_hazard(text, at))
}

/// Whether `block` has a `\u`, or a digit before an `e`. Its last byte is the first of the next one.
#[inline(always)]
fn has_lead(block: &[u8; BLOCK + 1]) -> bool {
    (0..BLOCK).fold(false, |found, at| {
        let (byte, next) = (block[at], block[at + 1]);
        found | byte.is_ascii_digit() & (next | 0x20 == b'e') | (byte == b'\\') & (next == b'u')
    })
}

/// Whether a surrogate begins at `at`, or an exponent of three digits follows it.
#[inline]
fn is_hazard(text: &[u8], at: usize) -> bool {
    match &text[at..] {
        [b'\\', b'u', b'd' | b'D', ..] => true,
        [b'0'..=b'9', b'e' | b'E', exponent @ ..] => {
            let digits = exponent.strip_prefix(b"+").unwrap_or(exponent).first_chunk::<3>();
            // The same bytes are common in a hash, but that follows a quote or a letter.
            let before = || text[..at].iter().rfind(|byte| !b"0123456789.-".contains(byte));
            digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_digit))
                && before().is_none_or(|byte| b":,[ \t\r\n".contains(byte))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hazard_is_found_wherever_the_blocks_fall() {
        let long = "9".repeat(210) + "e99";
        for indent in (0..100).map(|width| " ".repeat(width)) {
            let is_flagged = |text: &str| {
                may_hide_fault(
                    format!("{indent}{text}{}", &indent[indent.len() / 2..]).as_bytes(),
                    2,
                )
            };
            for text in ["1e999", "[-1.5E+400]", r#""\uD800""#, "[{[", &long] {
                assert!(is_flagged(text), "{text}");
            }
            for text in ["[1e99, 1e-999]", r#"["1e999a", "f1e999"]"#, r#""\u00e9""#, "[{}]"] {
                assert!(!is_flagged(text), "{text}");
            }
        }
    }
}

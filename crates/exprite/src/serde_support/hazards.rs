//! The faults that `serde_json` finds when it builds a value, but not when it skips one: too much
//! nesting, half of a surrogate pair, and a number beyond the range of a double.
//!
//! Skipping is much quicker, so it is used on the texts that surely have none of these.

/// The bytes that are tested at once, with no branch, so that the loop becomes vector instructions.
const BLOCK: usize = 32;

/// Whether `text` might have such a fault, given that it may nest `levels` deep.
pub(super) fn may_hide_fault(text: &[u8], levels: usize) -> bool {
    let mut openers = 0;
    for start in (0..text.len()).step_by(BLOCK) {
        let rest = &text[start..];
        let tally = rest.first_chunk().map_or_else(|| Tally::of(&padded(rest)), Tally::of);
        openers += usize::from(tally.openers);
        let end = text.len().min(start + BLOCK);
        // A number with a short exponent needs hundreds of digits to be out of range.
        if !tally.has_non_digit || tally.has_lead && (start..end).any(|at| is_hazard(text, at)) {
            return true;
        }
    }
    openers > levels
}

fn padded(tail: &[u8]) -> [u8; BLOCK + 1] {
    let mut block = [b' '; BLOCK + 1];
    block[..tail.len()].copy_from_slice(tail);
    block
}

/// What one block holds.
struct Tally {
    openers: u8,
    has_non_digit: bool,
    /// Whether it has a `\u`, or a digit before an `e`.
    has_lead: bool,
}

impl Tally {
    /// The last byte of `block` is the first of the next one.
    #[inline(always)]
    fn of(block: &[u8; BLOCK + 1]) -> Self {
        let mut tally = Self { openers: 0, has_non_digit: false, has_lead: false };
        for at in 0..BLOCK {
            let (byte, next) = (block[at], block[at + 1]);
            let is_digit = byte.wrapping_sub(b'0') < 10;
            // Setting this bit turns `[` into `{`, and `E` into `e`.
            tally.openers += u8::from(byte | 0x20 == b'{');
            tally.has_non_digit |= !is_digit;
            tally.has_lead |= is_digit & (next | 0x20 == b'e') | (byte == b'\\') & (next == b'u');
        }
        tally
    }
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
        for indent in (0..2 * BLOCK).map(|width| " ".repeat(width)) {
            let is_flagged = |text: &str| may_hide_fault(format!("{indent}{text}").as_bytes(), 2);
            for text in ["1e999", "[-1.5E+400]", r#""\uD800""#, "[{[", &long] {
                assert!(is_flagged(text), "{text}");
            }
            for text in ["[1e99, 1e-999]", r#"["1e999a", "f1e999"]"#, r#""\u00e9""#, "[{}]"] {
                assert!(!is_flagged(text), "{text}");
            }
        }
    }
}

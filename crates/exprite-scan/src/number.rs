//! The grammar and the value of a number.

/// A number, in the type that `serde_json` gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// Digits alone, which fit.
    Unsigned(u64),
    /// A minus sign and digits, which fit and are not zero.
    Negative(i64),
    /// The double that is nearest to any other number.
    Float(f64),
}

impl Number {
    /// The number that `text` begins with, which has been checked.
    #[inline]
    pub(crate) fn read(text: &str) -> Self {
        /// Every integer of this many digits fits an `i64`.
        const SAFE_DIGITS: usize = 18;
        let bytes = text.as_bytes();
        let (mut length, mut integer) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = bytes.get(length).filter(|_| length < SAFE_DIGITS) {
            integer = integer * 10 + u64::from(digit - b'0');
            length += 1;
        }
        match bytes[length..].iter().take_while(|&&byte| is_part(byte)).count() {
            0 => Self::Unsigned(integer),
            more => Self::parse(&text[..length + more]),
        }
    }

    fn parse(number: &str) -> Self {
        let unsigned = || number.parse().ok().map(Self::Unsigned);
        let negative = || number.parse().ok().filter(|&integer| integer < 0).map(Self::Negative);
        let integer = if number.starts_with('-') { negative() } else { unsigned() };
        integer.unwrap_or_else(|| Self::Float(number.parse().unwrap_or(f64::NAN)))
    }
}

#[inline]
fn is_part(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E')
}

/// The length of the number that `text` begins with, unless that is malformed or too large.
pub(crate) fn checked_length(text: &[u8], allows_overflow: bool) -> Option<usize> {
    let digits_end = |start: usize| {
        let count = text.get(start..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(start + count)
    };
    let start = usize::from(text.first() == Some(&b'-'));
    let mut end = if text.get(start) == Some(&b'0') { start + 1 } else { digits_end(start)? };
    // With fewer digits than this before its point, and two in its exponent, a number is finite.
    let mut may_overflow = end > 200;
    if text.get(end) == Some(&b'.') {
        end = digits_end(end + 1)?;
    }
    if let Some(b'e' | b'E') = text.get(end) {
        let start = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        end = digits_end(start)?;
        may_overflow |= end - start > 2;
    }
    let is_finite = || Some(str::from_utf8(&text[..end]).ok()?.parse::<f64>().ok()?.is_finite());
    (!may_overflow || allows_overflow || is_finite()?).then_some(end)
}

//! Numbers as digits, in the cases that the dialects share.

use crate::{TextWriter, Value, WideInteger};

/// Where ASCII text can be written.
pub trait AsciiOutput {
    /// Appends `text`, which is ASCII.
    fn push_ascii(&mut self, text: &str);

    /// Calls `write`, which is not inlined, in a way that lets the caller keep `self` in registers.
    #[inline(always)]
    fn aside(&mut self, write: impl FnOnce(&mut Self)) {
        write(self);
    }
}

impl AsciiOutput for String {
    #[inline]
    fn push_ascii(&mut self, text: &str) {
        self.push_str(text);
    }
}

impl AsciiOutput for TextWriter<'_> {
    #[inline(always)]
    fn push_ascii(&mut self, text: &str) {
        self.push(text, true);
    }

    #[inline(always)]
    fn aside(&mut self, write: impl FnOnce(&mut Self)) {
        self.through_copy(write);
    }
}

/// `number` as an integer, if it is whole and small enough to be exact.
#[inline]
pub fn exact_integer(number: f64) -> Option<i64> {
    let integer = if number.abs() < f64::from(i32::MAX) {
        nearest_small_integer(number).into()
    } else {
        number as i64
    };
    (integer as f64 == number && integer.unsigned_abs() <= WideInteger::THRESHOLD)
        .then_some(integer)
}

/// The integer nearest to `number` if that fits, and else some other, without the checks of a cast.
#[inline(always)]
pub(crate) fn nearest_small_integer(number: f64) -> i32 {
    // Adding this leaves the integer in the low bits of the sum.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    (number + SHIFT).to_bits() as i32
}

/// The digits of 0 to 999, three for each.
const TRIPLES: &str = {
    const BYTES: [u8; 3000] = {
        let mut bytes = [0; 3000];
        let mut at = 0;
        while at < bytes.len() {
            bytes[at] = b'0' + (at / 3 / [100, 10, 1][at % 3] % 10) as u8;
            at += 1;
        }
        bytes
    };
    match str::from_utf8(&BYTES) {
        Ok(text) => text,
        Err(_) => panic!("digits are ASCII"),
    }
};

/// The digits of `number`, which is below 1,000, from the `first` of its three up to the `end`.
#[inline(always)]
fn triple(number: usize, first: usize, end: usize) -> &'static str {
    TRIPLES.get(3 * number + first..3 * number + end).unwrap_or_default()
}

/// The digits of `value`, if it is a whole number from 0 to 999.
#[inline(always)]
pub(crate) fn small_digits(value: Value<'_>) -> Option<&'static str> {
    let small = usize::try_from(value.usual_position()?).ok().filter(|&small| small < 1000)?;
    Some(triple(small, 2 - usize::from(small > 9) - usize::from(small > 99), 3))
}

/// Writes `number` with leading zeros up to `width`, which is at most 6.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn write_padded(number: i64, width: usize, out: &mut impl AsciiOutput) {
    if let Ok(small @ ..1000) = usize::try_from(number)
        && width <= 3
    {
        let digits = 1 + usize::from(small > 9) + usize::from(small > 99);
        return out.push_ascii(triple(small, 3 - digits.max(width), 3));
    }
    out.aside(|out| write_long(number, width, out));
}

#[inline(never)]
fn write_long(number: i64, width: usize, out: &mut impl AsciiOutput) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number);
    if digits.len() < width {
        out.push_ascii(&"000000"[..width - digits.len()]);
    }
    out.push_ascii(digits);
}

/// Writes a number of `millionths` as a decimal, without trailing zeros.
#[inline(always)]
pub(crate) fn write_millionths(
    is_negative: bool,
    whole: i64,
    millionths: u32,
    out: &mut impl AsciiOutput,
) {
    if is_negative {
        out.push_ascii("-");
    }
    write_padded(whole + i64::from(millionths / 1_000_000), 1, out);
    let trimmed = |three: usize| {
        triple(
            three,
            0,
            3 - usize::from(three.is_multiple_of(10)) - usize::from(three.is_multiple_of(100)),
        )
    };
    let high = (millionths / 1000 % 1000) as usize;
    let low = (millionths % 1000) as usize;
    if low != 0 {
        out.push_ascii(".");
        out.push_ascii(triple(high, 0, 3));
        out.push_ascii(trimmed(low));
    } else if high != 0 {
        out.push_ascii(".");
        out.push_ascii(trimmed(high));
    }
}

pub(crate) fn write_wide(integer: WideInteger, out: &mut impl AsciiOutput) {
    out.push_ascii(itoa::Buffer::new().format(integer.exact()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_match_the_standard_library() {
        for number in (0..1200).chain([99_999, 1 << 53]) {
            for width in 1..=6 {
                let mut text = String::new();
                write_padded(number, width, &mut text);
                assert_eq!(text, format!("{number:0width$}"));
            }
        }
        for millionths in (0..=1_000_000).step_by(125).chain([1, 10, 999_999]) {
            let mut text = String::new();
            write_millionths(true, 7, millionths, &mut text);
            let padded = format!("{:.6}", -7.0 - f64::from(millionths) / 1e6);
            assert_eq!(text, padded.trim_end_matches('0').trim_end_matches('.'));
        }
    }
}

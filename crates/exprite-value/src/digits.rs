//! Numbers as digits, in the cases that the dialects share.

use crate::{Value, WideInteger};

/// Where ASCII text can be written.
pub trait AsciiOutput {
    /// Appends `text`, which is ASCII.
    fn push_ascii(&mut self, text: &str);

    /// Appends the first `count` bytes of `word`, from its low end. They are ASCII, and at most eight.
    #[inline]
    fn push_word(&mut self, word: u64, count: usize) {
        self.push_ascii(str::from_utf8(&word.to_le_bytes()[..count]).unwrap_or_default());
    }
}

impl AsciiOutput for String {
    #[inline]
    fn push_ascii(&mut self, text: &str) {
        self.push_str(text);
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

/// The first number that has more digits than a word holds.
const NINE_DIGITS: u32 = 100_000_000;

/// The character `0` in each byte.
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The eight digits of `number`, which is below [`NINE_DIGITS`], from 0 to 9 and the first lowest.
#[inline(always)]
fn eight_digits(number: u32) -> u64 {
    // Each step halves every lane of the word. The products divide by 100 and by 10.
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

/// Writes `number`, which is below [`NINE_DIGITS`], with leading zeros up to a `width` of 1 to 8.
#[inline(always)]
fn write_short(number: u32, width: usize, out: &mut impl AsciiOutput) {
    if number < 100 && width <= 2 {
        let is_single = number < 10 && width == 1;
        let digits = (number / 10) | (number % 10) << 8 | ZEROS as u32;
        return out
            .push_word((digits >> (8 * u32::from(is_single))).into(), 2 - usize::from(is_single));
    }
    let digits = eight_digits(number);
    let skipped = (digits | 1 << (64 - 8 * width)).trailing_zeros() as usize / 8;
    out.push_word((digits | ZEROS) >> (8 * skipped), 8 - skipped);
}

/// Writes `value` if it is a whole number from 0 up to [`NINE_DIGITS`], and says whether it was.
#[inline(always)]
pub(crate) fn write_usual_number(value: Value<'_>, out: &mut impl AsciiOutput) -> bool {
    let Some(number) = value.usual_position() else { return false };
    let is_short = (0..NINE_DIGITS.into()).contains(&number);
    if is_short {
        write_short(number as u32, 1, out);
    }
    is_short
}

/// Writes `number` with leading zeros up to a `width` of 1 to 8. A negative one needs none.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn write_padded(number: i64, width: usize, out: &mut impl AsciiOutput) {
    match u32::try_from(number) {
        Ok(short @ ..NINE_DIGITS) => write_short(short, width, out),
        _ => write_long(number, out),
    }
}

#[inline(never)]
fn write_long(number: i64, out: &mut impl AsciiOutput) {
    out.push_ascii(itoa::Buffer::new().format(number));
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
        out.push_word(b'-'.into(), 1);
    }
    write_padded(whole + i64::from(millionths / 1_000_000), 1, out);
    // The first of these digits is a zero, and becomes the point.
    let digits = eight_digits(millionths % 1_000_000 * 10);
    out.push_word(
        (digits | ZEROS) ^ u64::from(b'0' ^ b'.'),
        8 - digits.leading_zeros() as usize / 8,
    );
}

pub(crate) fn write_wide(integer: WideInteger, out: &mut impl AsciiOutput) {
    out.push_ascii(itoa::Buffer::new().format(integer.exact()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_match_the_standard_library() {
        for number in
            (0..11_000).chain((0..110_000_000).step_by(99_991)).chain([99_999_999, 1 << 53])
        {
            for width in 1..=8 {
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

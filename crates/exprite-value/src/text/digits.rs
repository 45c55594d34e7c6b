//! Numbers as digits, in the cases that the dialects share.

use crate::{Value, WideInteger};

/// Where ASCII text can be written.
pub trait AsciiOutput {
    /// Appends `text`, which is ASCII.
    fn push_ascii(&mut self, text: &str);

    /// Appends the characters of `word`.
    #[inline]
    fn push_word(&mut self, word: AsciiWord) {
        word.push_bytes_to(self);
    }

    /// Appends the characters of two words.
    #[inline]
    fn push_words(&mut self, first: AsciiWord, second: AsciiWord) {
        self.push_word(first);
        self.push_word(second);
    }
}

/// Up to eight ASCII characters.
#[derive(Clone, Copy)]
pub struct AsciiWord {
    /// The first is lowest.
    pub(crate) bytes: u64,
    pub(crate) count: usize,
}

impl AsciiWord {
    #[inline(always)]
    pub(crate) fn of(character: u8) -> Self {
        Self { bytes: character.into(), count: 1 }
    }

    /// The last `count` digits of `number`, which is from 0 to 999.
    #[inline(always)]
    pub(crate) fn padded(number: i64, count: usize) -> Self {
        let digits = THREE_DIGITS[number as usize] | ZEROS as u32 >> 8;
        Self { bytes: (digits >> (8 * (3 - count))).into(), count }
    }

    /// Its characters and then those of `next`. It must be exact, with nothing in its other bytes.
    #[inline(always)]
    pub(crate) fn then(self, next: Self) -> Self {
        Self { bytes: self.bytes | next.bytes << (8 * self.count), count: self.count + next.count }
    }

    #[inline]
    pub(crate) fn push_bytes_to(self, out: &mut (impl AsciiOutput + ?Sized)) {
        out.push_ascii(str::from_utf8(&self.bytes.to_le_bytes()[..self.count]).unwrap_or_default());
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

/// The three digits of each number below 1,000, from 0 to 9 and the first lowest.
static THREE_DIGITS: [u32; 1000] = {
    let mut table = [0; 1000];
    let mut number = 0;
    while number < 1000 {
        table[number as usize] = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        number += 1;
    }
    table
};

/// The six digits of `number`, which is below a million, likewise.
#[inline(always)]
fn six_digits(number: u32) -> u64 {
    let part = |number: u32| u64::from(THREE_DIGITS[number as usize]);
    part(number / 1000) | part(number % 1000) << 24
}

/// The last `count` of `digits`, less those leading zeros that a `width` of 1 or more does not need.
#[inline(always)]
fn trimmed(digits: u64, count: usize, width: usize) -> AsciiWord {
    let skipped = (digits | 1 << (8 * (count - width))).trailing_zeros() as usize & !7;
    AsciiWord { bytes: (digits | ZEROS) >> skipped, count: count - skipped / 8 }
}

/// `number`, which is below [`NINE_DIGITS`], with leading zeros up to a `width` of 1 to 8.
#[inline(always)]
fn short_digits(number: u32, width: usize) -> AsciiWord {
    match THREE_DIGITS.get(number as usize).filter(|_| width <= 3) {
        Some(&digits) => trimmed(digits.into(), 3, width),
        None => {
            let first_two = u64::from(THREE_DIGITS[number as usize / 1_000_000] >> 8);
            trimmed(first_two | six_digits(number % 1_000_000) << 16, 8, width)
        }
    }
}

/// The digits of `value`, if it is a whole number from 0 up to [`NINE_DIGITS`].
#[inline(always)]
pub(crate) fn fast_digits(value: Value<'_>) -> Option<AsciiWord> {
    let number =
        u32::try_from(value.fast_position()?).ok().filter(|&number| number < NINE_DIGITS)?;
    Some(short_digits(number, 1))
}

/// Writes `number` with leading zeros up to a `width` of 1 to 8. A negative one needs none.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn write_padded(number: i64, width: usize, out: &mut impl AsciiOutput) {
    match u32::try_from(number) {
        Ok(short @ ..NINE_DIGITS) => out.push_word(short_digits(short, width)),
        _ => write_long(number, out),
    }
}

#[inline(never)]
fn write_long(number: i64, out: &mut impl AsciiOutput) {
    out.push_ascii(itoa::Buffer::new().format(number));
}

/// Writes a `whole` number and fewer than a million `millionths` as a decimal, without trailing zeros.
#[inline(always)]
pub(crate) fn write_millionths(
    is_negative: bool,
    whole: i64,
    millionths: u32,
    out: &mut impl AsciiOutput,
) {
    #[inline(never)]
    fn write_any(is_negative: bool, whole: i64, fraction: AsciiWord, out: &mut impl AsciiOutput) {
        if is_negative {
            out.push_word(AsciiWord::of(b'-'));
        }
        write_padded(whole, 1, out);
        out.push_word(fraction);
    }
    // A zero goes before these digits, and becomes the point.
    let digits = six_digits(millionths) << 8;
    let count = 8 - digits.leading_zeros() as usize / 8;
    let fraction = AsciiWord { bytes: (digits | ZEROS) ^ u64::from(b'0' ^ b'.'), count };
    match THREE_DIGITS.get(whole as usize).filter(|_| !is_negative && whole < 1000) {
        Some(&whole) => out.push_words(trimmed(whole.into(), 3, 1), fraction),
        None => write_any(is_negative, whole, fraction, out),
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
        for number in
            (0..11_000).chain((0..110_000_000).step_by(99_991)).chain([99_999_999, 1 << 53])
        {
            for width in 1..=8 {
                let mut text = String::new();
                write_padded(number, width, &mut text);
                assert_eq!(text, format!("{number:0width$}"));
            }
        }
        for millionths in (0..1_000_000).step_by(125).chain([1, 10, 999_999]) {
            let mut text = String::new();
            write_millionths(true, 7, millionths, &mut text);
            let padded = format!("{:.6}", -7.0 - f64::from(millionths) / 1e6);
            assert_eq!(text, padded.trim_end_matches('0').trim_end_matches('.'));
        }
    }
}

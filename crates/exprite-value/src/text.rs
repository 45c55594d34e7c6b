//! Building strings, and positions in them by code point.

use crate::array::{position, slice_range};
use crate::{Arena, Limit, Outcome, Runtime, Value, WideInteger};

impl<'a> Runtime<'a> {
    /// The string that `write` makes, through [`push`](Self::push) for anything long.
    pub(crate) fn build_string(
        &mut self,
        write: impl FnOnce(&mut Self, &mut String) -> Outcome<()>,
    ) -> Outcome<Value<'a>> {
        let mut text = std::mem::take(&mut self.text);
        text.clear();
        let built = write(self, &mut text).and_then(|()| self.copy_str(&text));
        if text.capacity() <= Arena::RETAINED_BYTES {
            self.text = text;
        }
        built.map(Value::String)
    }

    /// Appends `piece`, if the budget has room for the whole twice: here and in the arena.
    #[inline]
    pub(crate) fn push(&mut self, text: &mut String, piece: &str) -> Outcome<()> {
        if text.len() + piece.len() > self.left().memory / 2 {
            return Err(self.exceeded(Limit::Memory));
        }
        text.push_str(piece);
        self.spend(1 + piece.len() / 64)
    }

    /// `text` in upper or lower case.
    pub(crate) fn change_case(&mut self, text: &str, upper: bool) -> Outcome<Value<'a>> {
        if text.is_ascii() {
            self.scan(text.len())?;
            self.reserve(text.len())?;
            let copy = self.arena.bump.alloc_str(text);
            if upper {
                copy.make_ascii_uppercase()
            } else {
                copy.make_ascii_lowercase()
            }
            return Ok(Value::String(copy));
        }
        self.spend(text.len())?;
        let changed = if upper { text.to_uppercase() } else { text.to_lowercase() };
        self.copy_str(&changed).map(Value::String)
    }

    /// How many code points `text` has.
    #[inline]
    pub(crate) fn char_count(&mut self, text: &str) -> Outcome<usize> {
        self.scan(text.len())?;
        Ok(if text.is_ascii() { text.len() } else { text.chars().count() })
    }

    /// The code points from `from` up to `to`, as Python slices.
    pub(crate) fn char_slice(&mut self, text: &'a str, from: i64, to: i64) -> Outcome<&'a str> {
        let count = self.char_count(text)?;
        let range = slice_range(from, to, count);
        if count == text.len() {
            return Ok(&text[range]);
        }
        let tail = &text[byte_offset(text, range.start)..];
        Ok(&tail[..byte_offset(tail, range.len())])
    }

    /// The code point at `index`, which counts from the end if it is negative.
    pub(crate) fn char_at(&mut self, text: &'a str, index: i64) -> Outcome<Option<&'a str>> {
        let Some(at) = position(index, self.char_count(text)?) else { return Ok(None) };
        let tail = &text[byte_offset(text, at)..];
        Ok(Some(&tail[..byte_offset(tail, 1)]))
    }
}

/// Where the code point at `position` begins, or the end.
pub(crate) fn byte_offset(text: &str, position: usize) -> usize {
    let mut chars = text.chars();
    if position > 0 {
        chars.nth(position - 1);
    }
    text.len() - chars.as_str().len()
}

/// `number` as an integer, if it is whole and small enough to be exact.
#[inline]
pub fn exact_integer(number: f64) -> Option<i64> {
    let small = number.abs() <= WideInteger::THRESHOLD as f64;
    Some(number as i64).filter(|&integer| small && integer as f64 == number)
}

/// Writes `number` if it is an integer that all dialects print alike, and says whether it was.
#[inline]
pub(crate) fn write_integer(number: f64, out: &mut String) -> bool {
    exact_integer(number).map(|integer| out.push_str(itoa::Buffer::new().format(integer))).is_some()
}

pub(crate) fn write_wide(integer: WideInteger, out: &mut String) {
    match integer {
        WideInteger::Positive(integer) => out.push_str(itoa::Buffer::new().format(integer)),
        WideInteger::Negative(integer) => out.push_str(itoa::Buffer::new().format(integer)),
    }
}

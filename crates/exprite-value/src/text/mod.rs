//! Building strings, and positions in them by code point.

pub(crate) mod digits;
pub(crate) mod search;

use crate::text::digits::fast_digits;
use crate::value::array::{position, slice_range};
use crate::{Arena, AsciiOutput, Limit, Outcome, Runtime, TextWriter, Value};

/// A string, and whether it is known to be ASCII, in which case its bytes are its code points.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    /// The string.
    pub str: &'a str,
    /// False may also mean that nobody has looked.
    pub is_ascii: bool,
}

impl<'a> Text<'a> {
    /// The empty string.
    pub const EMPTY: Self = Self { str: "", is_ascii: true };

    /// A `part` of this string as a value.
    #[inline(always)]
    pub fn part(self, part: &'a str) -> Value<'a> {
        Value::marked_string(part, self.is_ascii)
    }

    /// How many code points a `part` of this string has.
    #[inline(always)]
    pub(crate) fn count(self, part: &str) -> usize {
        if self.is_ascii || part.is_ascii() { part.len() } else { part.chars().count() }
    }

    /// Where the code point at `position` begins, or the end.
    #[inline]
    pub(crate) fn offset(self, position: usize) -> usize {
        if self.is_ascii { position.min(self.str.len()) } else { byte_offset(self.str, position) }
    }
}

impl<'a> From<Text<'a>> for Value<'a> {
    #[inline(always)]
    fn from(text: Text<'a>) -> Self {
        text.part(text.str)
    }
}

impl<'a> Value<'a> {
    /// The string with its mark, without coercion.
    #[inline(always)]
    pub fn as_text(self) -> Option<Text<'a>> {
        Some(Text { str: self.as_str()?, is_ascii: self.is_marked_ascii() })
    }
}

/// A dialect's way to write a value that is not a string. It says whether it could.
pub trait OtherPartWriter: Fn(Value<'_>, &mut TextWriter<'_>) -> bool + Copy {}

impl<F: Fn(Value<'_>, &mut TextWriter<'_>) -> bool + Copy> OtherPartWriter for F {}

impl TextWriter<'_> {
    /// Appends `text`.
    #[inline(always)]
    pub fn push_text(&mut self, text: Text<'_>) {
        self.push(text.str, text.is_ascii);
    }

    /// Appends a string or a short integer, as every dialect does, and leaves any other `part` to
    /// `write_other`. Says whether the part may stand in a string.
    #[inline(always)]
    pub fn push_value(&mut self, part: Value<'_>, write_other: impl OtherPartWriter) -> bool {
        if let Some(text) = part.as_text() {
            self.push_text(text);
        } else if let Some(digits) = fast_digits(part) {
            self.push_word(digits);
        } else {
            return self.through_copy(|out| write_other(part, out));
        }
        true
    }

    #[inline(never)]
    fn push_long(&mut self, text: Text<'_>) {
        self.push_text(text);
    }
}

impl<'a> Runtime<'a> {
    /// A string may take half of the memory that is left, as the host will want a copy of it.
    #[inline(always)]
    fn longest_string(&self) -> usize {
        self.left().memory / 2
    }

    /// A writer for a new string, which [`finish_string`](Self::finish_string) then charges for.
    #[inline(always)]
    pub fn start_string(&self) -> TextWriter<'a> {
        self.arena.writer(self.longest_string())
    }

    /// A copy of `text` that lasts for the run.
    pub fn copy_string(&mut self, text: &str) -> Outcome<Value<'a>> {
        let mut writer = self.start_string();
        writer.push_text(Text { str: text, is_ascii: text.is_ascii() });
        self.finish_string(writer)
    }

    /// The string that `writer` holds.
    #[inline(always)]
    pub fn finish_string(&mut self, writer: TextWriter<'a>) -> Outcome<Value<'a>> {
        self.charge_string(writer, 0)
    }

    #[inline(always)]
    fn charge_string(&mut self, writer: TextWriter<'a>, paid_bytes: usize) -> Outcome<Value<'a>> {
        let bytes = writer.len() - paid_bytes;
        let text = writer.finish().ok_or_else(|| self.exceeded(Limit::Memory))?;
        self.reserve(bytes)?;
        self.spend(1 + bytes / 64)?;
        Ok(text)
    }

    /// The `parts` as one string; absent if one of them cannot be [written](TextWriter::push_value).
    #[inline(always)]
    pub fn write_parts<'p>(
        &mut self,
        mut parts: impl Iterator<Item = Value<'p>>,
        write_other: impl OtherPartWriter,
    ) -> Outcome<Value<'a>> {
        let mut out = self.start_string();
        while let Some(part) = out.push_fast(&mut parts) {
            if let Some(text) = part.as_text() {
                if text.str.len() >= Arena::LONG_STRING && out.is_empty() {
                    out.abandon();
                    return self.write_after(text, parts, write_other);
                }
                out.push_long(text);
            } else if !write_other(part, &mut out) {
                out.abandon();
                return Ok(Value::ABSENT);
            }
        }
        self.finish_string(out)
    }

    /// As [`write_parts`](Self::write_parts), for those after a long `head`, which may grow in place.
    #[cold]
    fn write_after<'p>(
        &mut self,
        head: Text<'_>,
        mut parts: impl Iterator<Item = Value<'p>>,
        write_other: impl OtherPartWriter,
    ) -> Outcome<Value<'a>> {
        let mut is_whole = true;
        let text = self.extend_string(head, |out| {
            is_whole = parts.all(|part| out.push_value(part, write_other))
        })?;
        Ok(if is_whole { text } else { Value::ABSENT })
    }

    /// The string that `write` makes. A `write` that loops must count its own work.
    #[inline(always)]
    pub(crate) fn build_string(
        &mut self,
        write: impl FnOnce(&mut Self, &mut TextWriter<'a>) -> Outcome<()>,
    ) -> Outcome<Value<'a>> {
        let mut writer = self.start_string();
        write(self, &mut writer)?;
        self.finish_string(writer)
    }

    /// `head`, and then what `write` adds. The newest string grows in place, so that a run of
    /// additions takes linear time.
    #[inline(always)]
    pub(crate) fn extend_string(
        &mut self,
        head: Text<'_>,
        write: impl FnOnce(&mut TextWriter<'a>),
    ) -> Outcome<Value<'a>> {
        let mut writer = self.arena.writer_after(head, self.longest_string());
        let paid_bytes = writer.len();
        if paid_bytes == 0 {
            writer.push_text(head);
        }
        write(&mut writer);
        self.charge_string(writer, paid_bytes)
    }

    /// `a + b` for two strings, in every dialect.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn append(&mut self, a: Text<'a>, b: Text<'a>) -> Outcome<Value<'a>> {
        self.extend_string(a, |writer| writer.push_text(b))
    }

    /// `text` with `replacement` for each occurrence of `pattern`. An empty pattern occurs nowhere.
    pub(crate) fn replace_all(
        &mut self,
        text: Text<'a>,
        pattern: &str,
        replacement: Text<'_>,
    ) -> Outcome<Value<'a>> {
        if pattern.is_empty() {
            return Ok(text.into());
        }
        self.spend((text.str.len() + pattern.len()) / 2)?;
        self.build_string(|runtime, out| {
            for (position, piece) in search::split(text.str, pattern).enumerate() {
                runtime.spend(2)?;
                if position > 0 {
                    out.push_text(replacement);
                }
                out.push(piece, text.is_ascii);
            }
            Ok(())
        })
    }

    /// `text` in upper or lower case.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn change_case(&mut self, text: Text<'_>, upper: bool) -> Outcome<Value<'a>> {
        if text.is_ascii || text.str.is_ascii() {
            return self.change_ascii_case(text.str, true, upper);
        }
        self.change_unicode_case(text.str, upper)
    }

    #[inline(never)]
    fn change_unicode_case(&mut self, text: &str, upper: bool) -> Outcome<Value<'a>> {
        self.spend(text.len())?;
        let mut writer = self.start_string();
        write_in_case(text, upper, &mut writer);
        self.finish_string(writer)
    }

    /// `text` with its ASCII letters in upper or lower case.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn change_ascii_case(
        &mut self,
        text: &str,
        is_ascii: bool,
        upper: bool,
    ) -> Outcome<Value<'a>> {
        self.scan(text.len())?;
        let mut writer = self.start_string();
        writer.push_in_ascii_case(text, is_ascii, upper);
        self.finish_string(writer)
    }

    /// How many code points `text` has.
    #[inline]
    pub fn char_count(&mut self, text: Text<'_>) -> Outcome<usize> {
        if !text.is_ascii {
            self.scan(text.str.len())?;
        }
        Ok(text.count(text.str))
    }

    /// The code points from `from` up to `to`, as Python slices.
    #[inline]
    pub fn char_slice(&mut self, text: Text<'a>, from: i64, to: i64) -> Outcome<Value<'a>> {
        let count = self.char_count(text)?;
        Ok(code_points(text.str, count, slice_range(from, to, count)))
    }

    /// The code point at `index`, which counts from the end if it is negative.
    #[inline]
    pub(crate) fn char_at<'t>(&mut self, text: Text<'t>, index: i64) -> Outcome<Option<Value<'t>>> {
        let count = self.char_count(text)?;
        Ok(position(index, count).map(|at| code_points(text.str, count, at..at + 1)))
    }
}

/// The code points in `range`, of the `count` that `text` has.
#[inline(always)]
fn code_points(text: &str, count: usize, range: std::ops::Range<usize>) -> Value<'_> {
    if count == text.len() {
        return Value::marked_string(&text[range], true);
    }
    let tail = &text[byte_offset(text, range.start)..];
    Value::string(&tail[..byte_offset(tail, range.len())])
}

fn byte_offset(text: &str, position: usize) -> usize {
    let mut chars = text.chars();
    if position > 0 {
        chars.nth(position - 1);
    }
    text.len() - chars.as_str().len()
}

/// Unicode's case mapping, without an allocation but for one rare letter.
fn write_in_case(mut text: &str, upper: bool, writer: &mut TextWriter<'_>) {
    // A capital sigma has two small forms, and which applies depends on its neighbours.
    if !upper && text.contains('Σ') {
        return writer.push(&text.to_lowercase(), false);
    }
    while !text.is_empty() {
        let (ascii, rest) = text.split_at(text.bytes().take_while(u8::is_ascii).count());
        writer.push_in_ascii_case(ascii, true, upper);
        let mut chars = rest.chars();
        let push = |changed: char| writer.push(changed.encode_utf8(&mut [0; 4]), false);
        match chars.next() {
            Some(letter) if upper => letter.to_uppercase().for_each(push),
            Some(letter) => letter.to_lowercase().for_each(push),
            None => {}
        }
        text = chars.as_str();
    }
}

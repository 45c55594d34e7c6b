//! Building a string straight into its place in an arena.
//!
//! The invariant is that a writer owns its `cursor..end` alone, and has whole `str`s end to end in
//! its `start..cursor`.

use super::copy::{copy_short, write_word};
use super::{Arena, Room};
use crate::text::digits::{AsciiWord, fast_digits};
use crate::value::layout::Marks;
use crate::{AsciiOutput, Text, Value};
use std::ops::Range;
use std::ptr::{self, NonNull};

impl Arena {
    /// The length from which a string that is added to has a room of its own.
    pub(crate) const LONG_STRING: usize = 256;

    /// A copy of `text`. Short ones go end to end, which needs no call and leaves the arena [unused](Self::is_used).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn copy_str(&self, text: &str) -> &str {
        const LONGEST: usize = 64;
        let short = (text.len() <= LONGEST).then(|| {
            let mut writer = self.writer(LONGEST);
            writer.push(text, false);
            writer.finish()?.as_str()
        });
        short.flatten().unwrap_or_else(|| self.bump().alloc_str(text))
    }

    /// A writer for a new string of up to `longest` bytes.
    #[inline(always)]
    pub(crate) fn writer(&self, longest: usize) -> TextWriter<'_> {
        self.writer_in(&self.room, longest)
    }

    #[inline(always)]
    fn writer_in<'a>(&'a self, room: &'a Room, longest: usize) -> TextWriter<'a> {
        let end = room.end.get();
        let cursor = room.cursor.replace(end);
        let marks = Marks::of_text(true);
        TextWriter { arena: self, room, start: cursor, cursor, end, longest, marks }
    }

    /// A writer for a string that begins with `head`. It holds `head` already if that is the newest
    /// string of its room and so can grow in place, and otherwise nothing.
    #[inline(always)]
    pub(crate) fn writer_after(&self, head: Text<'_>, longest: usize) -> TextWriter<'_> {
        let room = if head.str.len() < Self::LONG_STRING { &self.room } else { &self.long_room };
        let bytes = head.str.as_bytes().as_ptr_range();
        let is_newest = ptr::eq(bytes.end, room.cursor.get().as_ptr())
            && bytes.start >= room.floor.get().as_ptr().cast_const();
        let writer = self.writer_in(room, longest);
        if !is_newest {
            return writer;
        }
        // SAFETY: `head` is a `str` that lies in this room and ends at the cursor.
        let start = unsafe { writer.cursor.sub(head.str.len()) };
        TextWriter { start, marks: Marks::of_text(head.is_ascii), ..writer }
    }
}

/// Builds one string in an [`Arena`].
///
/// Writing never fails. A writer that would pass its limit drops what it is given, and then
/// finishing it gives nothing.
pub struct TextWriter<'a> {
    arena: &'a Arena,
    room: &'a Room,
    start: NonNull<u8>,
    cursor: NonNull<u8>,
    end: NonNull<u8>,
    /// The most bytes that the string may have; 0 once a piece has been dropped.
    longest: usize,
    /// The marks that all its pieces have.
    marks: Marks,
}

impl<'a> TextWriter<'a> {
    /// How many bytes it holds.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.cursor.addr().get() - self.start.addr().get()
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.end.addr().get() - self.cursor.addr().get()
    }

    /// Makes room for `count` more bytes, if the string may be that long.
    #[inline(always)]
    pub fn reserve(&mut self, count: usize) {
        if count > self.room() {
            self.move_to_larger_room(count);
        }
    }

    #[inline(always)]
    fn move_to_larger_room(&mut self, count: usize) -> Option<()> {
        let len = self.len();
        // SAFETY: These bytes have been written, and stay in the arena.
        let written = unsafe { std::slice::from_raw_parts(self.start.as_ptr(), len) };
        let needed = len.checked_add(count).filter(|&needed| needed <= self.longest)?;
        (self.start, self.end) = self.arena.new_room(self.room, written, needed)?;
        // SAFETY: The new room has at least `len + count` bytes.
        self.cursor = unsafe { self.start.add(len) };
        Some(())
    }

    /// Takes the next `count` bytes, which the caller must fill with a whole `str`.
    #[inline(always)]
    fn take(&mut self, count: usize) -> Option<*mut u8> {
        if count > self.room() && self.move_to_larger_room(count).is_none() {
            self.longest = 0;
            return None;
        }
        let place = self.cursor.as_ptr();
        // SAFETY: There is room for `count` bytes.
        self.cursor = unsafe { self.cursor.add(count) };
        Some(place)
    }

    /// Appends `text`, which the caller may know to be ASCII.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, text: &str, is_ascii: bool) {
        self.marks = self.marks.common(Marks::of_text(is_ascii));
        let Some(to) = self.take(text.len()) else { return };
        // SAFETY: The place has `text.len()` bytes, which nothing else refers to.
        unsafe {
            if !copy_short(text.as_bytes(), to) {
                ptr::copy_nonoverlapping(text.as_ptr(), to, text.len());
            }
        }
    }

    /// Appends the leading `parts` that are short strings or short integers and fit the room, and gives
    /// the next one. With no call in it, this loop stays in the processor's registers.
    #[inline(always)]
    pub(crate) fn push_fast<'p>(
        &mut self,
        parts: &mut impl Iterator<Item = Value<'p>>,
    ) -> Option<Value<'p>> {
        let (mut cursor, end) = (self.cursor, self.end.addr().get());
        let mut marks = self.marks;
        let next = loop {
            let Some(part) = parts.next() else { break None };
            if let Some(text) = part.as_str() {
                let fits = cursor.addr().get() + text.len() <= end;
                // SAFETY: There is room for the `str`.
                if !fits || !unsafe { copy_short(text.as_bytes(), cursor.as_ptr()) } {
                    break Some(part);
                }
                marks = marks.common(part.marks());
                // SAFETY: As above.
                cursor = unsafe { cursor.add(text.len()) };
            } else {
                let digits = fast_digits(part).filter(|_| cursor.addr().get() + 8 <= end);
                let Some(digits) = digits else { break Some(part) };
                // SAFETY: There is room for a whole word.
                cursor = unsafe { write_word(digits, cursor) };
            }
        };
        (self.cursor, self.marks) = (cursor, marks);
        next
    }

    /// Appends a `part` of `text`.
    ///
    /// A short part is copied along with the bytes after it, which the next piece overwrites. That
    /// takes no branch on its length.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push_part(&mut self, text: &str, is_ascii: bool, part: Range<usize>) {
        const BLOCK: usize = 32;
        let block = text.as_bytes().get(part.start..part.start.wrapping_add(BLOCK));
        let part = &text[part];
        let Some(block) = block.filter(|_| part.len() <= BLOCK && self.room() >= BLOCK) else {
            return self.push(part, is_ascii);
        };
        self.marks = self.marks.common(Marks::of_text(is_ascii));
        // SAFETY: There is room for the block, and the cursor moves past just the `str` at its start.
        unsafe {
            ptr::copy_nonoverlapping(block.as_ptr(), self.cursor.as_ptr(), BLOCK);
            self.cursor = self.cursor.add(part.len());
        }
    }

    /// Appends `text` with its ASCII letters in upper or lower case.
    #[inline]
    pub(crate) fn push_in_ascii_case(&mut self, text: &str, is_ascii: bool, upper: bool) {
        let before = self.len();
        self.push(text, is_ascii);
        // SAFETY: These bytes have just been written, and changing only ASCII letters keeps them UTF-8.
        let pushed = unsafe {
            std::slice::from_raw_parts_mut(self.start.add(before).as_ptr(), self.len() - before)
        };
        if upper { pushed.make_ascii_uppercase() } else { pushed.make_ascii_lowercase() }
    }

    /// Lends `write` a stand-in for this writer, so that the address of this one is never taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn through_copy<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let mut stand_in = Self { ..*self };
        // If `write` unwinds, this writer is left with no room, as the stand-in may have used it.
        self.end = self.cursor;
        let result = write(&mut stand_in);
        *self = stand_in;
        result
    }

    /// Gives back the room that it has not written to.
    #[inline(always)]
    pub(crate) fn abandon(self) {
        self.finish();
    }

    /// The string, or none if it is too long.
    #[inline(always)]
    pub(crate) fn finish(self) -> Option<Value<'a>> {
        if self.room.end.get() == self.end {
            self.room.cursor.set(self.cursor);
        }
        // SAFETY: These bytes are whole `str`s, and nothing writes below the cursor until a reset.
        let text = unsafe {
            str::from_utf8_unchecked(std::slice::from_raw_parts(self.start.as_ptr(), self.len()))
        };
        (text.len() <= self.longest && self.longest != 0)
            .then_some(Value::marked_string(text, self.marks.is_ascii()))
    }
}

impl AsciiOutput for TextWriter<'_> {
    #[inline(always)]
    fn push_ascii(&mut self, text: &str) {
        self.push(text, true);
    }

    #[inline(always)]
    fn push_word(&mut self, word: AsciiWord) {
        if self.room() < size_of::<u64>() {
            return self.through_copy(|writer| push_bytes(writer, word));
        }
        // SAFETY: There is room for a whole word.
        self.cursor = unsafe { write_word(word, self.cursor) };
    }

    #[inline(always)]
    fn push_words(&mut self, first: AsciiWord, second: AsciiWord) {
        if self.room() < 2 * size_of::<u64>() {
            return push_two(self, first, second);
        }
        // SAFETY: There is room for two whole words.
        self.cursor = unsafe { write_word(second, write_word(first, self.cursor)) };
    }
}

#[cold]
#[inline(never)]
fn push_bytes(writer: &mut TextWriter<'_>, word: AsciiWord) {
    word.push_bytes_to(writer);
}

#[cold]
#[inline(never)]
fn push_two(writer: &mut TextWriter<'_>, first: AsciiWord, second: AsciiWord) {
    writer.push_word(first);
    writer.push_word(second);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written<'a>(mut writer: TextWriter<'a>, text: &str) -> Value<'a> {
        writer.push(text, text.is_ascii());
        writer.finish().unwrap()
    }

    #[test]
    fn pieces_of_every_length_come_out_whole() {
        let whole = "0123456789abcdefghijklmnOPQRST🚀uvwxyzé".repeat(30);
        let arena = Arena::default();
        let mut built = Vec::new();
        for (cut, _) in whole.char_indices() {
            let mut writer = arena.writer(usize::MAX);
            writer.push(&whole[..cut], false);
            writer.push_in_ascii_case(&whole[cut..], false, cut % 2 == 0);
            built.push((cut, writer.finish().unwrap()));
        }
        for (cut, text) in built {
            let rest = &whole[cut..];
            let rest =
                if cut % 2 == 0 { rest.to_ascii_uppercase() } else { rest.to_ascii_lowercase() };
            assert_eq!(text.as_str().unwrap(), format!("{}{rest}", &whole[..cut]));
        }
    }

    #[test]
    fn a_change_of_case_touches_only_the_letters() {
        let whole = "@AZ[`az{ÁÚáú".repeat(3);
        let arena = Arena::default();
        for (start, _) in whole.char_indices() {
            for text in (start..=whole.len()).filter_map(|end| whole.get(start..end)) {
                let mut writer = arena.writer(usize::MAX);
                writer.push_in_ascii_case(text, false, true);
                writer.push_in_ascii_case(text, false, false);
                let wanted = text.to_ascii_uppercase() + &text.to_ascii_lowercase();
                assert_eq!(writer.finish().unwrap().as_str().unwrap(), wanted);
            }
        }
    }

    #[test]
    fn only_the_newest_string_grows_in_place() {
        let arena = Arena::default();
        let older = written(arena.writer(99), "ab");
        let newest = written(arena.writer(99), "cd");
        let after = |head: Value<'_>| arena.writer_after(head.as_text().unwrap(), 99);
        assert_eq!(after(older).finish().unwrap().as_str(), Some(""));
        let longer = written(after(newest), "é");
        assert_eq!([older, newest, longer].map(|text| text.as_str().unwrap()), ["ab", "cd", "cdé"]);
        assert!(newest.is_marked_ascii() && !longer.is_marked_ascii());
    }

    #[test]
    fn two_writers_at_once_keep_apart() {
        let arena = Arena::default();
        let mut outer = arena.writer(99);
        outer.push("outer ", true);
        let inner = written(arena.writer(99), "inner");
        let outer = written(outer, "again");
        let later = written(arena.writer(99), "later");
        let texts = [inner, outer, later].map(|text| text.as_str().unwrap());
        assert_eq!(texts, ["inner", "outer again", "later"]);
    }

    #[test]
    fn a_string_past_its_limit_is_refused_however_much_room_there_is() {
        let arena = Arena::default();
        for _ in 0..2 {
            let mut writer = arena.writer(3);
            writer.push("four", true);
            assert!(writer.finish().is_none());
            written(arena.writer(9), "room");
        }
    }
}

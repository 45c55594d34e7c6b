//! A short string built in place, with no call to `memcpy` and no check of its UTF-8 afterwards.
//!
//! The invariant of both types here, and of the writer, is that `bytes[..len]` is whole `str`s end
//! to end. All their fields are private to this module.

#![allow(unsafe_code)]

/// A string of up to [`Literal::CAPACITY`] bytes, padded so that copying it takes no branch.
#[derive(Clone, Copy)]
pub struct Literal {
    bytes: [u8; Self::CAPACITY],
    len: u8,
}

impl Literal {
    /// The most bytes that it holds.
    pub const CAPACITY: usize = 32;

    /// As much of the start of `text` as fits, and the rest.
    pub fn split_from(text: &str) -> (Self, &str) {
        let len = (0..=text.len().min(Self::CAPACITY))
            .rfind(|&at| text.is_char_boundary(at))
            .unwrap_or(0);
        let mut bytes = [0; Self::CAPACITY];
        bytes[..len].copy_from_slice(&text.as_bytes()[..len]);
        (Self { bytes, len: len as u8 }, &text[len..])
    }
}

/// A string of up to about [`ShortText::CAPACITY`] bytes.
pub struct ShortText {
    len: usize,
    bytes: [u8; Self::CAPACITY],
}

impl Default for ShortText {
    #[inline]
    fn default() -> Self {
        Self { len: 0, bytes: [0; Self::CAPACITY] }
    }
}

impl ShortText {
    /// The most bytes that it holds.
    pub const CAPACITY: usize = 256;

    /// Replaces the string with what `write` writes, or with nothing if that gives up.
    #[inline(always)]
    pub fn fill(&mut self, write: impl FnOnce(&mut Writer<'_>) -> Option<()>) -> Option<()> {
        self.len = 0;
        let mut writer = Writer { bytes: &mut self.bytes, len: 0 };
        write(&mut writer)?;
        self.len = writer.len;
        Some(())
    }

    /// The string.
    #[inline(always)]
    pub fn as_str(&self) -> &str {
        // SAFETY: `len` is 0, or that of a writer, which counts only whole `str`s that it has copied.
        unsafe { std::str::from_utf8_unchecked(&self.bytes[..self.len]) }
    }
}

/// Appends to a [`ShortText`]. Each method gives `None` if there is no room.
pub struct Writer<'t> {
    bytes: &'t mut [u8; ShortText::CAPACITY],
    len: usize,
}

impl Writer<'_> {
    /// Appends `literal`.
    #[inline(always)]
    pub fn push_literal(&mut self, literal: &Literal) -> Option<()> {
        *self.bytes.get_mut(self.len..)?.first_chunk_mut()? = literal.bytes;
        self.len += usize::from(literal.len);
        Some(())
    }

    /// Appends `text`.
    #[inline(always)]
    pub fn push_str(&mut self, text: &str) -> Option<()> {
        /// Copies `N` to `2 * N` bytes as two ends that overlap.
        #[inline(always)]
        fn copy_ends<const N: usize>(to: &mut [u8], from: &[u8]) -> Option<()> {
            *to.first_chunk_mut::<N>()? = *from.first_chunk()?;
            *to.last_chunk_mut::<N>()? = *from.last_chunk()?;
            Some(())
        }
        let (from, to) = (text.as_bytes(), self.bytes.get_mut(self.len..self.len + text.len())?);
        if from.len() < 4 {
            if from.len() < 2 {
                copy_ends::<1>(to, from)
            } else {
                copy_ends::<2>(to, from)
            };
        } else if from.len() <= 8 {
            copy_ends::<4>(to, from);
        } else if from.len() <= 16 {
            copy_ends::<8>(to, from);
        } else {
            to.copy_from_slice(from);
        }
        self.len += text.len();
        Some(())
    }

    /// Appends the digits of `integer`.
    #[inline(always)]
    pub fn push_integer(&mut self, integer: i64) -> Option<()> {
        let mut buffer = itoa::Buffer::new();
        self.push_str(match u16::try_from(integer) {
            Ok(small) => buffer.format(small),
            Err(_) => buffer.format(integer),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_of_every_length_come_out_whole() {
        let whole = "0123456789abcdefghijklmnopqrst🚀uvwxyzé";
        let mut text = ShortText::default();
        for (cut, _) in whole.char_indices() {
            let (literal, rest) = Literal::split_from(&whole[cut..]);
            text.fill(|out| {
                out.push_str(&whole[..cut])?;
                out.push_literal(&literal)?;
                out.push_str(rest)?;
                out.push_integer(7 - 10_i64.pow(cut as u32 / 3))
            });
            assert_eq!(text.as_str(), format!("{whole}{}", 7 - 10_i64.pow(cut as u32 / 3)));
        }
    }

    #[test]
    fn giving_up_leaves_it_empty() {
        let mut text = ShortText::default();
        text.fill(|out| out.push_str("ééé"));
        assert_eq!(text.fill(|out| (0..200).try_for_each(|_| out.push_str("aé"))), None);
        assert_eq!(text.as_str(), "");
    }
}

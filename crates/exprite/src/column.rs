//! The values of one variable across a batch.

use crate::Error;
use exprite_vm::batch::{self, Bits, Items, Strings};

/// One variable's value in each row of a [`Batch`](crate::Batch), borrowed without a copy.
///
/// The layouts are Arrow's: plain slices of numbers, bitmaps with the least significant bit first,
/// and strings end to end behind offsets.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub(crate) inner: batch::Column<'a>,
    pub(crate) len: usize,
}

impl<'a> Column<'a> {
    fn new(items: Items<'a>, len: usize) -> Self {
        Self { inner: batch::Column { items, validity: None }, len }
    }

    /// Numbers.
    pub fn numbers(numbers: &'a [f64]) -> Self {
        Self::new(Items::Numbers(numbers), numbers.len())
    }

    /// Integers, which keep all their digits unless they are computed with.
    pub fn integers(integers: &'a [i64]) -> Self {
        Self::new(Items::Integers(integers), integers.len())
    }

    /// Booleans.
    pub fn booleans(flags: &'a [bool]) -> Self {
        Self::new(Items::Booleans(flags), flags.len())
    }

    /// `len` booleans in a bitmap, from bit `offset` on. It fails if the bitmap is too short.
    pub fn bitmap(bitmap: &'a [u8], offset: usize, len: usize) -> Result<Self, Error> {
        Ok(Self::new(Items::Bits(bits(bitmap, offset, len)?), len))
    }

    /// Strings.
    pub fn strings(strings: &'a [&'a str]) -> Self {
        Self::new(Items::Strings(Strings::Slices(strings)), strings.len())
    }

    /// Strings end to end in `bytes`, with row `n` from `offsets[n]` to `offsets[n + 1]`.
    ///
    /// This is the quickest layout to compare. It is checked here, in one pass: it fails unless the
    /// offsets rise and each row is UTF-8.
    pub fn utf8(offsets: &'a [i32], bytes: &'a [u8]) -> Result<Self, Error> {
        let text = std::str::from_utf8(bytes).map_err(|error| {
            Error::input(format!("the strings of a column are not UTF-8: {error}"))
        })?;
        let mut floor = 0;
        for (position, &offset) in offsets.iter().enumerate() {
            if offset < floor || !text.is_char_boundary(offset as usize) {
                let problem = "is below the one before it, past the end or inside a character";
                return Err(Error::input(format!(
                    "offset {position} of a column, {offset}, {problem}"
                )));
            }
            floor = offset;
        }
        Ok(Self::new(
            Items::Strings(Strings::Packed { offsets, text }),
            offsets.len().saturating_sub(1),
        ))
    }

    /// The same column, but `null` in each row whose bit in `validity` is clear, counting from bit
    /// `offset`. It fails if the bitmap is too short.
    pub fn with_nulls(mut self, validity: &'a [u8], offset: usize) -> Result<Self, Error> {
        self.inner.validity = Some(bits(validity, offset, self.len)?);
        Ok(self)
    }
}

fn bits(bytes: &[u8], offset: usize, len: usize) -> Result<Bits<'_>, Error> {
    if offset.checked_add(len).is_some_and(|end| end.div_ceil(8) <= bytes.len()) {
        return Ok(Bits { bytes, offset });
    }
    Err(Error::input(format!(
        "a bitmap of {} bytes cannot hold {len} rows from bit {offset}",
        bytes.len()
    )))
}

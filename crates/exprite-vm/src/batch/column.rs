//! Columns, borrowed in the layouts that Arrow uses.

use super::mask::Mask;
use exprite_value::Value;

/// The values of one variable, a row each.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    /// The values, including whatever stands in for each null.
    pub items: Items<'a>,
    /// Which rows are not null, if any is.
    pub validity: Option<Bits<'a>>,
}

/// The values of a [`Column`].
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Items<'a> {
    Numbers(&'a [f64]),
    Integers(&'a [i64]),
    Booleans(&'a [bool]),
    Bits(Bits<'a>),
    Strings(Strings<'a>),
}

/// A bitmap, least significant bit first.
#[derive(Clone, Copy, Debug)]
pub struct Bits<'a> {
    /// The bytes.
    pub bytes: &'a [u8],
    /// The bit of the first row.
    pub offset: usize,
}

/// The strings of a [`Column`].
#[derive(Clone, Copy, Debug)]
pub enum Strings<'a> {
    /// A slice each.
    Slices(&'a [&'a str]),
    /// End to end in one text, each from its offset to the next.
    #[allow(missing_docs)]
    Packed { offsets: &'a [i32], text: &'a str },
}

impl<'a> Column<'a> {
    pub(super) fn numbers(&self) -> Option<&'a [f64]> {
        if let Items::Numbers(numbers) = self.items { Some(numbers) } else { None }
    }

    /// The value of `row`.
    pub fn get(&self, row: usize) -> Value<'a> {
        match self.items {
            _ if self.validity.is_some_and(|bits| !bits.get(row)) => Value::Null,
            Items::Numbers(numbers) => Value::Number(numbers[row]),
            Items::Integers(integers) => integers[row].into(),
            Items::Booleans(flags) => Value::Bool(flags[row]),
            Items::Bits(bits) => Value::Bool(bits.get(row)),
            Items::Strings(strings) => Value::String(strings.get(row)),
        }
    }
}

impl Bits<'_> {
    fn get(self, row: usize) -> bool {
        let bit = self.offset + row;
        self.bytes[bit / 8] >> (bit % 8) & 1 != 0
    }

    /// The chunk from `start` on; rows past the end are clear.
    pub(super) fn mask(self, start: usize) -> Mask {
        Mask(std::array::from_fn(|word| {
            let bit = self.offset + start + word * 64;
            let tail = self.bytes.get(bit / 8..).unwrap_or_default();
            let window = tail
                .first_chunk()
                .copied()
                .unwrap_or_else(|| std::array::from_fn(|at| tail.get(at).copied().unwrap_or(0)));
            (u128::from_le_bytes(window) >> (bit % 8)) as u64
        }))
    }
}

impl<'a> Strings<'a> {
    #[inline(always)]
    pub(super) fn get(self, row: usize) -> &'a str {
        match self {
            Self::Slices(slices) => slices[row],
            Self::Packed { offsets, text } => {
                &text[offsets[row] as usize..offsets[row + 1] as usize]
            }
        }
    }
}

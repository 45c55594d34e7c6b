//! The values of one variable across a batch.

use crate::data::Data;
use crate::error::{Error, HostError, guard};
use exprite_value::{Outcome, Runtime, Value};
use exprite_vm::batch::{self, Bits, HostColumn, Items, Number, Packed, Spelling, Strings};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// One variable's value in each row of a [`Batch`](crate::Batch), borrowed without a copy.
///
/// The layouts are Arrow's: plain slices of numbers, bitmaps with the least significant bit first,
/// and strings end to end behind offsets. The `exprite-arrow` crate makes them from Arrow's arrays.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    layout: Layout<'a>,
    validity: Option<Bits<'a>>,
    pub(crate) len: usize,
}

#[derive(Clone, Copy)]
enum Layout<'a> {
    Items(Items<'a>),
    Lazy(LazyColumn<'a>),
}

// A lazy column's panic is caught where it is called.
impl UnwindSafe for Column<'_> {}
impl RefUnwindSafe for Column<'_> {}

/// A type of number that a [`Column`] can hold: `f64`, `f32`, and the integers of 8 to 64 bits.
pub trait Numeric: Number {}

macro_rules! numeric {
    ($($type:ty),*) => {$(impl Numeric for $type {})*};
}

numeric!(f64, f32, i8, i16, i32, i64, u8, u16, u32, u64);

/// The values of a [lazy column](Column::lazy), each made when a program reads it.
pub trait Rows: Sync {
    /// The value of `row`, which may be asked for more than once. An error fails that row.
    fn row(&self, row: usize) -> Result<Data<'_>, HostError>;
}

#[derive(Clone, Copy)]
struct LazyColumn<'a>(&'a dyn Rows);

impl HostColumn for LazyColumn<'_> {
    fn get<'a>(&'a self, row: usize, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        guard(|| "reading a column".to_owned(), || self.0.row(row))?.place(runtime)
    }
}

impl<'a> Column<'a> {
    fn new(items: Items<'a>, len: usize) -> Self {
        Self { layout: Layout::Items(items), validity: None, len }
    }

    /// Numbers.
    pub fn numbers(numbers: &'a [f64]) -> Self {
        Self::numeric(numbers)
    }

    /// Integers, which keep all their digits unless they are computed with.
    pub fn integers(integers: &'a [i64]) -> Self {
        Self::numeric(integers)
    }

    /// Floats or integers of any width.
    pub fn numeric<T: Numeric>(numbers: &'a [T]) -> Self {
        Self::new(Items::Numbers(T::column(numbers)), numbers.len())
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
    /// This is the quickest layout to compare. The bytes from the first offset to the last are checked
    /// here, in one pass: it fails unless the offsets rise and each row is UTF-8.
    pub fn utf8(offsets: &'a [i32], bytes: &'a [u8]) -> Result<Self, Error> {
        let strings = Strings::Packed(packed(offsets, bytes)?);
        Ok(Self::new(Items::Strings(strings), offsets.len().saturating_sub(1)))
    }

    /// As [`utf8`](Self::utf8), with 64-bit offsets.
    pub fn large_utf8(offsets: &'a [i64], bytes: &'a [u8]) -> Result<Self, Error> {
        let strings = Strings::LargePacked(packed(offsets, bytes)?);
        Ok(Self::new(Items::Strings(strings), offsets.len().saturating_sub(1)))
    }

    /// Strings that integers stand for, such as dates. A comparison with a string that all rows share
    /// is made on the integers.
    pub fn spelled(keys: &'a [i64], spelling: &'a dyn Spelling) -> Self {
        Self::new(Items::Spelled(i64::column(keys), spelling), keys.len())
    }

    /// As [`spelled`](Self::spelled), with 32-bit integers.
    pub fn spelled_i32(keys: &'a [i32], spelling: &'a dyn Spelling) -> Self {
        Self::new(Items::Spelled(i32::column(keys), spelling), keys.len())
    }

    /// `len` empty objects, for the fields that [`Batch::bind_path`](crate::Batch::bind_path) adds. Its
    /// use is to say [which rows](Self::with_nulls) have `null` in place of the whole object.
    pub fn objects(len: usize) -> Self {
        Self::new(Items::Objects, len)
    }

    /// `len` values of any type, such as arrays, each made when a program reads it.
    pub fn lazy(len: usize, rows: &'a dyn Rows) -> Self {
        Self { layout: Layout::Lazy(LazyColumn(rows)), validity: None, len }
    }

    /// The same column, but `null` in each row whose bit in `validity` is clear, counting from bit
    /// `offset`. It fails if the bitmap is too short.
    pub fn with_nulls(mut self, validity: &'a [u8], offset: usize) -> Result<Self, Error> {
        self.validity = Some(bits(validity, offset, self.len)?);
        Ok(self)
    }

    /// The column as the VM reads it.
    pub(crate) fn borrowed(&self) -> batch::Column<'_> {
        let items = match &self.layout {
            Layout::Items(items) => *items,
            Layout::Lazy(lazy) => Items::Lazy(lazy),
        };
        batch::Column { items, validity: self.validity }
    }
}

impl fmt::Debug for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Column").field("len", &self.len).finish_non_exhaustive()
    }
}

fn packed<'a, O: Copy + Into<i64>>(
    offsets: &'a [O],
    bytes: &'a [u8],
) -> Result<Packed<'a, O>, Error> {
    let offset_at = |position: usize| offsets.get(position).map_or(0, |&offset| offset.into());
    let misplaced = |position: usize| {
        let problem = "is below the one before it, past the end or inside a character";
        Error::input(format!("offset {position} of a column, {}, {problem}", offset_at(position)))
    };
    let rises = |pair: &[O]| pair[0].into() <= pair[1].into();
    if !offsets.windows(2).fold(true, |all, pair| all & rises(pair)) {
        return Err(misplaced(1 + offsets.windows(2).take_while(|pair| rises(pair)).count()));
    }
    let [first, last] = [0, offsets.len().saturating_sub(1)].map(|position| {
        usize::try_from(offset_at(position))
            .ok()
            .filter(|&at| at <= bytes.len())
            .ok_or_else(|| misplaced(position))
    });
    let (first, last) = (first?, last?);
    let text = std::str::from_utf8(&bytes[first..last])
        .map_err(|error| Error::input(format!("the strings of a column are not UTF-8: {error}")))?;
    let is_ascii = text.is_ascii();
    let splits_a_character = |&offset: &O| !text.is_char_boundary(offset.into() as usize - first);
    match (!is_ascii).then(|| offsets.iter().position(splits_a_character)).flatten() {
        Some(position) => Err(misplaced(position)),
        None => Ok(Packed { offsets, text, is_ascii }),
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

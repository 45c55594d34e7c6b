//! Columns, borrowed in the layouts that Arrow uses.

use exprite_value::{Outcome, Record, Runtime, Value};
use std::ops::RangeInclusive;

/// The values of one variable or path, a row each.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    /// The values, including whatever stands in for each null.
    pub items: Items<'a>,
    /// Which rows are not null, if any is.
    pub validity: Option<Bits<'a>>,
}

/// The values of a [`Column`].
#[derive(Clone, Copy)]
pub enum Items<'a> {
    /// Numbers of one type.
    Numbers(Numbers<'a>),
    /// A byte for each boolean.
    Booleans(&'a [bool]),
    /// A bit for each boolean.
    Bits(Bits<'a>),
    /// Strings.
    Strings(Strings<'a>),
    /// Strings that integers stand for.
    Spelled(Numbers<'a>, &'a dyn Spelling),
    /// Empty objects, whose fields are other columns.
    Objects,
    /// Whatever the host makes when a row is read.
    Lazy(&'a dyn HostColumn),
}

/// A column whose values only the host can make.
pub trait HostColumn: Sync {
    /// The value of `row`.
    fn get<'a>(&'a self, row: usize, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>>;
}

/// The strings that integers stand for, such as dates for counts of days.
pub trait Spelling: Sync {
    /// Adds the string for `key` to `text`.
    fn spell(&self, key: i64, text: &mut String);

    /// Keys whose strings are ASCII, and never come before that of a lower key.
    fn ordered_keys(&self) -> RangeInclusive<i64>;
}

/// A type that a column of numbers may have.
pub trait Number: Copy + Sync {
    /// Whether a double holds every number of this type exactly.
    const IS_EXACT: bool = true;

    /// A slice of these as a column's numbers.
    fn column(numbers: &[Self]) -> Numbers<'_>;

    /// The nearest double.
    fn to_f64(self) -> f64;

    /// The integer, which wraps around if it is too large.
    fn to_key(self) -> i64;

    /// The number with all its digits.
    #[inline(always)]
    fn to_value(self) -> Value<'static> {
        Value::number(self.to_f64())
    }
}

macro_rules! numbers {
    ($($variant:ident($type:ty) $({ $($wide:tt)* })?),*) => {
        /// The numbers of a [`Column`].
        #[derive(Clone, Copy)]
        pub enum Numbers<'a> {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant(&'a [$type]),)*
        }

        $(impl Number for $type {
            fn column(numbers: &[Self]) -> Numbers<'_> {
                Numbers::$variant(numbers)
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self as f64
            }

            #[inline(always)]
            fn to_key(self) -> i64 {
                self as i64
            }

            $($($wide)*)?
        })*

        impl Numbers<'_> {
            /// Has `visitor` look at the slice, whatever its type.
            #[inline(always)]
            pub(in crate::batch) fn visit<V: NumbersVisitor>(self, visitor: V) -> V::Output {
                match self {
                    $(Self::$variant(numbers) => visitor.visit(numbers),)*
                }
            }
        }
    };
}

macro_rules! wide {
    () => {
        const IS_EXACT: bool = false;

        #[inline(always)]
        fn to_value(self) -> Value<'static> {
            self.into()
        }
    };
}

numbers! {
    F64(f64), F32(f32), I8(i8), I16(i16), I32(i32), U8(u8), U16(u16), U32(u32),
    I64(i64) { wide!(); }, U64(u64) { wide!(); }
}

/// Code that is generic over the type of a column's numbers.
pub(in crate::batch) trait NumbersVisitor {
    type Output;

    fn visit<N: Number>(self, numbers: &[N]) -> Self::Output;
}

struct NumberAt(usize);

impl NumbersVisitor for NumberAt {
    type Output = Value<'static>;

    #[inline(always)]
    fn visit<N: Number>(self, numbers: &[N]) -> Value<'static> {
        numbers[self.0].to_value()
    }
}

pub(in crate::batch) struct KeyAt(pub usize);

impl NumbersVisitor for KeyAt {
    type Output = i64;

    #[inline(always)]
    fn visit<N: Number>(self, numbers: &[N]) -> i64 {
        numbers[self.0].to_key()
    }
}

/// A bitmap, least significant bit first.
#[derive(Clone, Copy)]
pub struct Bits<'a> {
    /// The bytes.
    pub bytes: &'a [u8],
    /// The bit of the first row.
    pub offset: usize,
}

impl Bits<'_> {
    #[inline(always)]
    pub(in crate::batch) fn get(self, row: usize) -> bool {
        let bit = self.offset + row;
        self.bytes[bit / 8] >> (bit % 8) & 1 != 0
    }
}

/// The strings of a [`Column`].
#[derive(Clone, Copy)]
pub enum Strings<'a> {
    /// A slice each.
    Slices(&'a [&'a str]),
    /// End to end, behind 32-bit offsets.
    Packed(Packed<'a, i32>),
    /// End to end, behind 64-bit offsets.
    LargePacked(Packed<'a, i64>),
}

/// Strings end to end in one text, each from its offset to the next.
#[derive(Clone, Copy)]
pub struct Packed<'a, O> {
    /// They rise, and each is at a character of `text` once the first is taken from it.
    pub offsets: &'a [O],
    /// The text from the first offset to the last.
    pub text: &'a str,
    /// Whether all of `text` is ASCII.
    pub is_ascii: bool,
}

impl<'a, O: Copy + Into<i64>> Packed<'a, O> {
    #[inline(always)]
    pub(in crate::batch) fn get(self, row: usize) -> Value<'a> {
        let [first, start, end] = [0, row, row + 1].map(|at| self.offsets[at].into() as usize);
        Value::marked_string(&self.text[start - first..end - first], self.is_ascii)
    }
}

impl<'a> Column<'a> {
    #[inline(always)]
    pub(in crate::batch) fn is_null(&self, row: usize) -> bool {
        self.validity.is_some_and(|bits| !bits.get(row))
    }

    /// The value of `row`, unless only the host can make it.
    #[inline(always)]
    pub(in crate::batch) fn get_plain(&self, row: usize) -> Option<Value<'a>> {
        Some(match self.items {
            _ if self.is_null(row) => Value::NULL,
            Items::Numbers(numbers) => numbers.visit(NumberAt(row)),
            Items::Booleans(flags) => Value::bool(flags[row]),
            Items::Bits(bits) => Value::bool(bits.get(row)),
            Items::Strings(strings) => strings.get(row),
            Items::Objects => Value::record(Record::default()),
            Items::Spelled(..) | Items::Lazy(_) => return None,
        })
    }

    /// The value of `row`.
    pub(in crate::batch) fn get(
        &self,
        row: usize,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        match (self.get_plain(row), self.items) {
            (None, Items::Lazy(column)) => column.get(row, runtime),
            (None, Items::Spelled(keys, spelling)) => {
                let mut text = String::new();
                spelling.spell(keys.visit(KeyAt(row)), &mut text);
                runtime.copy_string(&text)
            }
            (plain, _) => Ok(plain.unwrap_or_default()),
        }
    }
}

impl<'a> Strings<'a> {
    #[inline(always)]
    pub(in crate::batch) fn get(self, row: usize) -> Value<'a> {
        match self {
            Self::Slices(slices) => Value::string(slices[row]),
            Self::Packed(packed) => packed.get(row),
            Self::LargePacked(packed) => packed.get(row),
        }
    }
}

impl<'a> Numbers<'a> {
    pub(in crate::batch) fn as_doubles(self) -> Option<&'a [f64]> {
        if let Self::F64(doubles) = self { Some(doubles) } else { None }
    }
}

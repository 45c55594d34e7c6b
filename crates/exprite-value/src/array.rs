//! One view of both array representations.

use crate::rounding::ceil;
use crate::{Json, Outcome, Runtime, Value, View};
use std::ops::Range;

/// An array, wherever it lives.
#[derive(Clone, Copy)]
pub enum Array<'a> {
    /// Built by the engine.
    Built(&'a [Value<'a>]),
    /// In the host's JSON.
    Json(&'a [Json]),
}

impl<'a> Array<'a> {
    /// How many items it has.
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Built(items) => items.len(),
            Self::Json(items) => items.len(),
        }
    }

    /// Whether it has no items.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The item at `index`.
    #[inline]
    pub fn get(self, index: usize) -> Option<Value<'a>> {
        match self {
            Self::Built(items) => items.get(index).copied(),
            Self::Json(items) => items.get(index).map(Value::from),
        }
    }

    /// The items, in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator + Clone {
        (0..self.len()).map(move |index| self.get(index).unwrap_or_default())
    }

    /// The first position at which `test` holds, in a loop for its own representation.
    #[inline(always)]
    pub(crate) fn try_position(
        self,
        mut test: impl FnMut(Value<'a>) -> Outcome<bool>,
    ) -> Outcome<Option<usize>> {
        macro_rules! search {
            ($items:expr, $value_of:expr) => {
                for (position, item) in $items.iter().enumerate() {
                    if test($value_of(item))? {
                        return Ok(Some(position));
                    }
                }
            };
        }
        match self {
            Self::Built(items) => search!(items, Clone::clone),
            Self::Json(items) => search!(items, Value::from),
        }
        Ok(None)
    }

    /// The items in `range`, which lies within the array, without a copy.
    pub(crate) fn slice(self, range: Range<usize>) -> Value<'a> {
        match self {
            Self::Built(items) => Value::array(&items[range]),
            Self::Json(items) => Value::of(View::JsonArray(&items[range])),
        }
    }
}

/// The position that `index` names among `len` items, counting from the end if it is negative.
#[inline]
pub(crate) fn position(index: i64, len: usize) -> Option<usize> {
    let index = if index < 0 { index + len as i64 } else { index };
    usize::try_from(index).ok().filter(|&index| index < len)
}

/// The half-open range that `from` and `to` name among `len` items, as Python slices.
#[inline]
pub fn slice_range(from: i64, to: i64, len: usize) -> Range<usize> {
    let len = len as i64;
    let clamp = |bound: i64| if bound < 0 { bound + len } else { bound }.clamp(0, len) as usize;
    clamp(from)..clamp(to).max(clamp(from))
}

impl<'a> Runtime<'a> {
    /// Where the first item of `array` stands that equals `wanted`.
    #[inline(always)]
    pub(crate) fn position_in(
        &mut self,
        array: Array<'a>,
        wanted: Value<'a>,
    ) -> Outcome<Option<usize>> {
        array.try_position(
            #[inline(always)]
            |item| {
                self.spend(1)?;
                self.deep_equal(item, wanted)
            },
        )
    }

    /// The numbers from `start` towards `stop`, by a `step` that is not zero.
    pub(crate) fn range(&mut self, start: f64, stop: f64, step: f64) -> Outcome<Value<'a>> {
        let count = ceil((stop - start) / step) as usize;
        self.array((0..count).map(|index| Value::number(start + step * index as i64 as f64)))
    }
}

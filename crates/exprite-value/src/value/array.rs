//! One view of both array representations.

use crate::memory::export::is_small_data;
use crate::operations::rounding::ceil;
use crate::{Json, Outcome, Runtime, Value, View, keep_branch};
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
}

impl<'a> Value<'a> {
    /// The items of an array in `range`, without a copy.
    #[inline(always)]
    pub(crate) fn array_slice(self, range: Range<usize>) -> Option<Self> {
        let part = match self.as_array()? {
            Array::Built(items) => Value::array(items.get(range)?),
            Array::Json(items) => Value::of(View::JsonArray(items.get(range)?)),
        };
        Some(part.marked_small(self.is_marked_small()))
    }
}

/// The position that `index` names among `len` items, counting from the end if it is negative.
#[inline]
pub(crate) fn position(index: i64, len: usize) -> Option<usize> {
    let index = if index < 0 { index + len as i64 } else { index };
    (index.cast_unsigned() < len as u64).then_some(index as usize)
}

/// The half-open range that `from` and `to` name among `len` items, as Python slices.
#[inline]
pub fn slice_range(from: i64, to: i64, len: usize) -> Range<usize> {
    let clamp = |bound: i64, limit: i64| {
        if bound < 0 {
            keep_branch();
            return (bound + len as i64).max(0).min(limit);
        }
        bound.min(limit)
    };
    let end = clamp(to, len as i64);
    clamp(from, end) as usize..end as usize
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
        let numbers = (0..count).map(|index| Value::number(start + step * index as i64 as f64));
        // The last may round past `stop`, but not to an infinity if both ends are this far from one.
        let is_small = start.abs().max(stop.abs()) < f64::MAX / 4.0 && is_small_data(count, 0);
        Ok(self.array(numbers)?.marked_small(is_small))
    }
}

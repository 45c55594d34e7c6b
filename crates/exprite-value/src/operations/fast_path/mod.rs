//! The fast path of each common operation: small enough to inline, the same in every dialect,
//! unable to fail, and so short that a loop can pay for it with a fixed charge.
//!
//! Each gives none for anything else, which is then a job for [`Operation::apply`](crate::Operation::apply).

use crate::text::digits::nearest_small_integer;
use crate::text::search::{self, SCANNED_BYTES};
use crate::value::array::{position, slice_range};
use crate::value::key::first_difference;
use crate::{
    Arithmetic, Array, BuiltinNumber, Condition, FastPath, SHORT_TEXT, Value, keep_branch,
    same_short_bytes,
};
use std::cmp::Ordering;
use std::ops::Range;

/// The most items that a fast path looks through.
const SHORT_ARRAY: usize = 16;

impl Arithmetic {
    /// `a op b` for two doubles, if the result is finite.
    #[inline(always)]
    pub fn fast(self, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
        finite(self.fast_number(a.as_double()?, b.as_double()?))
    }
}

/// `number`, if it is finite, so that every dialect accepts it as a result.
#[inline(always)]
pub fn finite(number: f64) -> Option<Value<'static>> {
    // Only NaN and the infinities give NaN here, and this takes fewer instructions than `is_finite`.
    (!Arithmetic::Subtract.apply(number, number).is_nan()).then_some(Value::number(number))
}

impl BuiltinNumber {
    /// Its result for doubles, if that is finite. A function of one number ignores `b`.
    #[inline(always)]
    pub fn fast(self, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
        finite(self.number_function().on_row(a.as_double()?, b.as_double()?))
    }

    /// Its result for a slice of a string, or for three or more doubles.
    #[inline(always)]
    pub fn fast_call<'a>(self, arguments: &[Value<'a>]) -> Option<Value<'a>> {
        match (arguments, self.builtin().fast_path(arguments.len())?) {
            (&[text, from], FastPath::Slice) => text.fast_substring(from, None),
            (&[text, from, to], FastPath::Slice) => text.fast_substring(from, Some(to)),
            (&[a, b, c], FastPath::Nested([outer, inner])) => {
                finite(outer.on_row(a.as_double()?, inner.on_row(b.as_double()?, c.as_double()?)))
            }
            ([first, rest @ ..], FastPath::Numbers(function)) if rest.len() >= 2 => {
                let step =
                    |so_far, next: &Value<'_>| Some(function.on_row(so_far, next.as_double()?));
                finite(rest.iter().try_fold(first.as_double()?, step)?)
            }
            _ => None,
        }
    }

    /// What a [test of strings](FastPath::TextTest) gives for short ones.
    #[inline(always)]
    pub fn fast_text_test(self, a: Value<'_>, b: Value<'_>) -> Option<bool> {
        let Some((_, FastPath::TextTest(test))) = self.builtin().fast_path else { return None };
        let (a, b) = (a.as_str()?, b.as_str()?);
        (a.len() <= SCANNED_BYTES && b.len() <= SHORT_TEXT).then(|| test(a, b))
    }

    /// What a function of [length](FastPath::Length) gives for an array or a short string.
    #[inline(always)]
    pub fn fast_count(self, a: Value<'_>) -> Option<Value<'static>> {
        if let Some(text) = a.as_text() {
            return (text.str.len() <= SCANNED_BYTES).then(|| text.count(text.str).into());
        }
        let Some((_, FastPath::Length { of_arrays: true })) = self.builtin().fast_path else {
            return None;
        };
        Some(a.as_array()?.len().into())
    }
}

impl Condition {
    /// Whether it holds for two doubles, or for the equality of plain values.
    #[inline(always)]
    pub fn fast(self, a: Value<'_>, b: Value<'_>) -> Option<bool> {
        #[inline(never)]
        fn on_texts(op: Condition, a: Value<'_>, b: Value<'_>) -> Option<bool> {
            a.fast_sameness_to_text(b).map(|same| op.on_sameness(same))
        }
        if let (Some(a), Some(b)) = (a.as_double(), b.as_double()) {
            return Some(self.on_numbers(a, b));
        }
        self.is_equality().then_some(())?;
        if b.as_str().is_some() {
            return on_texts(self, a, b);
        }
        (a.is_plain() && b.is_plain()).then(|| self.on_sameness(a.is_same_scalar(b)))
    }
}

impl<'a> Value<'a> {
    /// The truth of a [plain](Self::is_plain) value.
    #[inline(always)]
    pub fn fast_truth(self) -> Option<bool> {
        if let Some(flag) = self.as_bool() {
            return Some(flag);
        }
        // The tests would otherwise become one indirect jump, which is slower for a boolean.
        keep_branch();
        (self.as_str().map(|text| !text.is_empty()))
            .or_else(|| self.as_double().map(|number| number != 0.0))
            .or_else(|| self.is_null().then_some(false))
    }

    /// Whether two [plain](Self::is_plain) values are the same, unless that takes a long comparison.
    #[inline(always)]
    pub fn fast_sameness(self, other: Value<'_>) -> Option<bool> {
        if other.as_str().is_some() {
            return self.fast_sameness_to_text(other);
        }
        (self.is_plain() && other.is_plain()).then(|| match other.as_double() {
            Some(number) => self.as_double() == Some(number),
            None => self.is_same_scalar(other),
        })
    }

    /// As [`fast_sameness`](Self::fast_sameness), where the other value is a string.
    #[inline(always)]
    pub fn fast_sameness_to_text(self, other: Value<'_>) -> Option<bool> {
        match self.strings_alike(other) {
            Some((own, other)) => (own.len() <= SHORT_TEXT)
                .then(|| same_short_bytes(own.as_bytes(), other.as_bytes())),
            None => self.is_plain().then_some(false),
        }
    }

    /// Whether any run may end with this value unchecked, given how much memory it has left.
    #[inline(always)]
    pub fn is_unchecked_result(self, memory_left: impl FnOnce() -> usize) -> bool {
        match self.as_str() {
            Some(text) => text.len() <= memory_left(),
            None => {
                self.as_double().map_or(self.is_detached_data(), |number| finite(number).is_some())
            }
        }
    }

    /// The length of a string that is known to be ASCII.
    #[inline(always)]
    pub fn fast_length(self) -> Option<Value<'static>> {
        self.as_text().filter(|text| text.is_ascii).map(|text| text.str.len().into())
    }

    /// The order of two short strings, unless it depends on the dialect.
    #[inline(always)]
    pub fn fast_text_order(self, other: Value<'_>) -> Option<Ordering> {
        let (own, other) = (self.as_str()?.as_bytes(), other.as_str()?.as_bytes());
        (own.len().min(other.len()) <= SCANNED_BYTES).then_some(())?;
        match first_difference(own, other) {
            Some((own, other)) => (own.is_ascii() || other.is_ascii()).then(|| own.cmp(&other)),
            None => Some(own.len().cmp(&other.len())),
        }
    }

    /// `needle in self`, for a plain needle and a short array, string or key.
    #[inline(always)]
    pub fn fast_contains(self, needle: Value<'_>) -> Option<bool> {
        #[inline(never)]
        fn in_items<'a, T>(
            items: &'a [T],
            needle: Value<'_>,
            value_of: impl Fn(&'a T) -> Value<'a>,
        ) -> Option<bool> {
            (items.len() <= SHORT_ARRAY && needle.is_plain()).then_some(())?;
            for item in items {
                if value_of(item).fast_sameness(needle)? {
                    return Some(true);
                }
            }
            Some(false)
        }
        #[inline(never)]
        fn in_other(haystack: Value<'_>, needle: Value<'_>) -> Option<bool> {
            let needle = needle.as_str().filter(|needle| needle.len() <= SHORT_TEXT)?;
            match haystack.as_str() {
                Some(text) => (text.len() <= SCANNED_BYTES).then(|| search::includes(text, needle)),
                None => Some(haystack.as_object()?.get(needle).is_some()),
            }
        }
        match self.as_array() {
            Some(Array::Built(items)) => in_items(items, needle, |item| *item),
            Some(Array::Json(items)) => in_items(items, needle, Value::from),
            None => in_other(self, needle),
        }
    }

    /// The number as a position, if it is whole and small.
    #[inline(always)]
    pub fn fast_position(self) -> Option<i64> {
        let number = self.as_double()?;
        let nearest = nearest_small_integer(number);
        (f64::from(nearest) == number).then_some(nearest.into())
    }

    /// `self[index]`, for an item that an array has or a short key that an object has.
    #[inline(always)]
    pub fn fast_item(self, index: Value<'_>) -> Option<Value<'a>> {
        let Some(array) = self.as_array() else { return self.fast_field(index) };
        array.get(position(index.fast_position()?, array.len())?)
    }

    /// `self[key]`, for a short key that an object has.
    #[inline(never)]
    pub fn fast_field(self, key: Value<'_>) -> Option<Value<'a>> {
        self.as_object()?.get(key.as_str().filter(|key| key.len() <= SHORT_TEXT)?)
    }

    /// A slice of an ASCII string between small whole numbers, where a `to` of `null` is the end.
    #[inline(always)]
    pub fn fast_slice(self, from: Value<'_>, to: Value<'_>) -> Option<Self> {
        let text = self.as_text()?;
        let range = fast_range(from, to, text.str.len())?;
        let is_ascii = text.is_ascii || text.str.len() <= 2 * SHORT_TEXT && text.str.is_ascii();
        is_ascii.then(|| Some(Value::marked_string(text.str.get(range)?, true)))?
    }

    /// As [`fast_slice`](Self::fast_slice), but it runs to the end where `to` is left out, not `null`.
    #[inline(always)]
    fn fast_substring(self, from: Value<'_>, to: Option<Value<'_>>) -> Option<Self> {
        to.is_none_or(|to| !to.is_null())
            .then(|| self.fast_slice(from, to.unwrap_or(Value::NULL)))?
    }

    /// As [`fast_slice`](Self::fast_slice), for an array.
    #[inline(always)]
    pub fn fast_array_slice(self, from: Value<'_>, to: Value<'_>) -> Option<Self> {
        self.array_slice(fast_range(from, to, self.as_array()?.len())?)
    }
}

#[inline(always)]
fn fast_range(from: Value<'_>, to: Value<'_>, len: usize) -> Option<Range<usize>> {
    let to = if to.is_null() { i64::MAX } else { to.fast_position()? };
    Some(slice_range(from.fast_position()?, to, len))
}

#[cfg(test)]
mod tests;

//! The usual case of each common operation: small enough to inline, the same in every dialect,
//! unable to fail, and too cheap to charge for.
//!
//! Each gives none for anything else, which is then a job for [`Operation::apply`](crate::Operation::apply).

use crate::array::{position, slice_range};
use crate::digits::nearest_small_integer;
use crate::{Arithmetic, Builtin, Condition, SHORT_TEXT, UsualCase, Value, View, same_short_bytes};

impl Arithmetic {
    /// `a op b` for two doubles, if the result is finite.
    #[inline(always)]
    pub fn usual(self, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
        finite(self.usual_number(a.as_double()?, b.as_double()?))
    }
}

/// `number`, if it is finite, so that every dialect accepts it as a result.
#[inline(always)]
pub fn finite(number: f64) -> Option<Value<'static>> {
    // Only NaN and the infinities give NaN here, and this takes fewer instructions than `is_finite`.
    (!Arithmetic::Subtract.apply(number, number).is_nan()).then_some(Value::number(number))
}

impl Builtin {
    /// Its result for doubles, if that is finite. A function of one number ignores `b`.
    #[inline(always)]
    pub fn usual(&self, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
        let Some((_, UsualCase::Numbers(function))) = self.usual else { return None };
        finite(function.on_row(a.as_double()?, b.as_double()?))
    }
}

impl Condition {
    /// Whether it holds for two doubles, or for the equality of plain values.
    #[inline(always)]
    pub fn usual(self, a: Value<'_>, b: Value<'_>) -> Option<bool> {
        if let (Some(a), Some(b)) = (a.as_double(), b.as_double()) {
            return Some(self.on_numbers(a, b));
        }
        self.is_equality().then(|| a.usual_sameness(b))?.map(|same| self.on_sameness(same))
    }
}

impl<'a> Value<'a> {
    /// The truth of a [plain](Self::is_plain) value.
    #[inline(always)]
    pub fn usual_truth(self) -> Option<bool> {
        (self.as_bool())
            .or_else(|| self.as_str().map(|text| !text.is_empty()))
            .or_else(|| self.as_double().map(|number| number != 0.0))
            .or_else(|| self.is_null().then_some(false))
    }

    /// Whether two [plain](Self::is_plain) values are the same, unless that takes a long comparison.
    #[inline(always)]
    pub fn usual_sameness(self, other: Value<'_>) -> Option<bool> {
        if other.as_str().is_some() {
            return self.usual_sameness_to_text(other);
        }
        (self.is_plain() && other.is_plain()).then(|| match other.as_double() {
            Some(number) => self.as_double() == Some(number),
            None => self.as_bool() == other.as_bool() && self.is_null() == other.is_null(),
        })
    }

    /// As [`usual_sameness`](Self::usual_sameness), where the other value is a string.
    #[inline(always)]
    pub fn usual_sameness_to_text(self, other: Value<'_>) -> Option<bool> {
        match self.strings_alike(other) {
            Some((own, other)) => (own.len() <= SHORT_TEXT)
                .then(|| same_short_bytes(own.as_bytes(), other.as_bytes())),
            None => self.is_plain().then_some(false),
        }
    }

    /// Whether any run may end with this value unchecked, given how much memory it has left.
    #[inline(always)]
    pub fn is_usual_result(self, memory_left: impl FnOnce() -> usize) -> bool {
        self.as_bool().is_some()
            || self.as_double().and_then(finite).is_some()
            || self.as_str().is_some_and(|text| text.len() <= memory_left())
            || self.is_null()
            || matches!(self.view(), View::Color(_) | View::Dimension(_) | View::Integer(_))
    }

    /// The length of a string that is known to be ASCII.
    #[inline(always)]
    pub fn usual_length(self) -> Option<Value<'static>> {
        self.as_text().filter(|text| text.is_ascii).map(|text| text.str.len().into())
    }

    /// The number as a position, if it is whole and small.
    #[inline(always)]
    pub fn usual_position(self) -> Option<i64> {
        let number = self.as_double()?;
        let nearest = nearest_small_integer(number);
        (f64::from(nearest) == number).then_some(nearest.into())
    }

    /// `self[index]`, for an item that an array has or a short key that an object has.
    #[inline(always)]
    pub fn usual_item(self, index: Value<'_>) -> Option<Value<'a>> {
        #[inline(never)]
        fn field<'a>(object: Value<'a>, key: &str) -> Option<Value<'a>> {
            object.as_object()?.get(key)
        }
        match index.as_str() {
            Some(key) => field(self, Some(key).filter(|key| key.len() <= SHORT_TEXT)?),
            None => {
                let array = self.as_array()?;
                array.get(position(index.usual_position()?, array.len())?)
            }
        }
    }

    /// A slice of an ASCII string between small whole numbers, where a `to` of `null` is the end.
    #[inline(always)]
    pub(crate) fn usual_slice(self, from: Value<'_>, to: Value<'_>) -> Option<Self> {
        let text = self.as_text()?;
        let to = if to.is_null() { i64::MAX } else { to.usual_position()? };
        let range = slice_range(from.usual_position()?, to, text.str.len());
        let is_ascii = text.is_ascii || text.str.len() <= 2 * SHORT_TEXT && text.str.is_ascii();
        Some(Value::marked_string(text.str.get(range).filter(|_| is_ascii)?, true))
    }
}

//! Making values, and asking what they are.

pub(crate) mod array;
pub(crate) mod json_key;
pub(crate) mod key;
pub(crate) mod layout;
pub(crate) mod object;
pub(crate) mod record;

use crate::{Array, Builtin, Dimension, Json, Record, Value, View, WideInteger};
use std::cmp::Ordering;

impl WideInteger {
    /// Up to here, an `f64` holds every integer.
    pub const THRESHOLD: u64 = 1 << 53;

    /// The integer itself.
    pub fn exact(self) -> i128 {
        match self {
            Self::Positive(integer) => integer.into(),
            Self::Negative(integer) => integer.into(),
        }
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Positive(integer) => integer as f64,
            Self::Negative(integer) => integer as f64,
        }
    }

    /// Its exact order against `number`.
    fn order(self, number: f64) -> Option<Ordering> {
        // Rounding keeps order, so only a tie needs a closer look, and then `number` is whole.
        let rounded = self.to_f64().partial_cmp(&number)?;
        Some(rounded.then_with(|| self.exact().cmp(&(number as i128))))
    }
}

impl Default for Value<'_> {
    fn default() -> Self {
        Self::ABSENT
    }
}

impl From<u64> for Value<'_> {
    #[inline]
    fn from(integer: u64) -> Self {
        if integer <= WideInteger::THRESHOLD {
            Value::number(integer as i64 as f64)
        } else {
            Value::of(View::Integer(WideInteger::Positive(integer)))
        }
    }
}

impl From<i64> for Value<'_> {
    #[inline]
    fn from(integer: i64) -> Self {
        if integer.unsigned_abs() <= WideInteger::THRESHOLD {
            Value::number(integer as f64)
        } else if integer > 0 {
            integer.unsigned_abs().into()
        } else {
            Value::of(View::Integer(WideInteger::Negative(integer)))
        }
    }
}

impl From<usize> for Value<'_> {
    #[inline]
    fn from(count: usize) -> Self {
        // A count fits an `i64`, from which converting takes one instruction.
        Value::number(count as i64 as f64)
    }
}

impl From<&serde_json::Number> for Value<'_> {
    #[inline]
    fn from(number: &serde_json::Number) -> Self {
        if let Some(integer) = number.as_u64() {
            integer.into()
        } else if let Some(integer @ ..0) = number.as_i64() {
            // With `arbitrary_precision`, `-0` also reads as an integer, which would lose its sign.
            integer.into()
        } else {
            Value::number(number.as_f64().unwrap_or(f64::NAN))
        }
    }
}

impl<'a> From<&'a Json> for Value<'a> {
    #[inline]
    fn from(json: &'a Json) -> Self {
        match json {
            Json::Null => Value::NULL,
            Json::Bool(flag) => Value::bool(*flag),
            Json::Number(number) => number.into(),
            Json::String(text) => Value::string(text),
            Json::Array(items) => Value::of(View::JsonArray(items)),
            Json::Object(map) => Value::of(View::JsonObject(map)),
        }
    }
}

impl<'a> Value<'a> {
    /// `integer` with all its digits if it fits 64 bits, and else the nearest double.
    pub fn integer(integer: i128) -> Self {
        let exact =
            u64::try_from(integer).map(Self::from).or(i64::try_from(integer).map(Self::from));
        exact.unwrap_or(Self::number(integer as f64))
    }

    /// A string that is checked now for being ASCII, as it will be read many times.
    #[inline]
    pub fn scanned_string(text: &'a str) -> Self {
        Self::marked_string(text, text.is_ascii())
    }

    /// An array of `items`.
    #[inline]
    pub fn array(items: &'a [Value<'a>]) -> Self {
        Self::of(View::Array(items))
    }

    /// An object that the engine built.
    #[inline]
    pub fn record(record: Record<'a>) -> Self {
        Self::of(View::Record(record))
    }

    /// A function of the dialect.
    pub fn builtin(builtin: &'static Builtin) -> Self {
        Self::of(View::Builtin(builtin))
    }

    /// An APL colour, from `0xRRGGBBAA`.
    #[inline]
    pub fn color(rgba: u32) -> Self {
        Self::of(View::Color(rgba))
    }

    /// An APL dimension.
    #[inline]
    pub fn dimension(dimension: Dimension) -> Self {
        Self::of(View::Dimension(dimension))
    }

    /// The number as a double, without coercion.
    #[inline]
    pub fn as_number(self) -> Option<f64> {
        #[cold]
        fn widely(value: Value<'_>) -> Option<f64> {
            if let View::Integer(integer) = value.view() { Some(integer.to_f64()) } else { None }
        }
        if self.is_plain() { self.as_double() } else { widely(self) }
    }

    /// The exact order of two numbers; none if either is NaN or no number.
    #[inline]
    pub fn numeric_order(self, other: Value<'_>) -> Option<Ordering> {
        match (self.as_double(), other.as_double()) {
            (Some(a), Some(b)) => a.partial_cmp(&b),
            _ => self.wide_order(other),
        }
    }

    /// The same, where they are not both doubles.
    #[inline(never)]
    fn wide_order(self, other: Value<'_>) -> Option<Ordering> {
        match (self.view(), other.view()) {
            (View::Integer(a), View::Integer(b)) => Some(a.exact().cmp(&b.exact())),
            (View::Integer(a), View::Number(b)) => a.order(b),
            (View::Number(a), View::Integer(b)) => b.order(a).map(Ordering::reverse),
            _ => None,
        }
    }

    /// The array, in either representation.
    #[inline]
    pub fn as_array(self) -> Option<Array<'a>> {
        self.as_built_array().map(Array::Built).or_else(|| self.as_json_array().map(Array::Json))
    }

    /// Whether this is an object, in any representation.
    #[inline]
    pub fn is_object(self) -> bool {
        matches!(self.view(), View::Record(_) | View::JsonObject(_)) || self.is_lazy()
    }

    /// Whether this is an object whose fields only the host can fetch.
    #[inline]
    pub fn is_lazy(self) -> bool {
        matches!(self.view(), View::Lent(_) | View::Kept(_))
    }

    /// Whether this is a function.
    pub fn is_function(self) -> bool {
        matches!(self.view(), View::Builtin(_) | View::Function(_))
    }

    /// The string, if it begins with `@` as the name of an APL resource does.
    #[inline]
    pub fn resource_name(self) -> Option<&'a str> {
        self.as_str().filter(|text| text.as_bytes().first() == Some(&b'@'))
    }

    /// This value, or `null` for none.
    #[inline]
    #[must_use]
    pub fn or_null(self) -> Self {
        if self.is_present() { self } else { Value::NULL }
    }

    /// The name of its type, as JSON-e's `typeof` has it.
    pub fn type_name(self) -> &'static str {
        match self.view() {
            View::Absent => "nothing",
            View::Null => "null",
            View::Bool(_) => "boolean",
            View::Number(_) | View::Integer(_) => "number",
            View::String(_) => "string",
            View::Array(_) | View::JsonArray(_) => "array",
            View::Record(_) | View::JsonObject(_) | View::Lent(_) | View::Kept(_) => "object",
            View::Builtin(_) | View::Function(_) => "function",
            View::Color(_) => "color",
            View::Dimension(_) => "dimension",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Ordering::{Equal, Greater, Less};

    #[test]
    fn wide_integers_are_ordered_exactly() {
        let two_to_63 = Value::number(9_223_372_036_854_775_808.0);
        let cases = [
            (
                Value::from(1_234_567_890_123_456_789_u64),
                1_234_567_890_123_456_788_u64.into(),
                Greater,
            ),
            (Value::from((1_u64 << 53) + 1), (1_u64 << 53).into(), Greater),
            (Value::from(i64::MAX), two_to_63, Less),
            (Value::from(1_u64 << 63), two_to_63, Equal),
            (Value::from(u64::MAX), Value::number(f64::INFINITY), Less),
            (Value::from(i64::MIN), (i64::MIN + 1).into(), Less),
            (Value::from(i64::MIN), u64::MAX.into(), Less),
        ];
        for (a, b, order) in cases {
            assert_eq!(a.numeric_order(b), Some(order), "{a:?} against {b:?}");
            assert_eq!(b.numeric_order(a), Some(order.reverse()), "{b:?} against {a:?}");
        }
        assert_eq!(Value::from(u64::MAX).numeric_order(Value::number(f64::NAN)), None);
    }

    #[test]
    fn only_values_that_borrow_nothing_detach() {
        let json = serde_json::json!({"list": [1]});
        for value in [Value::string(""), Value::array(&[]), (&json).into(), (&json["list"]).into()]
        {
            assert!(value.detached().is_none(), "{value:?}");
        }
        for value in
            [Value::NULL, u64::MAX.into(), Value::color(7), Value::dimension(Dimension::Auto)]
        {
            assert_eq!(format!("{:?}", value.detached().unwrap()), format!("{value:?}"));
        }
    }
}

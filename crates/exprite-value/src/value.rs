//! The one value type of all dialects.

use crate::{Array, Builtin, HostFunction, HostObject, Json, JsonMap, Record};
use std::fmt;
use std::sync::Arc;

/// A value that borrows from the host's data, a program's constants or an arena, and owns nothing.
#[derive(Clone, Copy, Default)]
// With a whole word for its tag, a value is copied as three words rather than byte by byte.
#[repr(u64)]
pub enum Value<'a> {
    /// No value: an unset slot, or what a false `$if` leaves. Operators never see it.
    #[default]
    Absent,
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A number.
    Number(f64),
    /// A number that keeps its digits until something computes with it.
    Integer(WideInteger),
    /// A string.
    String(&'a str),
    /// An array that the engine built.
    Array(&'a [Value<'a>]),
    /// An array in the host's JSON.
    JsonArray(&'a [Json]),
    /// An object that the engine built.
    Record(Record<'a>),
    /// An object in the host's JSON.
    JsonObject(&'a JsonMap),
    /// A host object that is lent for one run.
    Lent(&'a dyn HostObject),
    /// A host object that can be kept.
    Shared(&'a Arc<dyn HostObject>),
    /// A function of the dialect.
    Builtin(&'static Builtin),
    /// A function of the host.
    Function(&'a Arc<dyn HostFunction>),
    /// An APL colour, as `0xRRGGBBAA`.
    Color(u32),
    /// An APL dimension.
    Dimension(Dimension),
}

// A tag and a slice. Sixteen bytes would take `unsafe` to pack a length beside the tag.
const _: () = assert!(size_of::<Value>() <= 24);

/// An APL dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    /// In display-independent pixels.
    Absolute(f64),
    /// In percent.
    Relative(f64),
    /// `auto`
    Auto,
}

/// A 64-bit integer too large for an `f64` to be sure of holding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideInteger {
    /// Above 2^53.
    Positive(u64),
    /// Below -2^53.
    Negative(i64),
}

impl WideInteger {
    /// Up to here, an `f64` holds every integer.
    pub const THRESHOLD: u64 = 1 << 53;

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Positive(integer) => integer as f64,
            Self::Negative(integer) => integer as f64,
        }
    }
}

impl From<u64> for Value<'_> {
    #[inline]
    fn from(integer: u64) -> Self {
        if integer <= WideInteger::THRESHOLD {
            Value::Number(integer as i64 as f64)
        } else {
            Value::Integer(WideInteger::Positive(integer))
        }
    }
}

impl From<i64> for Value<'_> {
    #[inline]
    fn from(integer: i64) -> Self {
        if integer.unsigned_abs() <= WideInteger::THRESHOLD {
            Value::Number(integer as f64)
        } else if integer > 0 {
            Value::Integer(WideInteger::Positive(integer.unsigned_abs()))
        } else {
            Value::Integer(WideInteger::Negative(integer))
        }
    }
}

impl From<usize> for Value<'_> {
    #[inline]
    fn from(count: usize) -> Self {
        Value::Number(count as f64)
    }
}

impl From<&serde_json::Number> for Value<'_> {
    #[inline]
    fn from(number: &serde_json::Number) -> Self {
        if let Some(integer) = number.as_u64() {
            integer.into()
        } else if let Some(integer) = number.as_i64() {
            integer.into()
        } else {
            Value::Number(number.as_f64().unwrap_or(f64::NAN))
        }
    }
}

impl<'a> From<&'a Json> for Value<'a> {
    #[inline]
    fn from(json: &'a Json) -> Self {
        match json {
            Json::Null => Value::Null,
            Json::Bool(flag) => Value::Bool(*flag),
            Json::Number(number) => number.into(),
            Json::String(text) => Value::String(text),
            Json::Array(items) => Value::JsonArray(items),
            Json::Object(map) => Value::JsonObject(map),
        }
    }
}

impl<'a> Value<'a> {
    /// The number, without coercion.
    #[inline]
    pub fn as_number(self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(number),
            Value::Integer(integer) => Some(integer.to_f64()),
            _ => None,
        }
    }

    /// The string, without coercion.
    #[inline]
    pub fn as_str(self) -> Option<&'a str> {
        match self {
            Value::String(text) => Some(text),
            _ => None,
        }
    }

    /// The array, in either representation.
    #[inline]
    pub fn as_array(self) -> Option<Array<'a>> {
        match self {
            Value::Array(items) => Some(Array::Built(items)),
            Value::JsonArray(items) => Some(Array::Json(items)),
            _ => None,
        }
    }

    /// Whether this is an object, in any representation.
    #[inline]
    pub fn is_object(self) -> bool {
        matches!(self, Value::Record(_) | Value::JsonObject(_) | Value::Lent(_) | Value::Shared(_))
    }

    /// Whether this is a function.
    pub fn is_function(self) -> bool {
        matches!(self, Value::Builtin(_) | Value::Function(_))
    }

    /// Whether this is anything but [`Value::Absent`].
    #[inline]
    pub fn is_present(self) -> bool {
        !matches!(self, Value::Absent)
    }

    /// This value, or `null` for none.
    #[inline]
    #[must_use]
    pub fn or_null(self) -> Self {
        if self.is_present() { self } else { Value::Null }
    }

    /// The truth of the values that all dialects agree on.
    #[inline]
    pub fn plain_truth(&self) -> Option<bool> {
        if let Value::Bool(flag) = *self {
            return Some(flag);
        }
        match *self {
            Value::Null => Some(false),
            Value::Number(number) => Some(number != 0.0),
            Value::String(text) => Some(!text.is_empty()),
            _ => None,
        }
    }

    /// The name of its type, as JSON-e's `typeof` has it.
    pub fn type_name(self) -> &'static str {
        match self {
            Value::Absent => "nothing",
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(_) | Value::Integer(_) => "number",
            Value::String(_) => "string",
            Value::Array(_) | Value::JsonArray(_) => "array",
            Value::Record(_) | Value::JsonObject(_) | Value::Lent(_) | Value::Shared(_) => "object",
            Value::Builtin(_) | Value::Function(_) => "function",
            Value::Color(_) => "color",
            Value::Dimension(_) => "dimension",
        }
    }

    /// A short phrase for an error message: `the string "a"`, `an array`.
    pub fn describe(self) -> String {
        match self {
            Value::Absent | Value::Null | Value::Bool(_) => format!("{self:?}"),
            _ if self.is_object() || self.as_array().is_some() => {
                format!("an {}", self.type_name())
            }
            _ => format!("the {} {self:?}", self.type_name()),
        }
    }
}

/// One short line whatever the size of the value, for messages and disassembly.
impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN_CHARS: usize = 40;
        let mut text = String::new();
        match *self {
            Value::String(whole) => {
                return match whole.char_indices().nth(SHOWN_CHARS) {
                    Some((cut, _)) => write!(f, "{:?}…", &whole[..cut]),
                    None => write!(f, "{whole:?}"),
                };
            }
            Value::Array(items) => return write!(f, "[{} items]", items.len()),
            Value::JsonArray(items) => return write!(f, "[{} items]", items.len()),
            Value::Record(record) => return write!(f, "{{{} keys}}", record.entries().len()),
            Value::JsonObject(map) => return write!(f, "{{{} keys}}", map.len()),
            Value::Builtin(builtin) => text.push_str(builtin.name),
            Value::Function(function) => text.push_str(function.name()),
            Value::Absent | Value::Null | Value::Lent(_) | Value::Shared(_) => {
                text.push_str(self.type_name());
            }
            Value::Color(_) | Value::Dimension(_) => crate::apl::write_scalar(*self, &mut text),
            Value::Bool(_) | Value::Number(_) | Value::Integer(_) => {
                crate::jsone::write_scalar(*self, &mut text);
            }
        }
        f.write_str(&text)
    }
}

//! What a program gives back.

use crate::Error;
use exprite_value::{self as inner, Json, WideInteger, exact_integer};
use serde::de::DeserializeOwned;
use std::fmt;

/// An APL dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Dimension {
    /// An absolute size, in display-independent pixels.
    Dp(f64),
    /// A relative size, in percent.
    Percent(f64),
    /// `auto`
    Auto,
}

/// The result of a run, borrowed from the program, the context and the data.
///
/// It has been checked against the [`Limits`](crate::Limits), so it is safe to print or convert.
/// It prints as compact JSON, and compares with Rust's booleans, numbers and strings.
///
/// ```
/// use exprite::{Dialect, Dimension, Engine};
///
/// let engine = Engine::new(Dialect::Apl);
/// let program = engine.compile("{'width': 50vw + 8, 'tags': ['a', 'b']}")?;
/// let mut context = engine.context();
/// let value = program.run(&mut context)?;
/// assert_eq!(value.get("width").unwrap().as_dimension(), Some(Dimension::Dp(520.0)));
/// assert_eq!(value.to_string(), r#"{"tags":["a","b"],"width":"520dp"}"#);
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Value<'a>(pub(crate) inner::Value<'a>);

impl<'a> Value<'a> {
    /// Whether it is `null`.
    #[inline]
    pub fn is_null(self) -> bool {
        matches!(self.0, inner::Value::Null)
    }

    /// Whether it is a function, which only an APL result can be.
    pub fn is_function(self) -> bool {
        self.0.is_function()
    }

    /// The boolean, if it is one.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        match self.0 {
            inner::Value::Bool(flag) => Some(flag),
            _ => None,
        }
    }

    /// The number, if it is one.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        self.0.as_number()
    }

    /// The number, if it is known to be exactly this integer.
    pub fn as_i64(self) -> Option<i64> {
        self.as_integer()?.try_into().ok()
    }

    /// The number, if it is known to be exactly this integer.
    pub fn as_u64(self) -> Option<u64> {
        self.as_integer()?.try_into().ok()
    }

    fn as_integer(self) -> Option<i128> {
        match self.0 {
            inner::Value::Number(number) => exact_integer(number).map(i128::from),
            inner::Value::Integer(WideInteger::Positive(integer)) => Some(integer.into()),
            inner::Value::Integer(WideInteger::Negative(integer)) => Some(integer.into()),
            _ => None,
        }
    }

    /// The string, if it is one.
    #[inline]
    pub fn as_str(self) -> Option<&'a str> {
        self.0.as_str()
    }

    /// The colour as `0xRRGGBBAA`, if it is one.
    pub fn as_color(self) -> Option<u32> {
        match self.0 {
            inner::Value::Color(color) => Some(color),
            _ => None,
        }
    }

    /// The dimension, if it is one.
    pub fn as_dimension(self) -> Option<Dimension> {
        let inner::Value::Dimension(dimension) = self.0 else { return None };
        Some(match dimension {
            inner::Dimension::Absolute(dp) => Dimension::Dp(dp),
            inner::Dimension::Relative(percent) => Dimension::Percent(percent),
            inner::Dimension::Auto => Dimension::Auto,
        })
    }

    /// The items, if it is an array.
    pub fn items(self) -> Option<impl ExactSizeIterator<Item = Value<'a>>> {
        Some(self.0.as_array()?.iter().map(Value))
    }

    /// The keys and values in order, if it is an object.
    pub fn entries(self) -> Option<impl Iterator<Item = (&'a str, Value<'a>)>> {
        Some(self.0.as_object()?.iter().map(|(key, value)| (key, Value(value))))
    }

    /// The value under `key`, if it is an object that has one.
    pub fn get(self, key: &str) -> Option<Value<'a>> {
        self.0.as_object()?.get(key).map(Value)
    }

    /// A copy as JSON. Colours and dimensions become their APL strings; functions, NaN and the
    /// infinities become `null`.
    pub fn to_json(self) -> Json {
        self.0.to_json()
    }

    /// A copy as any type that can be read from its [JSON](Self::to_json).
    pub fn deserialize<T: DeserializeOwned>(self) -> Result<T, Error> {
        crate::serde_support::from_json(self.to_json())
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::serde_support::to_text(*self).ok_or(fmt::Error)?)
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.items(), self.entries(), self.as_str()) {
            (Some(items), ..) => f.debug_list().entries(items).finish(),
            (_, Some(entries), _) => f.debug_map().entries(entries).finish(),
            (.., Some(text)) => text.fmt(f),
            _ => self.0.fmt(f),
        }
    }
}

macro_rules! compares_with {
    ($($other:ty => $accessor:ident),*) => {$(
        impl PartialEq<$other> for Value<'_> {
            #[inline]
            fn eq(&self, other: &$other) -> bool {
                self.$accessor() == Some((*other).into())
            }
        }
    )*};
}

compares_with!(bool => as_bool, f64 => as_f64, i32 => as_i64, i64 => as_i64, u64 => as_u64, &str => as_str);

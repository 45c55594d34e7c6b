//! What a program gives back.

use crate::engine::options::Dialect;
use crate::error::Error;
use exprite_value::{self as inner, Arena, Json, Limits, Runtime, Settings, View, exact_integer};
use serde::de::DeserializeOwned;
use std::fmt;
use std::sync::LazyLock;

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
/// It prints as compact JSON, and compares with other values and with Rust's booleans, numbers and strings.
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
        self.0.is_null()
    }

    /// Whether it is a function, which only an APL result can be.
    pub fn is_function(self) -> bool {
        self.0.is_function()
    }

    /// The name that the host gave it, if it is one of the host's functions.
    pub fn function_name(self) -> Option<&'a str> {
        if let View::Function(function) = self.0.view() { Some(function.name()) } else { None }
    }

    /// Whether it counts as true in `dialect`. An empty array or object does in APL, but not in JSON-e.
    #[inline]
    pub fn is_truthy(self, dialect: Dialect) -> bool {
        dialect.rules().is_truthy(self.0)
    }

    /// The boolean, if it is one.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        self.0.as_bool()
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
        match self.0.view() {
            View::Number(number) => exact_integer(number).map(i128::from),
            View::Integer(integer) => Some(integer.exact()),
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
        match self.0.view() {
            View::Color(color) => Some(color),
            _ => None,
        }
    }

    /// The dimension, if it is one.
    pub fn as_dimension(self) -> Option<Dimension> {
        let View::Dimension(dimension) = self.0.view() else { return None };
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

    /// The item at `position`, if it is an array that has one.
    pub fn item(self, position: usize) -> Option<Value<'a>> {
        self.0.as_array()?.get(position).map(Value)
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

    /// A copy as any type that can be read from its [JSON](Self::to_json), but with NaN and the
    /// infinities kept.
    #[inline]
    pub fn deserialize<T: DeserializeOwned>(self) -> Result<T, Error> {
        crate::data::serde_support::from_value(self.0)
            .map_err(|error| Error::input(format!("the result does not fit its type: {error}")))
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

/// Deep equality, as JSON-e's `==` has it: the order of keys does not count, and NaN equals nothing.
/// Nor does a value that nests deeper than the default limit.
impl<'b> PartialEq<Value<'b>> for Value<'_> {
    fn eq(&self, other: &Value<'b>) -> bool {
        static SETTINGS: LazyLock<Settings> =
            LazyLock::new(|| Settings::new(inner::Dialect::JsonE));
        let budget = Limits { work: usize::MAX, ..SETTINGS.limits() };
        let arena = Arena::default();
        Runtime::with_budget(&SETTINGS, &arena, budget).deep_equal(self.0, other.0).unwrap_or(false)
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

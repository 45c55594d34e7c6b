//! What a host hands in.

use crate::object::Adapter;
use crate::{Dimension, Error, Object, Value};
use exprite_value::{self as inner, Entry, HostObject, Json, Outcome, Runtime};
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

/// Anything that a host gives to the engine: a variable, a constant, a template, or what a function
/// returns.
///
/// Most Rust values convert to it with `into`, so it is rarely named: booleans, numbers, strings,
/// `serde_json::Value`s, `Option`s and `Vec`s of those, and an earlier [`Value`]. What is borrowed is
/// not copied. It also implements `Deserialize`, keeping keys in their order and refusing repeats.
///
/// ```
/// use exprite::{Data, Dialect, Dimension, Engine};
///
/// let engine = Engine::new(Dialect::Apl);
/// let mut context = engine.context();
/// context.set("tags", vec!["new", "sale"])?;
/// context.set("theme", Data::object([("ink", Data::color(0x336699ff)), ("gap", Dimension::Dp(8.0).into())]))?;
/// let label = engine.compile_text("${tags[-1]} in ${theme.ink}, ${theme.gap * 2} apart")?;
/// assert_eq!(label.run(&mut context)?, "sale in #336699ff, 16dp apart");
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone)]
pub struct Data<'a>(pub(crate) Repr<'a>);

#[derive(Clone)]
pub(crate) enum Repr<'a> {
    Value(inner::Value<'a>),
    String(String),
    Json(Cow<'a, Json>),
    Array(Vec<Data<'a>>),
    Object(Vec<(Cow<'a, str>, Data<'a>)>),
    Lent(&'a dyn Object),
    Shared(Arc<dyn HostObject>),
}

impl<'a> Data<'a> {
    /// `null`
    pub const NULL: Self = Self(Repr::Value(inner::Value::Null));

    /// An APL colour, from `0xRRGGBBAA`.
    pub fn color(rgba: u32) -> Self {
        Self(Repr::Value(inner::Value::Color(rgba)))
    }

    /// An array of `items`.
    pub fn array(items: impl IntoIterator<Item = impl Into<Data<'a>>>) -> Self {
        Self(Repr::Array(items.into_iter().map(Into::into).collect()))
    }

    /// An object of `entries`, in their order. A repeated key keeps its last value.
    pub fn object(
        entries: impl IntoIterator<Item = (impl Into<Cow<'a, str>>, impl Into<Data<'a>>)>,
    ) -> Self {
        Self(Repr::Object(
            entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect(),
        ))
    }

    /// An object whose fields are fetched when they are read, which a [`Context`](crate::Context)
    /// or an engine can keep.
    pub fn lazy(object: impl Object + 'static) -> Self {
        Self(Repr::Shared(Arc::new(Adapter(Box::new(object)))))
    }

    /// As [`lazy`](Self::lazy), but borrowed for a run. To keep it, a context must read every field.
    pub fn lazy_ref(object: &'a dyn Object) -> Self {
        Self(Repr::Lent(object))
    }

    /// Any `Serialize` type, in the shape that `serde_json` gives it.
    pub fn serialize(value: &(impl serde::Serialize + ?Sized)) -> Result<Self, Error> {
        crate::serde_support::to_json(value).map(Self::from)
    }

    /// The value itself, if nothing has to be built for it.
    #[inline]
    pub(crate) fn as_value(&self) -> Option<inner::Value<'_>> {
        match &self.0 {
            Repr::Value(value) => Some(*value),
            Repr::String(text) => Some(inner::Value::String(text)),
            Repr::Json(json) => Some((&**json).into()),
            Repr::Shared(object) => Some(inner::Value::Shared(object)),
            Repr::Array(_) | Repr::Object(_) | Repr::Lent(_) => None,
        }
    }

    /// The value itself, if this owns nothing.
    #[inline(always)]
    pub(crate) fn into_borrowed(self) -> Result<inner::Value<'a>, Self> {
        let value = match self.0 {
            Repr::Value(value) => value,
            Repr::Json(Cow::Borrowed(json)) => json.into(),
            _ => return Err(self),
        };
        // The compiler cannot see that there is nothing to drop.
        std::mem::forget(self);
        Ok(value)
    }

    /// A value for a run, with whatever is owned here moved to the run's arena.
    #[inline]
    pub(crate) fn place(self, runtime: &mut Runtime<'a>) -> Outcome<inner::Value<'a>> {
        match self.0 {
            Repr::Value(value) => Ok(value),
            owned => owned.place(runtime),
        }
    }
}

impl<'a> Repr<'a> {
    fn place(self, runtime: &mut Runtime<'a>) -> Outcome<inner::Value<'a>> {
        match self {
            Self::Value(value) => Ok(value),
            Self::String(text) => runtime.copy_str(&text).map(inner::Value::String),
            Self::Json(Cow::Borrowed(json)) => Ok(json.into()),
            Self::Json(Cow::Owned(json)) => runtime.import((&json).into()),
            Self::Shared(object) => runtime.import(inner::Value::Shared(&object)),
            Self::Lent(object) => {
                runtime.reserve(size_of::<&dyn Object>())?;
                Ok(inner::Value::Lent(runtime.arena.bump.alloc(Adapter(object))))
            }
            Self::Array(items) => runtime.nested(|runtime| {
                let mut placed = runtime.room_for(items.len())?;
                for item in items {
                    placed.push(item.place(runtime)?);
                }
                Ok(inner::Value::Array(placed.into_bump_slice()))
            }),
            Self::Object(entries) => runtime.nested(|runtime| {
                let mut placed = runtime.entries(entries.len())?;
                for (key, value) in entries {
                    let key = match key {
                        Cow::Borrowed(key) => key,
                        Cow::Owned(key) => runtime.copy_str(&key)?,
                    };
                    placed.push(Entry::new(key, value.place(runtime)?));
                }
                runtime.record(placed)
            }),
        }
    }
}

impl fmt::Debug for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0, self.as_value()) {
            (Repr::Array(items), _) => items.fmt(f),
            (Repr::Object(entries), _) => {
                f.debug_map().entries(entries.iter().map(|(k, v)| (k, v))).finish()
            }
            (_, Some(value)) => value.fmt(f),
            _ => f.write_str("object"),
        }
    }
}

macro_rules! from_plain {
    ($($from:ty => $convert:expr),* $(,)?) => {$(
        impl<'a> From<$from> for Data<'a> {
            #[inline]
            fn from(value: $from) -> Self {
                let convert: fn($from) -> inner::Value<'a> = $convert;
                Self(Repr::Value(convert(value)))
            }
        }
    )*};
}

from_plain! {
    () => |()| inner::Value::Null,
    bool => inner::Value::Bool,
    f64 => inner::Value::Number,
    f32 => |number| inner::Value::Number(number.into()),
    i32 => |number| inner::Value::Number(number.into()),
    u32 => |number| inner::Value::Number(number.into()),
    i16 => |number| inner::Value::Number(number.into()),
    u16 => |number| inner::Value::Number(number.into()),
    i8 => |number| inner::Value::Number(number.into()),
    u8 => |number| inner::Value::Number(number.into()),
    i64 => inner::Value::from,
    u64 => inner::Value::from,
    usize => |count| (count as u64).into(),
    &'a str => inner::Value::String,
    &'a String => |text| inner::Value::String(text),
    &'a inner::JsonMap => inner::Value::JsonObject,
    Value<'a> => |value| value.0,
    Dimension => |dimension| inner::Value::Dimension(match dimension {
        Dimension::Dp(dp) => inner::Dimension::Absolute(dp),
        Dimension::Percent(percent) => inner::Dimension::Relative(percent),
        Dimension::Auto => inner::Dimension::Auto,
    }),
}

impl From<String> for Data<'_> {
    fn from(text: String) -> Self {
        Self(Repr::String(text))
    }
}

impl<'a> From<Cow<'a, str>> for Data<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}

impl<'a> From<&'a Json> for Data<'a> {
    #[inline]
    fn from(json: &'a Json) -> Self {
        Self(Repr::Json(Cow::Borrowed(json)))
    }
}

impl From<Json> for Data<'_> {
    fn from(json: Json) -> Self {
        Self(Repr::Json(Cow::Owned(json)))
    }
}

impl<'a, T: Into<Data<'a>>> From<Option<T>> for Data<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, Into::into)
    }
}

impl<'a, T: Into<Data<'a>>> From<Vec<T>> for Data<'a> {
    fn from(items: Vec<T>) -> Self {
        Self::array(items)
    }
}

impl<'a> From<&'a Data<'_>> for Data<'a> {
    fn from(data: &'a Data<'_>) -> Self {
        match (&data.0, data.as_value()) {
            (Repr::Array(items), _) => Self::array(items),
            (Repr::Object(entries), _) => {
                Self::object(entries.iter().map(|(key, value)| (&**key, value)))
            }
            (_, Some(value)) => Self(Repr::Value(value)),
            (other, None) => Self(other.clone()),
        }
    }
}

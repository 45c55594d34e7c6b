//! The Rust types that convert to [`Data`].

use super::{Data, Repr};
use crate::data::value::{Dimension, Value};
use exprite_value::{self as inner, Json, JsonMap, View};
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

/// A type whose references convert to [`Data`] without a copy, as an item of a borrowed collection
/// must. Bounding the items by `&T: Into<Data>` instead would send type inference round in circles.
pub trait Lend {
    fn lend(&self) -> Data<'_>;
}

/// Types that are as cheap to copy as to borrow.
macro_rules! from_scalars {
    ($($from:ty => $convert:expr),* $(,)?) => {$(
        impl<'a> From<$from> for Data<'a> {
            #[inline]
            fn from(value: $from) -> Self {
                let convert: fn($from) -> inner::Value<'a> = $convert;
                Self(Repr::Value(convert(value)))
            }
        }

        impl<'a> From<&$from> for Data<'a> {
            #[inline]
            fn from(value: &$from) -> Self {
                (*value).into()
            }
        }
    )*};
}

from_scalars! {
    () => |()| inner::Value::NULL,
    bool => inner::Value::bool,
    f64 => inner::Value::number,
    f32 => |number| inner::Value::number(number.into()),
    i32 => |number| inner::Value::number(number.into()),
    u32 => |number| inner::Value::number(number.into()),
    i16 => |number| inner::Value::number(number.into()),
    u16 => |number| inner::Value::number(number.into()),
    i8 => |number| inner::Value::number(number.into()),
    u8 => |number| inner::Value::number(number.into()),
    i64 => inner::Value::from,
    u64 => inner::Value::from,
    isize => |number| (number as i64).into(),
    usize => |count| (count as u64).into(),
    &'a str => inner::Value::string,
    Value<'a> => |value| value.0,
    Dimension => |dimension| inner::Value::dimension(match dimension {
        Dimension::Dp(dp) => inner::Dimension::Absolute(dp),
        Dimension::Percent(percent) => inner::Dimension::Relative(percent),
        Dimension::Auto => inner::Dimension::Auto,
    }),
}

macro_rules! lend {
    ($($type:ty),*) => {$(
        impl Lend for $type {
            fn lend(&self) -> Data<'_> {
                self.into()
            }
        }
    )*};
}

lend!((), bool, f64, f32, i64, i32, i16, i8, isize, u64, u32, u16, u8, usize);
lend!(str, String, Json, JsonMap, Dimension, Value<'_>, Data<'_>);

impl<T: Lend + ?Sized> Lend for &T {
    fn lend(&self) -> Data<'_> {
        (**self).lend()
    }
}

impl From<String> for Data<'_> {
    fn from(text: String) -> Self {
        Self(Repr::String(text))
    }
}

impl<'a> From<&'a String> for Data<'a> {
    #[inline]
    fn from(text: &'a String) -> Self {
        text.as_str().into()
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
        Self(Repr::Value(json.into()))
    }
}

impl From<Json> for Data<'_> {
    fn from(json: Json) -> Self {
        Self(Repr::Json(json))
    }
}

impl<'a> From<&'a JsonMap> for Data<'a> {
    #[inline]
    fn from(map: &'a JsonMap) -> Self {
        Self(Repr::Value(inner::Value::of(View::JsonObject(map))))
    }
}

impl From<JsonMap> for Data<'_> {
    fn from(map: JsonMap) -> Self {
        Json::Object(map).into()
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

impl<'a, T: Into<Data<'a>>, const N: usize> From<[T; N]> for Data<'a> {
    fn from(items: [T; N]) -> Self {
        Self::array(items)
    }
}

impl<'a, K: Into<Cow<'a, str>>, T: Into<Data<'a>>> From<BTreeMap<K, T>> for Data<'a> {
    fn from(map: BTreeMap<K, T>) -> Self {
        Self::object(map)
    }
}

/// Its keys are sorted, so that results do not depend on the hasher.
impl<'a, K: Into<Cow<'a, str>>, T: Into<Data<'a>>, S> From<HashMap<K, T, S>> for Data<'a> {
    fn from(map: HashMap<K, T, S>) -> Self {
        sorted(map.into_iter().map(|(key, value)| (key.into(), value.into())))
    }
}

fn sorted<'a>(entries: impl Iterator<Item = (Cow<'a, str>, Data<'a>)>) -> Data<'a> {
    let mut entries: Vec<_> = entries.collect();
    entries.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    Data(Repr::Object(entries))
}

/// Collections whose references convert, if those of their items do.
macro_rules! from_borrowed {
    ($([$($generics:tt)*] $from:ty => |$name:ident| $convert:expr;)*) => {$(
        impl<T: Lend, $($generics)*> Lend for $from {
            fn lend(&self) -> Data<'_> {
                let $name = self;
                $convert
            }
        }

        impl<'a, T: Lend, $($generics)*> From<&'a $from> for Data<'a> {
            fn from(borrowed: &'a $from) -> Self {
                borrowed.lend()
            }
        }
    )*};
}

from_borrowed! {
    [] Option<T> => |option| option.as_ref().map(T::lend).into();
    [] [T] => |items| Data::array(items.iter().map(T::lend));
    [] Vec<T> => |items| items[..].lend();
    [const N: usize] [T; N] => |items| items[..].lend();
    [K: AsRef<str>] BTreeMap<K, T> => |map| Data::object(map.iter().map(|(key, value)| (key.as_ref(), value.lend())));
    [K: AsRef<str>, S] HashMap<K, T, S> => |map| sorted(map.iter().map(|(key, value)| (key.as_ref().into(), value.lend())));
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

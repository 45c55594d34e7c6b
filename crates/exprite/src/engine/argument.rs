//! The types that a host function can take.

use crate::data::value::{Dimension, Value};
use crate::sealed::Token;
use exprite_value::{Json, JsonMap};
use serde::de::DeserializeOwned;
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

/// A type that a host function can take: `bool`, the floats and integers, `&str`, `String`,
/// [`Dimension`], `serde_json::Value` and `Map`, [`Value`] for anything at all, [`Deserialized`] for
/// your own types, and `Vec`s, `Option`s, and `HashMap`s and `BTreeMap`s by `String` of those.
///
/// A value of another type fails the call; nothing is coerced. An `Option` accepts `null`, and may be
/// left out at the end.
#[diagnostic::on_unimplemented(
    message = "a host function cannot take `{Self}`",
    note = "it can take `bool`, the floats and integers, `&str`, `String`, `Dimension`, `serde_json::Value`, \
            `exprite::Value`, and `Vec`s, `Option`s and maps by `String` of those",
    note = "for a type of your own that implements `Deserialize`, take `exprite::Deserialized<T>`"
)]
pub trait Argument {
    #[doc(hidden)]
    type Borrowed<'a>;

    #[doc(hidden)]
    const OPTIONAL: bool = false;

    /// `value` as this type, or else a description of what it should have been.
    #[doc(hidden)]
    fn extract(value: Value<'_>, _: Token) -> Result<Self::Borrowed<'_>, Cow<'static, str>>;
}

macro_rules! arguments {
    ($($owner:ty as $borrowed:ty, $wanted:literal, $extract:expr;)*) => {$(
        impl Argument for $owner {
            type Borrowed<'a> = $borrowed;

            #[inline]
            fn extract<'a>(value: Value<'a>, _: Token) -> Result<Self::Borrowed<'a>, Cow<'static, str>> {
                let extract: fn(Value<'a>) -> Option<$borrowed> = $extract;
                extract(value).ok_or(Cow::Borrowed($wanted))
            }
        }
    )*};
}

#[inline]
fn narrowed<T: TryFrom<i64>>(value: Value<'_>) -> Option<T> {
    value.as_i64()?.try_into().ok()
}

arguments! {
    bool as bool, "a boolean", Value::as_bool;
    f64 as f64, "a number", Value::as_f64;
    f32 as f32, "a number", |value| Some(value.as_f64()? as f32);
    i64 as i64, "an integer", Value::as_i64;
    isize as isize, "an integer", narrowed;
    i32 as i32, "a 32-bit integer", narrowed;
    i16 as i16, "an integer from -32768 to 32767", narrowed;
    i8 as i8, "an integer from -128 to 127", narrowed;
    u64 as u64, "an integer of zero or more", Value::as_u64;
    usize as usize, "an integer of zero or more", |value| value.as_u64()?.try_into().ok();
    u32 as u32, "a 32-bit integer of zero or more", narrowed;
    u16 as u16, "an integer from 0 to 65535", narrowed;
    u8 as u8, "an integer from 0 to 255", narrowed;
    &str as &'a str, "a string", Value::as_str;
    String as String, "a string", |value| value.as_str().map(str::to_owned);
    Dimension as Dimension, "a dimension", Value::as_dimension;
    Json as Json, "any value", |value| Some(value.to_json());
    JsonMap as JsonMap, "an object", |value| Some(value.entries()?.map(|(key, field)| (key.to_owned(), field.to_json())).collect());
    Value<'_> as Value<'a>, "any value", Some;
}

impl<T: Argument> Argument for Option<T> {
    type Borrowed<'a> = Option<T::Borrowed<'a>>;
    const OPTIONAL: bool = true;

    fn extract(value: Value<'_>, _: Token) -> Result<Self::Borrowed<'_>, Cow<'static, str>> {
        if value.is_null() { Ok(None) } else { T::extract(value, Token).map(Some) }
    }
}

impl<T: Argument> Argument for Vec<T> {
    type Borrowed<'a> = Vec<T::Borrowed<'a>>;

    fn extract(value: Value<'_>, _: Token) -> Result<Self::Borrowed<'_>, Cow<'static, str>> {
        let items = value.items().ok_or("an array")?.enumerate();
        let extract = |(position, item)| {
            T::extract(item, Token)
                .map_err(|wanted| format!("an array with {wanted} as item {position}").into())
        };
        items.map(extract).collect()
    }
}

fn entries<'a, T: Argument, M: FromIterator<(String, T::Borrowed<'a>)>>(
    value: Value<'a>,
) -> Result<M, Cow<'static, str>> {
    let extract = |(key, field): (&str, _)| match T::extract(field, Token) {
        Ok(field) => Ok((key.to_owned(), field)),
        Err(wanted) => Err(format!("an object with {wanted} under {key:?}").into()),
    };
    value.entries().ok_or("an object")?.map(extract).collect()
}

impl<T: Argument> Argument for BTreeMap<String, T> {
    type Borrowed<'a> = BTreeMap<String, T::Borrowed<'a>>;

    fn extract(value: Value<'_>, _: Token) -> Result<Self::Borrowed<'_>, Cow<'static, str>> {
        entries::<T, _>(value)
    }
}

impl<T: Argument, S: BuildHasher + Default> Argument for HashMap<String, T, S> {
    type Borrowed<'a> = HashMap<String, T::Borrowed<'a>, S>;

    fn extract(value: Value<'_>, _: Token) -> Result<Self::Borrowed<'_>, Cow<'static, str>> {
        entries::<T, _>(value)
    }
}

/// An [`Argument`] of any type that implements `Deserialize`.
///
/// ```
/// use exprite::{Deserialized, Dialect, Engine};
///
/// #[derive(serde::Deserialize)]
/// struct Point {
///     x: f64,
///     y: f64,
/// }
///
/// let engine = Engine::builder(Dialect::JsonE)
///     .function("geo.length", |Deserialized(point): Deserialized<Point>| point.x.hypot(point.y))
///     .build()?;
/// assert_eq!(engine.compile("geo.length({x: 3, y: 4})")?.eval(&serde_json::json!({}))?, 5);
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deserialized<T>(pub T);

impl<T: DeserializeOwned> Argument for Deserialized<T> {
    type Borrowed<'a> = Self;

    fn extract(value: Value<'_>, _: Token) -> Result<Self, Cow<'static, str>> {
        let unfit = |error| format!("a value that fits its type ({error})").into();
        crate::data::serde_support::from_value(value.0).map(Self).map_err(unfit)
    }
}

//! Reading a `Deserialize` type straight from a value, as it would be read from the value's JSON.

use exprite_value::{Value, View, WideInteger, exact_integer};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;
use serde_json::{Error, Result};

type StaticName = &'static str;

#[inline]
pub(crate) fn from_value<T: DeserializeOwned>(value: Value<'_>) -> Result<T> {
    T::deserialize(ValueReader(value)).or_else(|_| with_path(value))
}

/// Reads `value` again, keeping track of the path for the error.
#[cold]
fn with_path<T: DeserializeOwned>(value: Value<'_>) -> Result<T> {
    serde_path_to_error::deserialize(ValueReader(value)).map_err(|error| {
        match error.path().iter().next() {
            Some(_) => Error::custom(format_args!("at `{}`: {}", error.path(), error.inner())),
            None => error.into_inner(),
        }
    })
}

#[derive(Clone, Copy)]
struct ValueReader<'a>(Value<'a>);

impl<'a> ValueReader<'a> {
    fn entries(self) -> impl Iterator<Item = (KeyReader<'a>, Self)> {
        let entries = self.0.as_object().into_iter().flat_map(|object| object.iter());
        entries.map(|(key, value)| (KeyReader(key), Self(value)))
    }

    fn visit_in_general<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        if let Some(array) = self.0.as_array() {
            SeqDeserializer::new(array.iter().map(Self)).deserialize_any(visitor)
        } else if self.0.is_object() {
            MapDeserializer::new(self.entries()).deserialize_any(visitor)
        } else {
            self.0.to_json().deserialize_any(visitor)
        }
    }
}

impl<'a> Deserializer<'a> for ValueReader<'a> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.0.view() {
            View::Bool(flag) => visitor.visit_bool(flag),
            View::String(text) => visitor.visit_borrowed_str(text),
            View::Integer(WideInteger::Positive(integer)) => visitor.visit_u64(integer),
            View::Integer(WideInteger::Negative(integer)) => visitor.visit_i64(integer),
            View::Number(number) => match exact_integer(number) {
                Some(integer @ 0..) => visitor.visit_u64(integer.unsigned_abs()),
                Some(integer) => visitor.visit_i64(integer),
                None => visitor.visit_f64(number),
            },
            _ => self.visit_in_general(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        if self.0.is_null() || self.0.is_function() {
            return visitor.visit_none();
        }
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: StaticName,
        visitor: V,
    ) -> Result<V::Value> {
        // Only `serde_json` knows how to feed its `RawValue`.
        if name.starts_with("$serde_json::") {
            return self.0.to_json().deserialize_newtype_struct(name, visitor);
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        name: StaticName,
        variants: &'static [StaticName],
        visitor: V,
    ) -> Result<V::Value> {
        if let Some(variant) = self.0.as_str() {
            return visitor.visit_enum(variant.into_deserializer());
        }
        if self.0.as_object().is_some_and(|object| object.len() == 1) {
            let entry = MapDeserializer::new(self.entries());
            return visitor.visit_enum(MapAccessDeserializer::new(entry));
        }
        self.0.to_json().deserialize_enum(name, variants, visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        <V: Visitor<'a>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier
    }
}

impl<'a> IntoDeserializer<'a, Error> for ValueReader<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A key, which may stand for a number, a boolean or a variant.
struct KeyReader<'a>(&'a str);

macro_rules! parse_key {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
            let mut parser = serde_json::Deserializer::from_str(self.0);
            let key = parser.$method(visitor).and_then(|key| parser.end().map(|()| key));
            // The parser would pass over white space, which makes a key another key.
            let key = key.ok().filter(|_| self.0.trim_ascii() == self.0);
            key.ok_or_else(|| Error::custom(format_args!("the key {:?} is of another type", self.0)))
        }
    )*};
}

impl<'a> Deserializer<'a> for KeyReader<'a> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_borrowed_str(self.0)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: StaticName,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: StaticName,
        _: &'static [StaticName],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self.0.into_deserializer())
    }

    parse_key! {
        deserialize_bool deserialize_f32 deserialize_f64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    forward_to_deserialize_any! {
        <V: Visitor<'a>>
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}

impl<'a> IntoDeserializer<'a, Error> for KeyReader<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

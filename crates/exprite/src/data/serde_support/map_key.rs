//! The text that `serde_json` gives the key of a map.

use serde::ser::{self, Impossible, Serialize, Serializer};
use std::fmt;

/// Calls `take` with the text of `key`.
#[inline]
pub(super) fn with_text<T>(
    key: &(impl Serialize + ?Sized),
    mut take: impl FnMut(&str) -> T,
) -> serde_json::Result<T> {
    key.serialize(PlainKey(&mut take)).or_else(|NotPlain| Ok(take(&other_text(key)?)))
}

/// Has `serde_json` itself spell `key`, or refuse it.
#[cold]
fn other_text(key: &(impl Serialize + ?Sized)) -> serde_json::Result<String> {
    let map = serde_json::value::Serializer.collect_map([(key, ())])?;
    Ok(map.as_object().and_then(|map| map.keys().next()).cloned().unwrap_or_default())
}

/// Hands the text of a string, an integer or a variant to its closure.
struct PlainKey<F>(F);

/// The key is of another type.
#[derive(Debug)]
struct NotPlain;

impl fmt::Display for NotPlain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key that is not plain")
    }
}

impl std::error::Error for NotPlain {}

impl ser::Error for NotPlain {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

macro_rules! spell {
    ($($method:ident($from:ty)),*) => {$(
        fn $method(self, key: $from) -> Result<T, NotPlain> {
            self.collect_str(&key)
        }
    )*};
}

macro_rules! decline {
    ($($method:ident$(<$value:ident>)?($($from:ty),*) -> $ok:ty;)*) => {$(
        fn $method$(<$value: Serialize + ?Sized>)?(self, $(_: $from),*) -> Result<$ok, NotPlain> {
            Err(NotPlain)
        }
    )*};
}

type StaticName = &'static str;
type Never<T> = Impossible<T, NotPlain>;

impl<T, F: FnOnce(&str) -> T> Serializer for PlainKey<F> {
    type Ok = T;
    type Error = NotPlain;
    type SerializeSeq = Never<T>;
    type SerializeTuple = Never<T>;
    type SerializeTupleStruct = Never<T>;
    type SerializeTupleVariant = Never<T>;
    type SerializeMap = Never<T>;
    type SerializeStruct = Never<T>;
    type SerializeStructVariant = Never<T>;

    #[inline]
    fn serialize_str(self, key: &str) -> Result<T, NotPlain> {
        Ok(self.0(key))
    }

    fn serialize_unit_variant(
        self,
        _: StaticName,
        _: u32,
        variant: StaticName,
    ) -> Result<T, NotPlain> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<V: Serialize + ?Sized>(
        self,
        _: StaticName,
        key: &V,
    ) -> Result<T, NotPlain> {
        key.serialize(self)
    }

    spell!(serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64));
    spell!(serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64));

    decline! {
        serialize_bool(bool) -> T;
        serialize_char(char) -> T;
        serialize_f32(f32) -> T;
        serialize_f64(f64) -> T;
        serialize_bytes(&[u8]) -> T;
        serialize_none() -> T;
        serialize_some<V>(&V) -> T;
        serialize_unit() -> T;
        serialize_unit_struct(StaticName) -> T;
        serialize_newtype_variant<V>(StaticName, u32, StaticName, &V) -> T;
        serialize_seq(Option<usize>) -> Never<T>;
        serialize_tuple(usize) -> Never<T>;
        serialize_tuple_struct(StaticName, usize) -> Never<T>;
        serialize_tuple_variant(StaticName, u32, StaticName, usize) -> Never<T>;
        serialize_map(Option<usize>) -> Never<T>;
        serialize_struct(StaticName, usize) -> Never<T>;
        serialize_struct_variant(StaticName, u32, StaticName, usize) -> Never<T>;
    }
}

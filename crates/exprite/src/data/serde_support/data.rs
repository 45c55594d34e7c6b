//! Making [`Data`] from any serde type or format.

use super::builder::ValueBuilder;
use super::number;
use crate::data::value::Value;
use crate::data::{Data, Repr};
use crate::error::Error;
use exprite_value::json::Selection;
use exprite_value::{self as inner, Arena};
use serde::Serialize;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;

impl Data<'_> {
    /// Any `Serialize` type, in the shape that `serde_json` gives it, but with NaN and the
    /// infinities kept.
    pub fn serialize(value: &(impl Serialize + ?Sized)) -> Result<Self, Error> {
        to_data(value)
    }
}

/// All of `value`. Its depth is checked by the engine that gets it.
fn to_data(value: &(impl Serialize + ?Sized)) -> Result<Data<'static>, Error> {
    let arena = Arena::default();
    let built = value.serialize(ValueBuilder::new(Selection::whole(), &arena, usize::MAX));
    built.map(owned).map_err(|refusal| refusal.into_error(usize::MAX))
}

fn owned(value: inner::Value<'_>) -> Data<'static> {
    match (value.as_array(), value.as_object(), value.as_str()) {
        (Some(array), ..) => Data::array(array.iter().map(owned)),
        (_, Some(object), _) => {
            Data::object(object.iter().map(|(key, field)| (key.to_owned(), owned(field))))
        }
        (.., Some(text)) => text.to_owned().into(),
        _ => value.detached().map(Value).into(),
    }
}

/// The data owns its strings, so it can come from a reader, or be a field of a type that has no lifetime.
impl<'de> Deserialize<'de> for Data<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DataVisitor)
    }
}

struct DataVisitor;

macro_rules! visit_plain {
    ($($method:ident($from:ty)),*) => {$(
        fn $method<E>(self, value: $from) -> Result<Data<'static>, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for DataVisitor {
    type Value = Data<'static>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_plain!(
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_string(String)
    );

    fn visit_i128<E: de::Error>(self, integer: i128) -> Result<Data<'static>, E> {
        number::of_wide(integer).map(|number| Value(number).into()).map_err(E::custom)
    }

    fn visit_u128<E: de::Error>(self, integer: u128) -> Result<Data<'static>, E> {
        number::of_wide(integer).map(|number| Value(number).into()).map_err(E::custom)
    }

    fn visit_str<E>(self, text: &str) -> Result<Data<'static>, E> {
        Ok(text.to_owned().into())
    }

    fn visit_unit<E>(self) -> Result<Data<'static>, E> {
        Ok(Data::NULL)
    }

    fn visit_none<E>(self) -> Result<Data<'static>, E> {
        Ok(Data::NULL)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Data<'static>, D::Error> {
        Data::deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Data<'static>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = sequence.next_element()? {
            items.push(item);
        }
        Ok(Data(Repr::Array(items)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Data<'static>, A::Error> {
        const SCANNED: usize = 16;
        let mut entries: Vec<(Cow<'static, str>, Data<'static>)> = Vec::new();
        let mut later_keys = None;
        while let Some(Data(key)) = map.next_key()? {
            let key = match key {
                Repr::String(key) => Cow::<str>::Owned(key),
                _ => return Err(de::Error::custom("a key must be a string")),
            };
            if number::is_marker(&key) && entries.is_empty() {
                let number = number::of_digits(&map.next_value::<String>()?);
                return number.map(|number| Value(number).into()).map_err(de::Error::custom);
            }
            let is_repeat =
                entries.iter().take(SCANNED).any(|(earlier, _)| inner::same_text(earlier, &key))
                    || entries.len() >= SCANNED
                        && !later_keys.get_or_insert_with(HashSet::new).insert(key.clone());
            if is_repeat {
                return Err(de::Error::custom(format_args!("duplicate key {key:?}")));
            }
            entries.push((key, map.next_value()?));
        }
        Ok(Data(Repr::Object(entries)))
    }
}

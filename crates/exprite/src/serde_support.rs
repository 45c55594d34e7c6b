//! Where values meet serde.

use crate::data::Repr;
use crate::{Data, Error, Value};
use exprite_value::{self as inner, Json, jsone};
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer};
use std::borrow::Cow;
use std::collections::HashSet;
use std::{fmt, io};

pub(crate) fn to_json(value: &(impl Serialize + ?Sized)) -> Result<Json, Error> {
    serde_json::to_value(value)
        .map_err(|error| Error::input(format!("cannot serialize the data: {error}")))
}

pub(crate) fn from_json<T: DeserializeOwned>(json: Json) -> Result<T, Error> {
    serde_json::from_value(json)
        .map_err(|error| Error::input(format!("the result does not fit its type: {error}")))
}

pub(crate) fn from_value<T: DeserializeOwned>(value: Value<'_>) -> Result<T, serde_json::Error> {
    serde_json::from_value(value.to_json())
}

/// Compact JSON, with numbers as JavaScript prints them.
pub(crate) fn to_text(value: Value<'_>) -> Option<String> {
    struct JavaScriptNumbers;

    impl serde_json::ser::Formatter for JavaScriptNumbers {
        fn write_f64<W: io::Write + ?Sized>(&mut self, out: &mut W, number: f64) -> io::Result<()> {
            let mut text = String::new();
            jsone::write_scalar(inner::Value::number(number), &mut text);
            out.write_all(text.as_bytes())
        }
    }

    let mut bytes = Vec::new();
    value
        .serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, JavaScriptNumbers))
        .ok()?;
    String::from_utf8(bytes).ok()
}

/// As its [JSON](Value::to_json), with keys in their order.
impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.items(), self.entries(), self.as_str()) {
            (Some(items), ..) => serializer.collect_seq(items),
            (_, Some(entries), _) => serializer.collect_map(entries),
            (.., Some(text)) => serializer.serialize_str(text),
            _ => self.to_json().serialize(serializer),
        }
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Data<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DataVisitor)
    }
}

struct DataVisitor;

macro_rules! visit_plain {
    ($($method:ident($from:ty)),*) => {$(
        fn $method<E>(self, value: $from) -> Result<Data<'de>, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for DataVisitor {
    type Value = Data<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_plain!(
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_string(String),
        visit_borrowed_str(&'de str)
    );

    fn visit_str<E>(self, text: &str) -> Result<Data<'de>, E> {
        Ok(text.to_owned().into())
    }

    fn visit_unit<E>(self) -> Result<Data<'de>, E> {
        Ok(Data::NULL)
    }

    fn visit_none<E>(self) -> Result<Data<'de>, E> {
        Ok(Data::NULL)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Data<'de>, D::Error> {
        Data::deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Data<'de>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = sequence.next_element()? {
            items.push(item);
        }
        Ok(Data(Repr::Array(items)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Data<'de>, A::Error> {
        const SCANNED: usize = 16;
        let mut entries: Vec<(Cow<'de, str>, Data<'de>)> = Vec::new();
        let mut later_keys = None;
        while let Some(Data(key)) = map.next_key()? {
            let key = match key {
                Repr::Value(key) if key.as_str().is_some() => {
                    Cow::Borrowed(key.as_str().unwrap_or_default())
                }
                Repr::String(key) => Cow::Owned(key),
                _ => return Err(de::Error::custom("a key must be a string")),
            };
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

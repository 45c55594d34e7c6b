//! Writing a value out.

use crate::data::value::Value;
use exprite_value::{self as inner, jsone};
use serde::{Serialize, Serializer};
use std::io;

/// Compact JSON, with numbers as JavaScript prints them.
fn to_text(value: Value<'_>) -> Option<String> {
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
            _ => match (self.as_u64(), self.as_i64(), self.as_f64()) {
                (Some(integer), ..) => serializer.serialize_u64(integer),
                (_, Some(integer), _) => serializer.serialize_i64(integer),
                (.., Some(number)) if number.is_finite() => serializer.serialize_f64(number),
                _ => self.to_json().serialize(serializer),
            },
        }
    }
}

impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&to_text(*self).ok_or(std::fmt::Error)?)
    }
}

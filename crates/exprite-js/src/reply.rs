//! Values and errors as JSON text, which JavaScript parses more quickly than it could build them.

use crate::host::Thrown;
use exprite::{Error, Value};
use std::error::Error as _;

/// What an export gives. JavaScript gets the description of an error as an exception.
pub type Reply = Result<String, String>;

pub fn quoted(text: &str) -> String {
    serde_json::to_string(text).unwrap_or_default()
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(","))
}

pub fn object<'k>(fields: impl IntoIterator<Item = (&'k str, String)>) -> String {
    let fields = fields.into_iter().map(|(key, field)| format!("{}:{field}", quoted(key)));
    format!("{{{}}}", Vec::from_iter(fields).join(","))
}

/// A pair of whether `value` is [tagged](tagged), and the value.
pub fn value(value: Value<'_>) -> String {
    if has_no_json(value) {
        return format!("[true,{}]", tagged(value));
    }
    let mut text = Vec::with_capacity(1024);
    text.extend(b"[false,");
    _ = serde_json::to_writer(&mut text, &value);
    text.push(b']');
    String::from_utf8(text).unwrap_or_default()
}

/// The tag and the text of a value that `JSON.parse` would not give back.
fn special(value: Value<'_>) -> Option<(&'static str, String)> {
    const FIRST_UNSAFE_INTEGER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    match value.as_f64() {
        Some(number) if number.abs() < FIRST_UNSAFE_INTEGER => None,
        Some(number) if !number.is_finite() => Some(("number", number.to_string().replace("inf", "Infinity"))),
        Some(_) => (value.as_i64().is_some() || value.as_u64().is_some()).then(|| ("integer", value.to_string())),
        None => value.is_function().then(|| ("function", value.function_name().unwrap_or_default().to_owned())),
    }
}

fn has_no_json(value: Value<'_>) -> bool {
    if value.as_str().is_some() {
        false
    } else if let Some(mut entries) = value.entries() {
        entries.any(|(_, field)| has_no_json(field))
    } else if let Some(mut items) = value.items() {
        items.any(has_no_json)
    } else {
        special(value).is_some()
    }
}

/// `value`, with each array and each [special] value in it as a pair of a tag and its content.
fn tagged(value: Value<'_>) -> String {
    if let Some(entries) = value.entries() {
        return object(entries.map(|(key, field)| (key, tagged(field))));
    }
    match (value.items(), special(value)) {
        (Some(items), _) => list([quoted("array"), list(items.map(tagged))]),
        (_, Some((tag, text))) => list([quoted(tag), quoted(&text)]),
        _ => serde_json::to_string(&value).unwrap_or_default(),
    }
}

/// What `lib/errors.ts` makes an exception of.
pub fn error(error: &Error) -> String {
    if let Some(Thrown(exception)) = error.source().and_then(|source| source.downcast_ref()) {
        return object([("thrown", exception.0.to_string())]);
    }
    let mut fields = serde_json::to_string(error).unwrap_or_default();
    fields.pop();
    format!("{fields},\"isInKey\":{}}}", error.is_in_key())
}

pub fn failure(cause: Error) -> String {
    error(&cause)
}

pub fn refusal(message: &str) -> String {
    object([("kind", quoted("input")), ("message", quoted(message))])
}

//! Values and errors as JSON text, which JavaScript parses more quickly than it could build them.

use crate::host::Thrown;
use exprite::{Error, Value};
use std::error::Error as _;
use std::fmt::Write;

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

/// A pair of whether `value` is [tagged], and the value.
pub fn value(value: Value<'_>) -> String {
    let mut text = String::with_capacity(4096);
    text.push_str("[false,");
    if write_plain(value, &mut text).is_none() {
        return format!("[true,{}]", tagged(value));
    }
    text.push(']');
    text
}

/// Writes `value` as JSON, unless something in it is [special].
fn write_plain(value: Value<'_>, out: &mut String) -> Option<()> {
    if let Some(text) = value.as_str() {
        write_string(text, out);
    } else if let Some(entries) = value.entries() {
        out.push('{');
        for (position, (key, field)) in entries.enumerate() {
            out.extend((position > 0).then_some(','));
            write_string(key, out);
            out.push(':');
            write_plain(field, out)?;
        }
        out.push('}');
    } else if let Some(items) = value.items() {
        out.push('[');
        for (position, item) in items.enumerate() {
            out.extend((position > 0).then_some(','));
            write_plain(item, out)?;
        }
        out.push(']');
    } else {
        special(value).is_none().then(|| write!(out, "{value}"))?.ok()?;
    }
    Some(())
}

/// Most strings need no escape, and looking at eight bytes at once shows that soonest.
fn write_string(text: &str, out: &mut String) {
    let each = |byte: u8| u64::from_ne_bytes([byte; 8]);
    let any_below = |word: u64, bound| word.wrapping_sub(each(bound)) & !word & each(0x80) != 0;
    let has_escape = |word: &[u8; 8]| {
        let word = u64::from_ne_bytes(*word);
        any_below(word, b' ') | any_below(word ^ each(b'"'), 1) | any_below(word ^ each(b'\\'), 1)
    };
    let (words, rest) = text.as_bytes().as_chunks();
    if words.iter().any(has_escape) || rest.iter().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'))
    {
        return out.push_str(&quoted(text));
    }
    out.push('"');
    out.push_str(text);
    out.push('"');
}

/// The tag and the text of a value that `JSON.parse` would not give back.
fn special(value: Value<'_>) -> Option<(&'static str, String)> {
    const FIRST_UNSAFE_INTEGER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    match value.as_f64() {
        Some(number) if number.abs() < FIRST_UNSAFE_INTEGER => None,
        Some(number) if !number.is_finite() => {
            Some(("number", number.to_string().replace("inf", "Infinity")))
        }
        Some(_) => (value.as_i64().is_some() || value.as_u64().is_some())
            .then(|| ("integer", value.to_string())),
        None => value
            .is_function()
            .then(|| ("function", value.function_name().unwrap_or_default().to_owned())),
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

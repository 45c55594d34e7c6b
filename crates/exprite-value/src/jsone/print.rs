//! Values as text, the way JavaScript writes them.

use super::utf16_order;
use crate::text::{write_integer, write_wide};
use crate::{Fault, Outcome, Runtime, Value};
use std::fmt::Write;

/// Writes a boolean, a number or `null`; anything else writes nothing.
#[inline]
pub fn write_scalar(value: Value<'_>, out: &mut String) {
    match value {
        Value::Null => out.push_str("null"),
        Value::Bool(flag) => out.push_str(if flag { "true" } else { "false" }),
        Value::Integer(integer) => write_wide(integer, out),
        Value::Number(number) if !write_integer(number, out) => {
            out.push_str(ryu_js::Buffer::new().format(number));
        }
        _ => {}
    }
}

/// Whether `value` may stand in a `${}`.
#[inline]
pub fn is_interpolable(value: Value<'_>) -> bool {
    matches!(
        value,
        Value::String(_) | Value::Number(_) | Value::Integer(_) | Value::Bool(_) | Value::Null
    )
}

pub(crate) fn interpolate<'a>(
    runtime: &mut Runtime<'a>,
    parts: &[Value<'a>],
) -> Outcome<Value<'a>> {
    if let [text @ Value::String(_)] = parts {
        return Ok(*text);
    }
    runtime.build_string(|runtime, out| {
        parts.iter().try_for_each(|&part| write_part(runtime, part, out))
    })
}

/// Writes `part` as `${}` and `join` do, where `null` is empty.
#[inline]
pub(super) fn write_part(
    runtime: &mut Runtime<'_>,
    part: Value<'_>,
    out: &mut String,
) -> Outcome<()> {
    match part {
        Value::String(text) => runtime.push(out, text),
        Value::Null => Ok(()),
        _ if is_interpolable(part) => {
            write_scalar(part, out);
            runtime.spend(4)?;
            runtime.push(out, "")
        }
        _ => Err(Box::new(Fault::Interpolation { found: part.describe() })),
    }
}

/// `$json`: compact, with sorted keys.
pub(crate) fn stringify<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    let value = runtime.finish(value)?;
    runtime.build_string(|runtime, out| write_json(runtime, value, out))
}

fn write_json<'a>(runtime: &mut Runtime<'a>, value: Value<'a>, out: &mut String) -> Outcome<()> {
    if let Some(array) = value.as_array() {
        out.push('[');
        for (position, item) in array.iter().enumerate() {
            runtime.push(out, if position > 0 { "," } else { "" })?;
            write_json(runtime, item, out)?;
        }
        out.push(']');
    } else if let Some(object) = value.as_object() {
        let mut entries: Vec<_> = object.iter().collect();
        runtime.spend_sorting(entries.len(), entries.iter().map(|(key, _)| key.len()).sum())?;
        entries.sort_unstable_by(|(a, _), (b, _)| utf16_order(a, b));
        out.push('{');
        for (position, (key, field)) in entries.into_iter().enumerate() {
            runtime.push(out, if position > 0 { "," } else { "" })?;
            write_quoted(runtime, key, out)?;
            out.push(':');
            write_json(runtime, field, out)?;
        }
        out.push('}');
    } else if let Value::String(text) = value {
        write_quoted(runtime, text, out)?;
    } else {
        runtime.spend(4)?;
        write_scalar(value, out);
    }
    Ok(())
}

fn write_quoted(runtime: &mut Runtime<'_>, mut text: &str, out: &mut String) -> Outcome<()> {
    runtime.scan(text.len())?;
    out.push('"');
    while let Some(at) = text.bytes().position(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
        runtime.spend(4)?;
        runtime.push(out, &text[..at])?;
        match text.as_bytes()[at] {
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            0x08 => out.push_str("\\b"),
            0x0c => out.push_str("\\f"),
            byte @ (b'"' | b'\\') => out.extend(['\\', char::from(byte)]),
            control => _ = write!(out, "\\u{control:04x}"),
        }
        text = &text[at + 1..];
    }
    runtime.push(out, text)?;
    out.push('"');
    Ok(())
}

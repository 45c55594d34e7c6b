//! The coercion table.

use super::{color, numeric_text};
use crate::text::{write_integer, write_wide};
use crate::{AplRules, Dimension, Outcome, Runtime, Value};
use std::fmt::Write;

/// A type that any value can be turned into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Coercion {
    Boolean,
    Number,
    String,
    Color,
    Dimension,
}

pub(crate) fn coerce<'a>(
    runtime: &mut Runtime<'a>,
    to: Coercion,
    value: Value<'a>,
) -> Outcome<Value<'a>> {
    let dialect = runtime.settings.dialect;
    if to != Coercion::String {
        runtime.spend(value.as_str().map_or(0, str::len))?;
    }
    Ok(match to {
        Coercion::Boolean => Value::Bool(dialect.is_truthy(value)),
        Coercion::Number if matches!(value, Value::Integer(_)) => value,
        Coercion::Number => Value::Number(to_number(dialect.apl_rules(), value)),
        Coercion::String => Value::String(to_str(runtime, value)?),
        Coercion::Color => Value::Color(match value {
            Value::Color(color) => color,
            Value::String(text) => color::parse(text).unwrap_or(0),
            _ => value.as_number().map_or(0, |number| number as i64 as u32),
        }),
        Coercion::Dimension => Value::Dimension(match value {
            Value::Dimension(dimension) => dimension,
            Value::String(text) => {
                runtime.settings.viewport.parse(text).unwrap_or(Dimension::Absolute(0.0))
            }
            _ => Dimension::Absolute(value.as_number().unwrap_or(0.0)),
        }),
    })
}

/// The truth of what [`Value::plain_truth`] leaves open.
pub(crate) fn is_truthy(value: Value<'_>) -> bool {
    match value {
        Value::Dimension(Dimension::Absolute(size) | Dimension::Relative(size)) => size != 0.0,
        _ => true,
    }
}

#[inline]
pub(super) fn to_number(rules: &AplRules, value: Value<'_>) -> f64 {
    let number = match value {
        Value::Number(number) | Value::Dimension(Dimension::Absolute(number)) => Some(number),
        Value::Integer(integer) => Some(integer.to_f64()),
        Value::Bool(flag) => Some(flag.into()),
        Value::Dimension(Dimension::Relative(percent)) if rules.percent_is_fraction => {
            Some(percent / 100.0)
        }
        Value::String(text) => numeric_text::number(rules, text),
        _ => None,
    };
    number.unwrap_or(if rules.nan_for_non_numbers { f64::NAN } else { 0.0 })
}

/// Numbers round, and strings are read in `radix`.
pub(super) fn to_integer(value: Value<'_>, radix: u32) -> i64 {
    match value {
        Value::Dimension(Dimension::Absolute(dp)) => dp.round() as i64,
        Value::Bool(flag) => flag.into(),
        Value::String(text) => numeric_text::integer(text, radix),
        _ => value.as_number().map_or(0, |number| number.round() as i64),
    }
}

#[inline]
pub(super) fn to_str<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<&'a str> {
    match value {
        Value::String(text) => Ok(text),
        _ => Ok(concatenate(runtime, &[value])?.as_str().unwrap_or_default()),
    }
}

/// Writes a boolean, a number, a colour or a dimension; anything else writes nothing.
#[inline]
pub fn write_scalar(value: Value<'_>, out: &mut String) {
    match value {
        Value::Bool(flag) => out.push_str(if flag { "true" } else { "false" }),
        Value::Number(number) => write_number(number, out),
        Value::Integer(integer) => write_wide(integer, out),
        Value::Color(color) => _ = write!(out, "#{color:08x}"),
        Value::Dimension(Dimension::Auto) => out.push_str("auto"),
        Value::Dimension(Dimension::Absolute(dp)) => {
            write_number(dp, out);
            out.push_str("dp");
        }
        Value::Dimension(Dimension::Relative(percent)) => {
            write_number(percent, out);
            out.push('%');
        }
        _ => {}
    }
}

/// Up to six decimal places, without trailing zeros.
fn write_number(number: f64, out: &mut String) {
    if write_integer(number, out) {
        return;
    }
    if number.is_nan() {
        return out.push_str("nan");
    }
    if number.is_infinite() || number.fract() == 0.0 {
        _ = write!(out, "{number:.0}");
        return;
    }
    if number < 0.0 {
        out.push('-');
    }
    let millionths = (number.abs().fract() * 1e6).round() as i64;
    crate::calendar::write_padded(number.abs() as i64 + millionths / 1_000_000, 1, out);
    if millionths % 1_000_000 != 0 {
        out.push('.');
        crate::calendar::write_padded(millionths, 6, out);
        out.truncate(out.trim_end_matches('0').len());
    }
}

/// The parts as one string.
pub(crate) fn concatenate<'a>(
    runtime: &mut Runtime<'a>,
    parts: &[Value<'a>],
) -> Outcome<Value<'a>> {
    runtime.build_string(|runtime, out| {
        parts.iter().try_for_each(|&part| {
            let before = out.len();
            write_scalar(part, out);
            runtime.spend(out.len() - before)?;
            runtime.push(out, part.as_str().unwrap_or_default())
        })
    })
}

/// The parts as a device joins them: in pairs from the right, where an empty string leaves the
/// other of its pair as it is.
pub(crate) fn merge<'a>(runtime: &mut Runtime<'a>, parts: &[Value<'a>]) -> Outcome<Value<'a>> {
    let is_empty = |value: Value<'_>| matches!(value, Value::String(""));
    let prints_nothing = |value: Value<'_>| {
        matches!(value, Value::Null)
            || value.as_array().is_some()
            || value.is_object()
            || value.is_function()
    };
    let mut merged = Value::String("");
    for &part in parts.iter().rev().filter(|&&part| !is_empty(part)) {
        merged = match merged {
            _ if is_empty(merged) => part,
            _ if prints_nothing(merged) && prints_nothing(part) => Value::String(""),
            _ => return concatenate(runtime, parts),
        };
    }
    Ok(merged)
}

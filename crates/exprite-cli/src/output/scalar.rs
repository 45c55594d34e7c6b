//! Values other than arrays and objects, in forms that JSON and YAML share.

use super::style::{Format, OutputStyle};
use exprite::{Dimension, Value};
use std::io::{self, Write};

pub fn write(out: &mut impl Write, value: Value<'_>, style: OutputStyle) -> io::Result<()> {
    if let Some(flag) = value.as_bool() {
        out.write_all(if flag { b"true" } else { b"false" })
    } else if let Some(text) = value.as_str() {
        write_string(out, text)
    } else if let Some(integer) = value.as_i64() {
        out.write_all(itoa::Buffer::new().format(integer).as_bytes())
    } else if let Some(integer) = value.as_u64() {
        out.write_all(itoa::Buffer::new().format(integer).as_bytes())
    } else if let Some(number) = value.as_f64() {
        write_float(out, number, style)
    } else if value.is_null() {
        out.write_all(b"null")
    } else if style.typed {
        write_typed(out, value, style)
    } else {
        write!(out, "{value}")
    }
}

pub fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

fn write_float(out: &mut impl Write, number: f64, style: OutputStyle) -> io::Result<()> {
    let mut buffer = ryu_js::Buffer::new();
    let text = buffer.format(number);
    if !number.is_finite() {
        return if style.typed {
            write!(out, r#"{{"$number":"{text}"}}"#)
        } else {
            out.write_all(b"null")
        };
    }
    // YAML 1.1 takes a number with an exponent for a string, unless it also has a point.
    if style.format == Format::Yaml && !text.contains('.') {
        return out.write_all(text.replace('e', ".0e").as_bytes());
    }
    out.write_all(text.as_bytes())
}

/// Writes a dimension, a colour or a function as `--typed` asks.
fn write_typed(out: &mut impl Write, value: Value<'_>, style: OutputStyle) -> io::Result<()> {
    let mut write_size = |unit: &str, size: f64| {
        write!(out, r#"{{"${unit}":"#)?;
        write_float(out, size, style)?;
        out.write_all(b"}")
    };
    match value.as_dimension() {
        Some(Dimension::Dp(dp)) => write_size("dp", dp),
        Some(Dimension::Percent(percent)) => write_size("percent", percent),
        Some(_) => out.write_all(br#"{"$auto":true}"#),
        None if value.as_color().is_some() => write!(out, r#"{{"$color":{value}}}"#),
        None if value.is_function() => out.write_all(br#"{"$function":true}"#),
        None => write!(out, "{value}"),
    }
}

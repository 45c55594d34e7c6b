//! Values as text, the way JavaScript writes them.

use super::utf16_order;
use crate::operations::rounding::{nearest, small_whole};
use crate::text::digits::{exact_integer, write_millionths, write_padded, write_wide};
use crate::{AsciiOutput, Fault, Outcome, Runtime, TextWriter, Value, View};

/// Writes a boolean, a number or `null`; anything else writes nothing.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write_scalar(value: Value<'_>, out: &mut impl AsciiOutput) {
    match value.view() {
        View::Number(number) => write_number(number, out),
        View::Null => out.push_ascii("null"),
        View::Bool(flag) => out.push_ascii(if flag { "true" } else { "false" }),
        View::Integer(integer) => write_wide(integer, out),
        _ => {}
    }
}

/// Writes the shortest decimal that reads back as `number`.
#[inline(always)]
fn write_number(number: f64, out: &mut impl AsciiOutput) {
    // At most one decimal of fifteen digits reads as a given double, so if this one does, it is the
    // shortest. Prices and ratings are like that, and need no general search.
    let millionths = nearest(number.abs() * 1e6);
    if millionths < 1e15 && millionths / 1e6 == number.abs() {
        let millionths = small_whole(millionths);
        let fraction = (millionths % 1_000_000) as u32;
        return write_millionths(number < 0.0, (millionths / 1_000_000) as i64, fraction, out);
    }
    write_shortest(number, out);
}

#[inline(never)]
fn write_shortest(number: f64, out: &mut impl AsciiOutput) {
    match exact_integer(number) {
        Some(integer) => write_padded(integer, 1, out),
        None => out.push_ascii(ryu_js::Buffer::new().format(number)),
    }
}

/// The `parts` as one string, as `${}` writes them.
pub(crate) fn interpolate<'a>(
    runtime: &mut Runtime<'a>,
    parts: &[Value<'a>],
) -> Outcome<Value<'a>> {
    if let [text] = *parts
        && text.as_str().is_some()
    {
        return Ok(text);
    }
    let text = runtime.write_parts(parts.iter().copied(), write_other_part)?;
    let misfit = || parts.iter().position(|&part| part.as_str().is_none() && !is_other_part(part));
    match (!text.is_present()).then(misfit).flatten() {
        Some(position) => Err(Box::new(Fault::Interpolation(position, parts[position].into()))),
        None => Ok(text),
    }
}

/// What `${part}` gives for a `part` that is not a string; absent if it has no text.
#[inline(never)]
pub fn print<'a>(runtime: &mut Runtime<'a>, part: Value<'_>) -> Outcome<Value<'a>> {
    runtime.write_parts(std::iter::once(part), write_other_part)
}

#[inline(always)]
fn is_other_part(part: Value<'_>) -> bool {
    part.is_plain() || part.as_number().is_some()
}

/// Writes a `part` that is not a string as `${}` and `join` do, where `null` is empty. Says whether
/// it may stand there.
#[inline(never)]
pub fn write_other_part(part: Value<'_>, out: &mut TextWriter<'_>) -> bool {
    #[inline(never)]
    fn write_rest(part: Value<'_>, out: &mut TextWriter<'_>) -> bool {
        if !part.is_null() {
            write_scalar(part, out);
        }
        is_other_part(part)
    }
    let Some(number) = part.as_double() else { return write_rest(part, out) };
    write_number(number, out);
    true
}

/// `$json`: compact, with sorted keys.
pub(crate) fn stringify<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    let value = runtime.finish(value)?;
    runtime.build_string(|runtime, out| write_json(runtime, value, out))
}

fn write_json<'a>(
    runtime: &mut Runtime<'a>,
    value: Value<'a>,
    out: &mut TextWriter<'a>,
) -> Outcome<()> {
    runtime.spend(4)?;
    if let Some(array) = value.as_array() {
        out.push_ascii("[");
        for (position, item) in array.iter().enumerate() {
            out.push_ascii(if position > 0 { "," } else { "" });
            write_json(runtime, item, out)?;
        }
        out.push_ascii("]");
    } else if let Some(object) = value.as_object() {
        let mut entries = runtime.room_for(object.len())?;
        entries.extend(object.iter());
        runtime.spend_sorting(entries.len(), entries.iter().map(|(key, _)| key.len()).sum())?;
        entries.sort_unstable_by(|(a, _), (b, _)| utf16_order(a, b));
        out.push_ascii("{");
        for (position, (key, field)) in entries.into_iter().enumerate() {
            out.push_ascii(if position > 0 { "," } else { "" });
            write_quoted(runtime, key, out)?;
            out.push_ascii(":");
            write_json(runtime, field, out)?;
        }
        out.push_ascii("}");
    } else if let Some(text) = value.as_str() {
        write_quoted(runtime, text, out)?;
    } else {
        write_scalar(value, out);
    }
    Ok(())
}

fn write_quoted(
    runtime: &mut Runtime<'_>,
    mut text: &str,
    out: &mut TextWriter<'_>,
) -> Outcome<()> {
    const HEX_DIGITS: &str = "0123456789abcdef";
    runtime.scan(text.len())?;
    out.push_ascii("\"");
    while let Some(at) = text.bytes().position(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
        runtime.spend(4)?;
        out.push(&text[..at], false);
        match text.as_bytes()[at] {
            b'\n' => out.push_ascii("\\n"),
            b'\r' => out.push_ascii("\\r"),
            b'\t' => out.push_ascii("\\t"),
            0x08 => out.push_ascii("\\b"),
            0x0c => out.push_ascii("\\f"),
            b'"' => out.push_ascii("\\\""),
            b'\\' => out.push_ascii("\\\\"),
            control => {
                out.push_ascii(if control < 16 { "\\u000" } else { "\\u001" });
                out.push_ascii(&HEX_DIGITS[usize::from(control % 16)..][..1]);
            }
        }
        text = &text[at + 1..];
    }
    out.push(text, false);
    out.push_ascii("\"");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_decimals_print_as_the_general_search_prints_them() {
        let scaled =
            |digits: i64| [1e1, 1e2, 1e4, 1e6, 1e7, -1e3, 3.0].map(|scale| digits as f64 / scale);
        let numbers = (1..3000)
            .chain([999_999_999_999_999, 1_000_000_000_000_001, 123_456_789_012])
            .flat_map(scaled);
        for number in numbers.chain([0.1 + 0.2, 5e-324, 1e21, 1e300, f64::NAN, f64::INFINITY]) {
            let mut text = String::new();
            write_scalar(Value::number(number), &mut text);
            assert_eq!(text, ryu_js::Buffer::new().format(number));
        }
    }
}

//! The coercion table.

use super::{color, numeric_text};
use crate::text::digits::{nearest_small_integer, write_millionths, write_wide};
use crate::{AplRules, AsciiOutput, Dimension, Outcome, Runtime, Text, TextWriter, Value, View};

/// A type that any value can be turned into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coercion {
    /// The value's truth.
    Boolean,
    /// A number.
    Number,
    /// A string.
    String,
    /// A colour.
    Color,
    /// A dimension.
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
    Ok(match (to, value.view()) {
        (Coercion::Number, View::Integer(_))
        | (Coercion::Color, View::Color(_))
        | (Coercion::Dimension, View::Dimension(_)) => value,
        (Coercion::Boolean, _) => Value::bool(dialect.is_truthy(value)),
        (Coercion::Number, _) => Value::number(to_number(dialect.apl_rules(), value)),
        (Coercion::String, _) => to_text(runtime, value)?.into(),
        (Coercion::Color, View::String(text)) => Value::color(color::parse(text).unwrap_or(0)),
        (Coercion::Color, _) => {
            Value::color(value.as_number().map_or(0, |number| number as i64 as u32))
        }
        (Coercion::Dimension, View::String(text)) => Value::dimension(
            runtime.settings.viewport.parse(text).unwrap_or(Dimension::Absolute(0.0)),
        ),
        (Coercion::Dimension, _) => {
            Value::dimension(Dimension::Absolute(value.as_number().unwrap_or(0.0)))
        }
    })
}

/// The truth of what [`Value::fast_truth`] leaves open.
pub(crate) fn is_truthy(value: Value<'_>) -> bool {
    match value.view() {
        View::Dimension(Dimension::Absolute(size) | Dimension::Relative(size)) => size != 0.0,
        _ => true,
    }
}

pub(super) fn to_number(rules: &AplRules, value: Value<'_>) -> f64 {
    let number = match value.view() {
        View::Number(number) | View::Dimension(Dimension::Absolute(number)) => Some(number),
        View::Integer(integer) => Some(integer.to_f64()),
        View::Bool(flag) => Some(flag.into()),
        View::Dimension(Dimension::Relative(percent)) if rules.percent_is_fraction => {
            Some(percent / 100.0)
        }
        View::String(text) => numeric_text::number(rules, text),
        _ => None,
    };
    number.unwrap_or(if rules.nan_for_non_numbers { f64::NAN } else { 0.0 })
}

/// Numbers round, and strings are read in `radix`.
pub(super) fn to_integer(value: Value<'_>, radix: u32) -> i64 {
    match value.view() {
        View::Dimension(Dimension::Absolute(dp)) => dp.round() as i64,
        View::Bool(flag) => flag.into(),
        View::String(text) => numeric_text::integer(text, radix),
        _ => value.as_number().map_or(0, |number| number.round() as i64),
    }
}

#[inline]
pub(super) fn to_text<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Text<'a>> {
    #[inline(never)]
    fn written<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
        concatenate(runtime, &[value])
    }
    match value.as_text() {
        Some(text) => Ok(text),
        None => Ok(written(runtime, value)?.as_text().unwrap_or(Text::EMPTY)),
    }
}

/// Writes a boolean, a number, a colour or a dimension; anything else writes nothing.
#[inline(never)]
pub fn write_scalar(value: Value<'_>, out: &mut impl AsciiOutput) {
    const HEX_DIGITS: &str = "0123456789abcdef";
    match value.view() {
        View::Bool(flag) => out.push_ascii(if flag { "true" } else { "false" }),
        View::Number(number) => write_number_apart(number, out),
        View::Integer(integer) => write_wide(integer, out),
        View::Color(color) => {
            out.push_ascii("#");
            for shift in (0..32).step_by(4).rev() {
                out.push_ascii(&HEX_DIGITS[(color >> shift & 0xf) as usize..][..1]);
            }
        }
        View::Dimension(Dimension::Auto) => out.push_ascii("auto"),
        View::Dimension(Dimension::Absolute(dp)) => {
            write_number_apart(dp, out);
            out.push_ascii("dp");
        }
        View::Dimension(Dimension::Relative(percent)) => {
            write_number_apart(percent, out);
            out.push_ascii("%");
        }
        _ => {}
    }
}

/// Up to six decimal places, without trailing zeros.
#[inline(always)]
fn write_number(number: f64, out: &mut impl AsciiOutput) {
    #[cold]
    fn write_extreme(number: f64, out: &mut impl AsciiOutput) {
        out.push_ascii(&if number.is_nan() { "nan".to_owned() } else { format!("{number:.0}") });
    }
    if number.is_nan() || number.abs() > crate::WideInteger::THRESHOLD as f64 {
        return write_extreme(number, out);
    }
    let whole = number.abs() as i64;
    let millionths = (number.abs() - whole as f64) * 1e6;
    let nearest = nearest_small_integer(millionths);
    match nearest + i32::from(millionths - f64::from(nearest) == 0.5) {
        1_000_000 => write_number_apart((whole + 1) as f64 * number.signum(), out),
        rounded => write_millionths(number < 0.0, whole, rounded as u32, out),
    }
}

#[inline(never)]
fn write_number_apart(number: f64, out: &mut impl AsciiOutput) {
    write_number(number, out);
}

/// Writes a `part` that is not a string as it stands in one. Says whether it is present.
#[inline(never)]
pub fn write_other_part(part: Value<'_>, out: &mut TextWriter<'_>) -> bool {
    let Some(number) = part.as_double() else {
        write_scalar(part, out);
        return part.is_present();
    };
    write_number(number, out);
    true
}

/// The `parts` as one string.
#[inline]
pub(crate) fn concatenate<'a>(
    runtime: &mut Runtime<'a>,
    parts: &[Value<'a>],
) -> Outcome<Value<'a>> {
    runtime.write_parts(parts.iter().map(|part| part.or_null()), write_other_part)
}

/// The parts as a device joins them: in pairs from the right, where an empty string leaves the
/// other of its pair as it is.
pub(crate) fn join_bindings<'a>(
    runtime: &mut Runtime<'a>,
    parts: &[Value<'a>],
) -> Outcome<Value<'a>> {
    let is_empty = |value: Value<'_>| value.as_str() == Some("");
    let prints_nothing = |value: Value<'_>| {
        value.is_null() || value.as_array().is_some() || value.is_object() || value.is_function()
    };
    let mut joined = Value::string("");
    for &part in parts.iter().rev().filter(|&&part| !is_empty(part)) {
        joined = match joined {
            _ if is_empty(joined) => part,
            _ if prints_nothing(joined) && prints_nothing(part) => Value::string(""),
            _ => return concatenate(runtime, parts),
        };
    }
    Ok(joined)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fraction_that_rounds_up_to_one_carries_into_the_whole() {
        for (number, wanted) in [
            (0.999_999_6, "1"),
            (-7.999_999_6, "-8"),
            (999.999_999_6, "1000"),
            (7.999_999_4, "7.999999"),
        ] {
            let mut text = String::new();
            write_number(number, &mut text);
            assert_eq!(text, wanted);
        }
    }
}

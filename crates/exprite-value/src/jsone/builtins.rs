//! The built-in functions of JSON-e 4.8.4.

use super::access::as_whole;
use super::print::{is_interpolable, write_part, write_scalar};
use super::{NOW, time};
use crate::function::Call;
use crate::{Arity, Array, Builtin, Class, Fault, Outcome, Runtime, Value};

const ONE: Arity = Arity::exactly(1);

/// A function of one number that cannot fail.
macro_rules! numeric {
    ($name:ident) => {
        Builtin::new(stringify!($name), ONE, |call| Ok(Value::Number(number(call, 0)?.$name())))
            .with_shortcut(1, |x, _, _| x.$name())
    };
}

pub(crate) static BUILTINS: &[Builtin] = &[
    numeric!(abs),
    numeric!(ceil),
    numeric!(floor),
    Builtin::new("sqrt", ONE, sqrt).with_shortcut(1, |x, _, _| x.sqrt()),
    Builtin::new("min", Arity::at_least(1), |call| extreme(call, min))
        .with_shortcut(2, |a, b, _| min(a, b)),
    Builtin::new("max", Arity::at_least(1), |call| extreme(call, max))
        .with_shortcut(2, |a, b, _| max(a, b)),
    Builtin::new("range", Arity::between(2, 3), range),
    Builtin::new("lowercase", ONE, |call| call.runtime.change_case(string(call, 0)?, false)),
    Builtin::new("uppercase", ONE, |call| call.runtime.change_case(string(call, 0)?, true)),
    Builtin::new("strip", ONE, |call| strip(call, |text| text.trim_matches(is_space))),
    Builtin::new("lstrip", ONE, |call| strip(call, |text| text.trim_start_matches(is_space))),
    Builtin::new("rstrip", ONE, |call| strip(call, |text| text.trim_end_matches(is_space))),
    Builtin::new("split", Arity::exactly(2), split),
    Builtin::new("join", Arity::exactly(2), join),
    Builtin::new("str", ONE, to_string),
    Builtin::new("number", ONE, to_number),
    Builtin::new("len", ONE, len),
    Builtin::new("typeof", ONE, |call| Ok(Value::String(call.arguments[0].type_name()))),
    Builtin::new("fromNow", Arity::between(1, 2), from_now).impure(),
    Builtin::new("defined", ONE, defined).impure(),
];

/// For each first letter, the lengths of the built-ins' names as bits. Most names are none of them.
static LENGTHS: [u16; 32] = {
    let (mut lengths, mut at) = ([0; 32], 0);
    while at < BUILTINS.len() {
        let name = BUILTINS[at].name.as_bytes();
        lengths[name[0] as usize % 32] |= 1 << name.len();
        at += 1;
    }
    lengths
};

#[inline]
pub(crate) fn builtin(name: &str) -> Option<&'static Builtin> {
    let lengths = LENGTHS[usize::from(*name.as_bytes().first()?) % 32];
    if name.len() >= 16 || lengths >> name.len() & 1 == 0 {
        return None;
    }
    BUILTINS.iter().find(|builtin| builtin.name == name)
}

/// JavaScript's `\s`.
pub(super) fn is_space(c: char) -> bool {
    (c.is_whitespace() && c != '\u{85}') || c == '\u{feff}'
}

fn wrong(call: &Call<'_, '_>, position: usize, wanted: &'static str) -> Box<Fault> {
    Fault::argument(call.builtin.name, position, wanted, call.arguments[position])
}

fn number(call: &Call<'_, '_>, position: usize) -> Outcome<f64> {
    call.arguments[position].as_number().ok_or_else(|| wrong(call, position, "a number"))
}

fn whole(call: &Call<'_, '_>, position: usize) -> Outcome<f64> {
    as_whole(call.arguments[position]).ok_or_else(|| wrong(call, position, "an integer"))
}

fn string<'a>(call: &Call<'_, 'a>, position: usize) -> Outcome<&'a str> {
    call.arguments[position].as_str().ok_or_else(|| wrong(call, position, "a string"))
}

/// The second argument of `split` and `join`.
fn separator<'a>(call: &mut Call<'_, 'a>) -> Outcome<&'a str> {
    match call.arguments[1] {
        Value::String(text) => Ok(text),
        Value::Number(_) | Value::Integer(_) => {
            Ok(super::interpolate(call.runtime, &call.arguments[1..])?.as_str().unwrap_or_default())
        }
        _ => Err(wrong(call, 1, "a string or a number")),
    }
}

fn sqrt<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    match number(call, 0)? {
        number if number < 0.0 => Err(wrong(call, 0, "zero or more")),
        number => Ok(Value::Number(number.sqrt())),
    }
}

/// Unlike `f64::min`, this always puts -0 below 0, as JavaScript does.
fn min(a: f64, b: f64) -> f64 {
    std::cmp::min_by(a, b, f64::total_cmp)
}

fn max(a: f64, b: f64) -> f64 {
    std::cmp::max_by(a, b, f64::total_cmp)
}

fn extreme<'a>(call: &mut Call<'_, 'a>, pick: fn(f64, f64) -> f64) -> Outcome<Value<'a>> {
    (1..call.arguments.len())
        .try_fold(number(call, 0)?, |best, position| Ok(pick(best, number(call, position)?)))
        .map(Value::Number)
}

fn range<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (start, stop) = (whole(call, 0)?, whole(call, 1)?);
    let step = if call.arguments.len() > 2 { whole(call, 2)? } else { 1.0 };
    if step == 0.0 {
        return Err(wrong(call, 2, "an integer other than zero"));
    }
    call.runtime.range(start, stop, step)
}

fn strip<'a>(call: &mut Call<'_, 'a>, trim: fn(&str) -> &str) -> Outcome<Value<'a>> {
    let text = string(call, 0)?;
    let trimmed = trim(text);
    call.runtime.spend((text.len() - trimmed.len()) / 4)?;
    Ok(Value::String(trimmed))
}

fn split<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (text, separator) = (string(call, 0)?, separator(call)?);
    call.runtime.spend(text.len() + separator.len())?;
    // An empty pattern also matches at both ends.
    let ends = usize::from(separator.is_empty());
    let count = text.split(separator).count() - 2 * ends;
    let mut pieces = call.runtime.room_for(count)?;
    pieces.extend(text.split(separator).skip(ends).take(count).map(Value::String));
    Ok(Value::Array(pieces.into_bump_slice()))
}

fn join<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    fn write<'a>(
        runtime: &mut Runtime<'a>,
        items: Array<'a>,
        separator: &str,
        out: &mut String,
    ) -> Outcome<()> {
        for (position, item) in items.iter().enumerate() {
            runtime.push(out, if position > 0 { separator } else { "" })?;
            match item.as_array() {
                Some(inner) => runtime.nested(|runtime| write(runtime, inner, ",", out))?,
                None if is_interpolable(item) => write_part(runtime, item, out)?,
                None => {
                    return Err(Fault::argument("join", 0, "free of objects and functions", item));
                }
            }
        }
        Ok(())
    }
    let items = call.arguments[0].as_array().ok_or_else(|| wrong(call, 0, "an array"))?;
    let separator = separator(call)?;
    call.runtime.build_string(|runtime, out| write(runtime, items, separator, out))
}

fn to_string<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    match call.arguments[0] {
        text @ Value::String(_) => Ok(text),
        value if is_interpolable(value) => call.runtime.build_string(|_, out| {
            write_scalar(value, out);
            Ok(())
        }),
        _ => Err(wrong(call, 0, "a string, a number, a boolean or null")),
    }
}

/// JavaScript's `Number(text)`.
fn to_number<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?;
    call.runtime.spend(text.len() / 4)?;
    let text = text.trim_matches(is_space);
    let in_radix = |radix: u32| {
        text[2..].chars().try_fold(0.0, |number: f64, digit| {
            Some(number.mul_add(radix.into(), digit.to_digit(radix)?.into()))
        })
    };
    let number = match text.as_bytes() {
        [] => Some(0.0),
        [b'0', b'x' | b'X', _, ..] => in_radix(16),
        [b'0', b'o' | b'O', _, ..] => in_radix(8),
        [b'0', b'b' | b'B', _, ..] => in_radix(2),
        _ => text.parse().ok(),
    };
    let number = number.filter(|number| number.is_finite());
    number.map(Value::Number).ok_or_else(|| wrong(call, 0, "the text of a finite number"))
}

fn len<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    match (call.arguments[0], call.arguments[0].as_array()) {
        (_, Some(array)) => Ok(array.len().into()),
        (Value::String(text), _) => call.runtime.char_count(text).map(Value::from),
        _ => Err(wrong(call, 0, "a string or an array")),
    }
}

fn from_now<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let offset = string(call, 0)?;
    let from = if call.arguments.len() > 1 { string(call, 1)? } else { "" };
    let from =
        if from.is_empty() { call.scope.lookup(call.runtime, NOW)? } else { Value::String(from) };
    time::from_now(call.runtime, Class::Builtin, offset, from)
}

fn defined<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let name = string(call, 0)?;
    Ok(Value::Bool(call.scope.lookup(call.runtime, name)?.is_present()))
}

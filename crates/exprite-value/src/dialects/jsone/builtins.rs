//! The built-in functions of JSON-e 4.8.4.

use super::access::as_whole;
use super::operators::is_space;
use super::print::write_other_part;
use super::{NOW, time};
use crate::functions::Call;
use crate::memory::export::is_small_data;
use crate::operations::rounding::{ceil, floor};
use crate::text::search;
use crate::{
    Arity, Array, BadArgument, Builtin, Class, FastPath, Fault, Outcome, Runtime, Text, TextWriter,
    Value, View, WideInteger, finite,
};
use std::cmp::Ordering;
use std::convert::identity;

const ONE: Arity = Arity::exactly(1);

/// A function of one number that cannot fail, with what it does to a 64-bit integer.
macro_rules! numeric {
    ($name:literal, $function:expr, $on_integer:expr) => {
        Builtin::new($name, ONE, |call| match call.arguments[0].view() {
            View::Integer(integer) => Ok(Value::integer($on_integer(integer.exact()))),
            _ => Ok(Value::number($function(number(call, 0)?))),
        })
        .on_numbers(1, &|x, _| $function(x))
    };
}

pub(crate) static BUILTINS: &[Builtin] = &[
    numeric!("abs", f64::abs, i128::abs),
    numeric!("ceil", ceil, identity),
    numeric!("floor", floor, identity),
    Builtin::new("sqrt", ONE, sqrt).on_numbers(1, &|x: f64, _| x.sqrt()),
    Builtin::new("min", Arity::at_least(1), |call| extreme(call, min, Ordering::Less))
        .with_fast_path(Arity::at_least(2), FastPath::Numbers(&min)),
    Builtin::new("max", Arity::at_least(1), |call| extreme(call, max, Ordering::Greater))
        .with_fast_path(Arity::at_least(2), FastPath::Numbers(&max)),
    Builtin::new("range", Arity::between(2, 3), range),
    Builtin::new("lowercase", ONE, |call| call.runtime.change_case(string(call, 0)?, false))
        .with_fast_path(ONE, FastPath::ChangeCase { upper: false }),
    Builtin::new("uppercase", ONE, |call| call.runtime.change_case(string(call, 0)?, true))
        .with_fast_path(ONE, FastPath::ChangeCase { upper: true }),
    Builtin::new("strip", ONE, |call| strip(call, |text| text.trim_matches(is_space))),
    Builtin::new("lstrip", ONE, |call| strip(call, |text| text.trim_start_matches(is_space))),
    Builtin::new("rstrip", ONE, |call| strip(call, |text| text.trim_end_matches(is_space))),
    Builtin::new("split", Arity::exactly(2), split),
    Builtin::new("join", Arity::exactly(2), join),
    Builtin::new("str", ONE, to_string),
    Builtin::new("number", ONE, to_number),
    Builtin::new("len", ONE, |call| length(call.runtime, call.arguments[0]))
        .with_fast_path(ONE, FastPath::Length { of_arrays: true }),
    Builtin::new("typeof", ONE, |call| {
        Ok(Value::marked_string(call.arguments[0].type_name(), true))
    }),
    Builtin::new("fromNow", Arity::between(1, 2), from_now).impure(),
    Builtin::new("defined", ONE, defined).impure().with_fast_path(ONE, FastPath::Defined),
];

/// For each first letter, the lengths of the built-ins' names as bits. Most names are none of them.
static LENGTHS: [u16; 32] = {
    let mut lengths = [0; 32];
    let mut at = 0;
    while at < BUILTINS.len() {
        let name = BUILTINS[at].name.as_bytes();
        lengths[name[0] as usize % 32] |= 1 << name.len();
        at += 1;
    }
    lengths
};

#[inline]
pub(crate) fn builtin_position(name: &str) -> Option<usize> {
    let lengths = LENGTHS[usize::from(*name.as_bytes().first()?) % 32];
    if name.len() >= 16 || lengths >> name.len() & 1 == 0 {
        return None;
    }
    BUILTINS.iter().position(|builtin| builtin.name == name)
}

/// `defined`, which `has` calls in every dialect.
pub fn defined_builtin() -> &'static Builtin {
    &BUILTINS[builtin_position("defined").expect("it is among them")]
}

pub(crate) fn wrong(call: &Call<'_, '_>, position: usize, wanted: &'static str) -> Box<Fault> {
    Fault::argument(call.builtin.name, position, wanted, call.arguments[position])
}

/// The fault of an argument whose type is right.
pub(crate) fn unfit(call: &Call<'_, '_>, position: usize, wanted: &'static str) -> Box<Fault> {
    let function = call.builtin.name.into();
    let found = call.arguments[position].into();
    Box::new(Fault::ArgumentValue(BadArgument { function, position, wanted: wanted.into(), found }))
}

#[inline]
pub(crate) fn number(call: &Call<'_, '_>, position: usize) -> Outcome<f64> {
    call.arguments[position].as_number().ok_or_else(|| wrong(call, position, "a number"))
}

pub(crate) fn whole(call: &Call<'_, '_>, position: usize) -> Outcome<f64> {
    as_whole(call.arguments[position]).ok_or_else(|| wrong(call, position, "an integer"))
}

#[inline]
pub(crate) fn string<'a>(call: &Call<'_, 'a>, position: usize) -> Outcome<Text<'a>> {
    call.arguments[position].as_text().ok_or_else(|| wrong(call, position, "a string"))
}

/// The second argument of `split` and `join`.
#[inline(always)]
fn separator<'a>(call: &mut Call<'_, 'a>) -> Outcome<Text<'a>> {
    let mut separator = call.arguments[1];
    if separator.as_str().is_none() && separator.as_number().is_some() {
        separator = super::interpolate(call.runtime, &[separator])?;
    }
    separator.as_text().ok_or_else(|| wrong(call, 1, "a string or a number"))
}

fn sqrt<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    match number(call, 0)? {
        number if number < 0.0 => Err(unfit(call, 0, "zero or more")),
        number => Ok(Value::number(number.sqrt())),
    }
}

/// Unlike `f64::min`, this always puts -0 below 0, as JavaScript does.
#[inline(always)]
fn min(a: f64, b: f64) -> f64 {
    std::cmp::min_by(a, b, f64::total_cmp)
}

#[inline(always)]
fn max(a: f64, b: f64) -> f64 {
    std::cmp::max_by(a, b, f64::total_cmp)
}

/// `min` or `max`. A 64-bit integer that wins keeps all its digits.
fn extreme<'a>(
    call: &mut Call<'_, 'a>,
    pick: fn(f64, f64) -> f64,
    winning: Ordering,
) -> Outcome<Value<'a>> {
    let mut best = call.arguments[0];
    for (position, &other) in call.arguments.iter().enumerate() {
        number(call, position)?;
        best = match (best.as_double(), other.as_double()) {
            (Some(best), Some(other)) => Value::number(pick(best, other)),
            _ if other.numeric_order(best) == Some(winning) => other,
            _ => best,
        };
    }
    Ok(best)
}

fn range<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (start, stop) = (whole(call, 0)?, whole(call, 1)?);
    let step = if call.arguments.len() > 2 { whole(call, 2)? } else { 1.0 };
    if step == 0.0 {
        return Err(unfit(call, 2, "an integer other than zero"));
    }
    call.runtime.range(start, stop, step)
}

fn strip<'a>(call: &mut Call<'_, 'a>, trim: impl Fn(&str) -> &str) -> Outcome<Value<'a>> {
    let text = string(call, 0)?;
    let trimmed = trim(text.str);
    call.runtime.spend((text.str.len() - trimmed.len()) / 4)?;
    Ok(text.part(trimmed))
}

fn split<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?;
    let separator = separator(call)?.str;
    call.runtime.spend(text.str.len() + separator.len())?;
    if separator.is_empty() {
        let mut pieces = call.runtime.room_for(text.count(text.str))?;
        pieces.extend(text.str.split_inclusive(|_| true).map(|piece| text.part(piece)));
        return Ok(Value::array(pieces.into_bump_slice()));
    }
    let pieces =
        call.runtime.collect(search::split(text.str, separator).map(|piece| text.part(piece)))?;
    Ok(pieces.marked_small(is_small_data(text.str.len() + 1, text.str.len())))
}

fn join<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    fn write<'a>(
        runtime: &mut Runtime<'a>,
        items: Array<'a>,
        separator: Text<'_>,
        out: &mut TextWriter<'a>,
    ) -> Outcome<()> {
        const COMMA: Text<'_> = Text { str: ",", is_ascii: true };
        runtime.spend(4 * items.len())?;
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                out.push_text(separator);
            }
            if !out.push_value(item, write_other_part) {
                let unfit = || Fault::argument("join", 0, "free of objects and functions", item);
                let inner = item.as_array().ok_or_else(unfit)?;
                runtime.nested(|runtime| write(runtime, inner, COMMA, out))?;
            }
        }
        Ok(())
    }
    let items = call.arguments[0].as_array().ok_or_else(|| wrong(call, 0, "an array"))?;
    let separator = separator(call)?;
    call.runtime.build_string(|runtime, out| write(runtime, items, separator, out))
}

fn to_string<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let value = call.arguments[0];
    if value.as_str().is_some() {
        return Ok(value);
    }
    if !value.is_plain() && value.as_number().is_none() {
        return Err(wrong(call, 0, "a string, a number, a boolean or null"));
    }
    if value.is_null() {
        Ok(Value::marked_string("null", true))
    } else {
        super::print(call.runtime, value)
    }
}

/// JavaScript's `Number(text)`.
fn to_number<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?.str;
    call.runtime.spend(text.len() / 4)?;
    match text.trim_matches(is_space) {
        "" => Ok(Value::number(0.0)),
        text => spelt_number(text).ok_or_else(|| unfit(call, 0, "the text of a finite number")),
    }
}

/// The finite number that `text` spells in JavaScript. A 64-bit integer keeps its digits.
pub(crate) fn spelt_number(text: &str) -> Option<Value<'static>> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', _, ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', _, ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let add_digit = |number: f64, digit: char| {
        Some(number.mul_add(radix.into(), digit.to_digit(radix)?.into()))
    };
    let number =
        if radix == 10 { text.parse().ok()? } else { digits.chars().try_fold(0.0, add_digit)? };
    let may_be_rounded = number.abs() >= WideInteger::THRESHOLD as f64;
    let integer = may_be_rounded.then(|| i128::from_str_radix(digits, radix).ok()).flatten();
    integer.map(Value::integer).or_else(|| finite(number))
}

/// `len(value)`
#[inline]
fn length(runtime: &mut Runtime<'_>, value: Value<'_>) -> Outcome<Value<'static>> {
    if let Some(text) = value.as_text() {
        return runtime.char_count(text).map(Value::from);
    }
    let array =
        value.as_array().ok_or_else(|| Fault::argument("len", 0, "a string or an array", value))?;
    Ok(array.len().into())
}

fn from_now<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let offset = string(call, 0)?.str;
    let from = if call.arguments.len() > 1 { string(call, 1)?.str } else { "" };
    let from = if from.is_empty() { call.lookup(NOW)? } else { Value::string(from) };
    time::from_now(call.runtime, Class::Builtin, offset, from)
}

fn defined<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let name = string(call, 0)?.str;
    Ok(Value::bool(call.lookup(name)?.is_present()))
}

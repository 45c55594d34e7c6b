//! The `String` library. Positions count code points.

use crate::array::position;
use crate::function::Call;
use crate::text::byte_offset;
use crate::{Arity, Builtin, Outcome, Value};

pub(super) static STRING: &[Builtin] = &[
    Builtin::new("String.charAt", Arity::exactly(2), |call| or_null(call, char_at)),
    Builtin::new("String.includes", Arity::between(2, 3), |call| {
        Ok(Value::Bool(search(call, Direction::Forward)?.is_some()))
    }),
    Builtin::new("String.indexOf", Arity::between(2, 3), |call| index(call, Direction::Forward)),
    Builtin::new("String.lastIndexOf", Arity::between(2, 3), |call| {
        index(call, Direction::Backward)
    }),
    Builtin::new("String.length", Arity::exactly(1), |call| or_null(call, length)),
    Builtin::new("String.replace", Arity::between(3, 4), |call| or_null(call, replace)),
    Builtin::new("String.replaceAll", Arity::exactly(3), |call| or_null(call, replace_all)),
    Builtin::new("String.slice", Arity::between(2, 3), |call| or_null(call, slice)),
    Builtin::new("String.toLowerCase", Arity::between(1, 2), |call| change_case(call, false)),
    Builtin::new("String.toUpperCase", Arity::between(1, 2), |call| change_case(call, true)),
    Builtin::new("String.trim", Arity::exactly(1), |call| or_null(call, trim)),
];

/// Applies `function` to the first argument as a string; too few arguments give `null`.
fn or_null<'a>(
    call: &mut Call<'_, 'a>,
    function: fn(&mut Call<'_, 'a>, &'a str) -> Outcome<Value<'a>>,
) -> Outcome<Value<'a>> {
    if call.lacks_arguments() {
        return Ok(Value::Null);
    }
    let text = call.string(0)?;
    function(call, text)
}

fn length<'a>(call: &mut Call<'_, 'a>, text: &'a str) -> Outcome<Value<'a>> {
    call.runtime.char_count(text).map(Value::from)
}

fn char_at<'a>(call: &mut Call<'_, 'a>, text: &'a str) -> Outcome<Value<'a>> {
    let index = call.integer_or(1, 0)?;
    Ok(Value::String(call.runtime.char_at(text, index)?.unwrap_or_default()))
}

fn slice<'a>(call: &mut Call<'_, 'a>, text: &'a str) -> Outcome<Value<'a>> {
    let (from, to) = (call.integer_or(1, 0)?, call.integer_or(2, i64::MAX)?);
    call.runtime.char_slice(text, from, to).map(Value::String)
}

/// The second argument is a locale, which is accepted and has no effect.
fn change_case<'a>(call: &mut Call<'_, 'a>, upper: bool) -> Outcome<Value<'a>> {
    if !call.fits_arity() {
        return Ok(Value::Null);
    }
    let text = call.string(0)?;
    call.runtime.change_case(text, upper)
}

fn trim<'a>(call: &mut Call<'_, 'a>, text: &'a str) -> Outcome<Value<'a>> {
    let is_space =
        |c: char| c == '\u{feff}' || (c.is_whitespace() && !matches!(c, '\u{85}' | '\u{1680}'));
    let trimmed = text.trim_matches(is_space);
    call.runtime.spend((text.len() - trimmed.len()) / 4)?;
    Ok(Value::String(trimmed))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

fn index<'a>(call: &mut Call<'_, 'a>, direction: Direction) -> Outcome<Value<'a>> {
    let before = search(call, direction)?;
    Ok(before.map_or(Value::Number(-1.0), |before| before.chars().count().into()))
}

/// The text before the match of the second argument in the first, looking from the third.
fn search<'a>(call: &mut Call<'_, 'a>, direction: Direction) -> Outcome<Option<&'a str>> {
    if call.lacks_arguments() {
        return Ok(None);
    }
    let (text, pattern) = (call.string(0)?, call.string(1)?);
    let from = call.integer_or(2, if direction == Direction::Forward { 0 } else { -1 })?;
    call.runtime.spend((text.len() + pattern.len()) / 2)?;
    if text.is_empty() && pattern.is_empty() && from == 0 {
        return Ok(Some(""));
    }
    let Some(from) = position(from, text.chars().count()) else { return Ok(None) };
    let found = match direction {
        Direction::Forward => find_from(text, pattern, from),
        Direction::Backward => {
            text[..byte_offset(text, from + pattern.chars().count())].rfind(pattern)
        }
    };
    Ok(found.map(|at| &text[..at]))
}

/// The byte at which `pattern` first stands, from the code point `from` on.
fn find_from(text: &str, pattern: &str, from: usize) -> Option<usize> {
    let start = byte_offset(text, from);
    Some(start + text[start..].find(pattern)?)
}

fn replace<'a>(call: &mut Call<'_, 'a>, text: &'a str) -> Outcome<Value<'a>> {
    let (pattern, replacement, from) = (call.string(1)?, call.string(2)?, call.integer_or(3, 0)?);
    call.runtime.spend((text.len() + pattern.len()) / 2)?;
    let from = crate::array::slice_range(from, i64::MAX, text.chars().count()).start;
    match find_from(text, pattern, from).filter(|_| !pattern.is_empty()) {
        Some(at) => {
            let pieces = [&text[..at], replacement, &text[at + pattern.len()..]];
            super::concatenate(call.runtime, &pieces.map(Value::String))
        }
        None => Ok(Value::String(text)),
    }
}

fn replace_all<'a>(call: &mut Call<'_, 'a>, text: &'a str) -> Outcome<Value<'a>> {
    let (pattern, replacement) = (call.string(1)?, call.string(2)?);
    if pattern.is_empty() {
        return Ok(Value::String(text));
    }
    call.runtime.spend((text.len() + pattern.len()) / 2)?;
    call.runtime.build_string(|runtime, out| {
        for (position, piece) in text.split(pattern).enumerate() {
            runtime.push(out, if position > 0 { replacement } else { "" })?;
            runtime.push(out, piece)?;
        }
        Ok(())
    })
}

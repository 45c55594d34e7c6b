//! The `String` library. Positions count code points.

use crate::functions::Call;
use crate::text::search;
use crate::value::array::{position, slice_range};
use crate::{Arity, Builtin, FastPath, Outcome, Text, Value};

pub(crate) static STRING: &[Builtin] = &[
    Builtin::new("String.charAt", Arity::exactly(2), |call| or_null(call, char_at)),
    Builtin::new("String.includes", Arity::between(2, 3), |call| {
        Ok(Value::bool(search(call, Direction::Forward)?.is_some()))
    })
    .with_fast_path(Arity::exactly(2), FastPath::TextTest(search::includes)),
    Builtin::new("String.indexOf", Arity::between(2, 3), |call| index(call, Direction::Forward)),
    Builtin::new("String.lastIndexOf", Arity::between(2, 3), |call| {
        index(call, Direction::Backward)
    }),
    Builtin::new("String.length", Arity::exactly(1), |call| or_null(call, length))
        .with_fast_path(Arity::exactly(1), FastPath::Length { of_arrays: false }),
    Builtin::new("String.replace", Arity::between(3, 4), |call| or_null(call, replace)),
    Builtin::new("String.replaceAll", Arity::exactly(3), |call| or_null(call, replace_all)),
    Builtin::new("String.slice", Arity::between(2, 3), |call| or_null(call, slice))
        .with_fast_path(Arity::between(2, 3), FastPath::Slice),
    Builtin::new("String.toLowerCase", Arity::between(1, 2), |call| change_case(call, false))
        .with_fast_path(Arity::exactly(1), FastPath::ChangeCase { upper: false }),
    Builtin::new("String.toUpperCase", Arity::between(1, 2), |call| change_case(call, true))
        .with_fast_path(Arity::exactly(1), FastPath::ChangeCase { upper: true }),
    Builtin::new("String.trim", Arity::exactly(1), |call| or_null(call, trim)),
];

/// Applies `function` to the first argument as a string; too few arguments give `null`.
fn or_null<'a>(
    call: &mut Call<'_, 'a>,
    function: impl FnOnce(&mut Call<'_, 'a>, Text<'a>) -> Outcome<Value<'a>>,
) -> Outcome<Value<'a>> {
    if call.lacks_arguments() {
        return Ok(Value::NULL);
    }
    let text = call.string(0)?;
    function(call, text)
}

fn length<'a>(call: &mut Call<'_, 'a>, text: Text<'a>) -> Outcome<Value<'a>> {
    call.runtime.char_count(text).map(Value::from)
}

fn char_at<'a>(call: &mut Call<'_, 'a>, text: Text<'a>) -> Outcome<Value<'a>> {
    let index = call.integer_or(1, 0)?;
    Ok(call.runtime.char_at(text, index)?.unwrap_or(Text::EMPTY.into()))
}

fn slice<'a>(call: &mut Call<'_, 'a>, text: Text<'a>) -> Outcome<Value<'a>> {
    let (from, to) = (call.integer_or(1, 0)?, call.integer_or(2, i64::MAX)?);
    call.runtime.char_slice(text, from, to)
}

/// The second argument is a locale, which is accepted and has no effect.
fn change_case<'a>(call: &mut Call<'_, 'a>, upper: bool) -> Outcome<Value<'a>> {
    if !call.fits_arity() {
        return Ok(Value::NULL);
    }
    let text = call.string(0)?;
    call.runtime.change_case(text, upper)
}

fn trim<'a>(call: &mut Call<'_, 'a>, text: Text<'a>) -> Outcome<Value<'a>> {
    let is_space =
        |c: char| c == '\u{feff}' || (c.is_whitespace() && !matches!(c, '\u{85}' | '\u{1680}'));
    let trimmed = text.str.trim_matches(is_space);
    call.runtime.spend((text.str.len() - trimmed.len()) / 4)?;
    Ok(text.part(trimmed))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

fn index<'a>(call: &mut Call<'_, 'a>, direction: Direction) -> Outcome<Value<'a>> {
    let before = search(call, direction)?;
    Ok(before.map_or(Value::number(-1.0), |before| before.count(before.str).into()))
}

/// The text before the match of the second argument in the first, looking from the third.
fn search<'a>(call: &mut Call<'_, 'a>, direction: Direction) -> Outcome<Option<Text<'a>>> {
    if call.lacks_arguments() {
        return Ok(None);
    }
    let (text, pattern) = (call.string(0)?, call.string(1)?);
    let from = call.integer_or(2, if direction == Direction::Forward { 0 } else { -1 })?;
    call.runtime.spend((text.str.len() + pattern.str.len()) / 2)?;
    // The start needs no count of the code points, and even an empty string has it.
    let from = if from == 0 { Some(0) } else { position(from, text.count(text.str)) };
    let found = from.and_then(|from| match direction {
        Direction::Forward => find_from(text, pattern.str, from),
        Direction::Backward => {
            search::rfind(&text.str[..text.offset(from + pattern.count(pattern.str))], pattern.str)
        }
    });
    Ok(found.map(|at| Text { str: &text.str[..at], ..text }))
}

/// The byte at which `pattern` first stands, from the code point `from` on.
#[inline]
fn find_from(text: Text<'_>, pattern: &str, from: usize) -> Option<usize> {
    let start = text.offset(from);
    Some(start + search::find(&text.str[start..], pattern)?)
}

fn replace<'a>(call: &mut Call<'_, 'a>, text: Text<'a>) -> Outcome<Value<'a>> {
    let pattern = call.string(1)?.str;
    let replacement = call.string(2)?;
    let from = call.integer_or(3, 0)?;
    call.runtime.spend((text.str.len() + pattern.len()) / 2)?;
    let from = slice_range(from, i64::MAX, text.count(text.str)).start;
    let Some(at) = find_from(text, pattern, from).filter(|_| !pattern.is_empty()) else {
        return Ok(text.into());
    };
    let mut out = call.runtime.start_string();
    out.push(&text.str[..at], text.is_ascii);
    out.push_text(replacement);
    out.push(&text.str[at + pattern.len()..], text.is_ascii);
    call.runtime.finish_string(out)
}

fn replace_all<'a>(call: &mut Call<'_, 'a>, text: Text<'a>) -> Outcome<Value<'a>> {
    let pattern = call.string(1)?.str;
    let replacement = call.string(2)?;
    call.runtime.replace_all(text, pattern, replacement)
}

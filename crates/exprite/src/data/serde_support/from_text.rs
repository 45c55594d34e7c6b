//! JSON text as a value, and the wording of what is wrong with one.

use crate::error::Error;
use exprite_value::json::{self, Keys, MOST_LEVELS, Problem, Selection};
use exprite_value::{Class, Fault, Runtime, Value};
use exprite_vm::{Failure, Location, Span};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// The `selection` of `text`. Reading has the limits of a run, and takes nothing from that of `runtime`.
#[inline]
pub(crate) fn select_from_text<'a>(
    text: &'a str,
    selection: &Selection,
    keys: Keys,
    runtime: &Runtime<'a>,
) -> Result<Value<'a>, Error> {
    let limits = runtime.settings.limits();
    json::read(text, selection, keys, limits.depth, &mut runtime.sibling(runtime.arena, limits))
        .map_err(|problem| error_of(*problem, text, limits.depth.min(MOST_LEVELS)))
}

#[cold]
pub(super) fn error_of(problem: Problem, text: &str, levels: usize) -> Error {
    let placed = |what: String, at: usize| {
        let before = &text.as_bytes()[..at];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        let column = 1 + before.iter().rev().take_while(|&&byte| byte != b'\n').count();
        (format!("{what} at line {line} column {column}"), at)
    };
    let (message, at) = match problem {
        Problem::Fault(fault) => return Error::of(fault),
        Problem::TooDeep(at) => placed(format!("it nests deeper than {levels} levels"), at),
        Problem::RepeatedKey(at, key) => placed(format!("duplicate key {key:?}"), at),
        Problem::Invalid => diagnose(text),
    };
    let start = (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    let span = u32::try_from(end).ok().map(|end| Span { start: start as u32, end });
    let location = Location { text: span.map(|span| (text.into(), span)), ..Location::default() };
    Error::of(Failure::located(
        Fault::stated(Class::Input, format!("invalid JSON: {message}")),
        location,
    ))
}

/// What `serde_json` says of a `text` that is not JSON, and at which offset.
fn diagnose(text: &str) -> (String, usize) {
    // It would blame half a surrogate pair, which is allowed here, so `\ud83d` becomes `\u083d`.
    let mut bytes = text.as_bytes().to_vec();
    let mut at = 0;
    while at < bytes.len() {
        if let [b'\\', b'u', digit @ (b'd' | b'D'), ..] = &mut bytes[at..] {
            *digit = b'0';
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    let Err(error) = serde_json::from_slice::<Checked>(&bytes) else {
        return ("a number is out of range".to_owned(), 0);
    };
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let end = lines_before.map(str::len).sum::<usize>() + error.column();
    (error.to_string(), if error.is_eof() { text.len() } else { end.saturating_sub(1) })
}

/// A value that is read and dropped. Skipping it as `IgnoredAny` does words errors less exactly.
struct Checked;

impl<'de> Deserialize<'de> for Checked {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($from:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $from)?) -> Result<Self, E> {
            Ok(Self)
        }
    )*};
}

impl<'de> Visitor<'de> for Checked {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(Self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        while entries.next_entry::<Self, Self>()?.is_some() {}
        Ok(Self)
    }
}

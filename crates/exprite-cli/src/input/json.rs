//! Parsing JSON, with messages that name the cause.

use super::allowance::{Allowance, Role};
use super::parse_error::ParseError;
use super::tree::{Content, DocumentField, DocumentNode};
use exprite::{Data, Limits};
use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;

pub fn parse(text: &str, limits: Limits) -> Result<Data<'_>, ParseError> {
    parse_as(text, limits)
}

pub fn parse_as<'t, T: Deserialize<'t>>(text: &'t str, limits: Limits) -> Result<T, ParseError> {
    measure(text, Allowance::new(limits, Role::Data))?;
    read(text).map_err(|error| {
        let line_start: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        // Column 0 is the end of the line before.
        let offset = if error.is_eof() {
            text.len()
        } else {
            (line_start + error.column()).saturating_sub(1)
        };
        let cause = text.get(offset..).and_then(common_mistake).unwrap_or(cause);
        ParseError::new(format!("invalid JSON: {}", cause.replace("EOF", "the text ends")), offset)
    })
}

/// Whether `text` has the grammar of JSON. Nothing is built, however large or deep it is.
pub(super) fn is_valid(text: &str) -> bool {
    read::<IgnoredAny>(text).is_ok()
}

/// What is wrong with `rest`, if it begins with something that other formats allow.
fn common_mistake(rest: &str) -> Option<&'static str> {
    const MISTAKES: [(&[&str], &str); 7] = [
        (&["//", "/*", "#"], "it has no comments"),
        (&["NaN", "Infinity"], "it has no NaN or infinity"),
        (&["'", "“"], "strings take plain double quotes"),
        (&["${"], "a string needs double quotes, even if it is all `${…}`"),
        (&["\n", "\r"], "the line ends inside a string or a word"),
        (&["```"], "this is a Markdown fence"),
        (&["\u{a0}"], "this is a no-break space"),
    ];
    let begins = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
    MISTAKES.iter().find(|(starts, _)| begins(starts)).map(|&(_, cause)| cause)
}

/// Reads without `serde_json`'s own limit on depth, which cannot be raised.
fn read<'t, T: Deserialize<'t>>(text: &'t str) -> serde_json::Result<T> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    deserializer.disable_recursion_limit();
    let value = T::deserialize(&mut deserializer)?;
    deserializer.end().map(|()| value)
}

/// Checks that `text`, if it is JSON, is neither too deep nor too large to build.
pub(super) fn measure(text: &str, mut allowance: Allowance) -> Result<(), ParseError> {
    let (text, limits) = (text.as_bytes(), allowance.limits);
    // Most texts are too short, and have too few brackets, to need a closer look.
    if allowance.is_ample_for(text.len())
        && memchr::memchr2_iter(b'[', b'{', text).nth(limits.depth()).is_none()
    {
        return Ok(());
    }
    // For each open bracket, whether it is an object's and how many children it has had.
    let mut open: Vec<(bool, usize)> = Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'"' => {
                let (written, least) = string_lengths(&text[at..]);
                at += written + 1;
                allowance.add_source(least);
                allowance.add_memory(2 * written);
            }
            b'[' | b'{' if open.len() == limits.depth() => {
                return Err(ParseError::too_deep(limits, start));
            }
            b'[' | b'{' => open.push((byte == b'{', 0)),
            b']' | b'}' => _ = open.pop(),
            b',' => {}
            _ => continue,
        }
        if let (b'[' | b'{' | b',', Some((is_object, children))) = (byte, open.last_mut()) {
            allowance.add_child(*is_object, *children);
            *children += 1;
        }
        allowance.check(start)?;
    }
    Ok(())
}

/// For `rest`, which follows an opening quote: its length up to the closing one, and the fewest bytes
/// that the string can have.
fn string_lengths(rest: &[u8]) -> (usize, usize) {
    const LONGEST_ESCAPE: usize = r"\u0041".len();
    let (mut length, mut escapes) = (0, 0);
    while let Some(run) = rest.get(length..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        length += run;
        if rest[length] == b'"' {
            return (length, length.saturating_sub(escapes * (LONGEST_ESCAPE - 1)));
        }
        length += 2;
        escapes += 1;
    }
    (rest.len(), 0)
}

/// The places of everything in `text`, which [`parse`] has accepted.
pub(super) fn tree(text: &str) -> Option<DocumentNode> {
    node(text, text.trim_ascii())
}

fn node(whole: &str, part: &str) -> Option<DocumentNode> {
    let content = match part.as_bytes().first()? {
        b'[' => {
            let items: Vec<&RawValue> = read(part).ok()?;
            Content::Array(items.iter().map(|item| node(whole, item.get())).collect::<Option<_>>()?)
        }
        b'{' => {
            let RawEntries(entries) = read(part).ok()?;
            let entry = |(key, value): (&RawValue, &RawValue)| {
                Some(DocumentField {
                    name: read::<String>(key.get()).ok()?.into(),
                    key_span: node(whole, key.get())?.span,
                    value: node(whole, value.get())?,
                })
            };
            Content::object(entries.into_iter().map(entry).collect::<Option<_>>()?)
        }
        _ => Content::Scalar(Data::NULL),
    };
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    Some(DocumentNode { content, span: start..start + part.len() })
}

/// An object's keys and values, as the text that they were read from.
struct RawEntries<'t>(Vec<(&'t RawValue, &'t RawValue)>);

impl<'t> Deserialize<'t> for RawEntries<'t> {
    fn deserialize<D: Deserializer<'t>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'t> Visitor<'t> for RawEntries<'t> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

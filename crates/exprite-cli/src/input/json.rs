//! Parsing JSON, with messages that name the cause.

use super::parse_error::ParseError;
use super::tree::{Content, DocumentField, DocumentNode};
use exprite::{Data, Limits};
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;

pub fn parse(text: &str, limits: Limits) -> Result<Data<'_>, ParseError> {
    parse_as(text, limits)
}

pub fn parse_as<'t, T: Deserialize<'t>>(text: &'t str, limits: Limits) -> Result<T, ParseError> {
    if let Some(offset) = too_deep_at(text.as_bytes(), limits.depth()) {
        return Err(ParseError::too_deep(limits, offset));
    }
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
        let cause = text.get(offset..).and_then(common_slip).unwrap_or(cause);
        ParseError::new(format!("invalid JSON: {}", cause.replace("EOF", "the text ends")), offset)
    })
}

/// What is wrong with `rest`, if it begins with something that other formats allow.
fn common_slip(rest: &str) -> Option<&'static str> {
    const SLIPS: [(&[&str], &str); 7] = [
        (&["//", "/*", "#"], "it has no comments"),
        (&["NaN", "Infinity"], "it has no NaN or infinity"),
        (&["'", "“"], "strings take plain double quotes"),
        (&["${"], "a string needs double quotes, even if it is all `${…}`"),
        (&["\n", "\r"], "the line ends inside a string or a word"),
        (&["```"], "this is a Markdown fence"),
        (&["\u{a0}"], "this is a no-break space"),
    ];
    let begins = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
    SLIPS.iter().find(|(starts, _)| begins(starts)).map(|&(_, cause)| cause)
}

/// Reads without `serde_json`'s own limit on depth, which cannot be raised.
fn read<'t, T: Deserialize<'t>>(text: &'t str) -> serde_json::Result<T> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    deserializer.disable_recursion_limit();
    let value = T::deserialize(&mut deserializer)?;
    deserializer.end().map(|()| value)
}

/// The first bracket that is more than `most` levels deep.
fn too_deep_at(text: &[u8], most: usize) -> Option<usize> {
    // Most texts have too few brackets to need a closer look.
    memchr::memchr2_iter(b'[', b'{', text).nth(most)?;
    let mut depth = 0_usize;
    let mut in_string = false;
    let mut escaped = false;
    text.iter().position(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > most
    })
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
                    name: read(key.get()).ok()?,
                    key: node(whole, key.get())?,
                    value: node(whole, value.get())?,
                })
            };
            Content::Object(entries.into_iter().map(entry).collect::<Option<_>>()?)
        }
        _ => Content::Scalar(Data::NULL),
    };
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    Some(DocumentNode::new(content, start..start + part.len()))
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

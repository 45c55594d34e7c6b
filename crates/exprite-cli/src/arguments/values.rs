//! Parsers for the values of options.

use exprite::{Coercion, Dialect};
use jiff::{Timestamp, civil, tz};
use std::time::SystemTime;

/// The value of `--load`, `--set` or `--set-string`: `target=value`.
#[derive(Clone)]
pub struct Assignment {
    /// A variable's name, with a dot before each field that follows it.
    pub target: String,
    pub value: String,
}

/// The value of `--function`: `name(parameters)=body`.
#[derive(Clone)]
pub struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: String,
}

pub const DIALECTS: [&str; 3] = ["json-e", "apl", "apl-device"];

pub fn dialects() -> impl clap::builder::TypedValueParser<Value = Dialect> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(DIALECTS).try_map(|name| name.parse())
}

pub fn coercions() -> impl clap::builder::TypedValueParser<Value = Coercion> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(["boolean", "number", "string", "color", "dimension"]).map(|name| {
        match &*name {
            "boolean" => Coercion::Boolean,
            "number" => Coercion::Number,
            "string" => Coercion::String,
            "color" => Coercion::Color,
            _ => Coercion::Dimension,
        }
    })
}

/// Whether an expression can spell `text` as a variable.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

pub fn name(text: &str) -> Result<String, &'static str> {
    is_name(text)
        .then(|| text.to_owned())
        .ok_or("a name has letters, digits and `_`, and no digit first")
}

pub fn assignment(text: &str) -> Result<Assignment, &'static str> {
    let parse = || {
        let (target, value) = text.split_once('=')?;
        let mut steps = target.split('.');
        (is_name(steps.next()?) && steps.all(|field| !field.is_empty()))
            .then(|| Assignment { target: target.to_owned(), value: value.to_owned() })
    };
    parse().ok_or("write it as name=value, or name.field=value")
}

pub fn definition(text: &str) -> Result<Definition, &'static str> {
    let parse = || {
        let (head, body) = text.split_once('=')?;
        let (name, list) = head.trim().strip_suffix(')')?.split_once('(')?;
        let parameters: Vec<_> =
            list.trim().split_terminator(',').map(|name| name.trim().to_owned()).collect();
        let name = name.trim_end();
        (is_name(name.strip_prefix('@').unwrap_or(name))
            && parameters.iter().all(|name| is_name(name)))
        .then(|| Definition { name: name.to_owned(), parameters, body: body.to_owned() })
    };
    parse().ok_or("write it as 'name(a, b)=expression'")
}

pub fn timestamp(text: &str) -> Result<SystemTime, &'static str> {
    let in_utc = |_| tz::Offset::UTC.to_timestamp(text.parse::<civil::DateTime>()?);
    let timestamp = text.parse::<Timestamp>().or_else(in_utc);
    let time = timestamp.ok().and_then(|timestamp| timestamp.try_into().ok());
    time.ok_or("write it as 2030-01-31T12:00:00Z")
}

//! Faults in words.

use crate::{Access, BadArgument, Fault, Limit};

impl Fault {
    /// The fault in words. `subject` is the source text of the value that was accessed or called, and
    /// `known_names` are the engine's own, which an unknown variable may be a typo of.
    pub fn message(&self, subject: Option<&str>, known_names: &[&str]) -> String {
        let it = subject.map_or_else(|| "the value".to_owned(), |text| format!("`{text}`"));
        match self {
            Self::Limit(limit, at) => limit.message(*at),
            Self::Stopped => "the run was cancelled, or passed its deadline".to_owned(),
            Self::UnknownVariable(missing) => {
                let name = missing.name.to_string();
                let hint = name_hint(&name, missing.is_called)
                    .unwrap_or_else(|| missing.hint(known_names));
                format!("unknown variable `{name}`{hint}")
            }
            Self::DroppedVariable(name) => format!(
                "unknown variable `{name}`: `$let` dropped it, because its value was left out, \
                 as a false `$if` without `else` is"
            ),
            Self::MissingField(missing) => {
                format!("{it} has no property `{}`{}", missing.name, missing.hint(&[]))
            }
            Self::OutOfBounds(index, len) => {
                format!("index {} is out of bounds: the length of {it} is {len}", index.bare())
            }
            Self::Operands(operator, wanted, first, second) => {
                let second =
                    second.as_ref().map_or_else(String::new, |found| format!(" and {found}"));
                format!("`{operator}` needs {wanted}, but got {first}{second}")
            }
            Self::Subject(access, found) => {
                let hint = if subject.is_some_and(|text| text.starts_with(['!', '-', '+'])) {
                    " (a prefix binds tighter than an access or a call: write `!(a.b)`, not `!a.b`)"
                } else {
                    ""
                };
                format!("cannot {}, because {it} was {found}{hint}", access.in_words())
            }
            Self::DivisionByZero => "division by zero".to_owned(),
            Self::NotFinite => "the result is not a finite number".to_owned(),
            Self::ArgumentCount(function, arity, found) => {
                format!("`{function}` takes {arity}, but got {found}")
            }
            Self::ArgumentType(argument) | Self::ArgumentValue(argument) => {
                let BadArgument { function, position, wanted, found } = argument;
                format!(
                    "argument {} of `{function}` must be {wanted}, but was {found}",
                    position + 1
                )
            }
            Self::TemplateValue(operator, wanted, found) => {
                format!("{operator} needs {wanted}, but got {found}")
            }
            Self::InvalidTime(_, found, problem) => format!("{found} {problem}"),
            Self::SeveralCases(conditions) => {
                const SHOWN: usize = 8;
                let shown: Vec<_> =
                    conditions.iter().take(SHOWN).map(|text| format!("`{text}`")).collect();
                let more = if conditions.len() > SHOWN { ", …" } else { "" };
                let count = conditions.len();
                format!(
                    "$switch needs at most one true condition, but got {count}: {}{more}",
                    shown.join(", ")
                )
            }
            Self::Interpolation(_, found) => {
                format!("cannot put {it} in a string, because it was {found}")
            }
            Self::UncalledFunction(function) => format!(
                "the function `{}` was never called, and JSON cannot hold a function",
                function.bare()
            ),
            Self::Host(what, error) => format!("{what} failed: {error}"),
            Self::InLoop(round, cause) => {
                format!("{} (at {round})", cause.message(subject, known_names))
            }
            Self::Within(message, _) | Self::Stated(_, message) => message.clone(),
        }
    }
}

/// The cure for the unknown `name`, as the end of a message, if it is a word of other languages or a
/// call of an extra function.
pub fn name_hint(name: &str, is_called: bool) -> Option<String> {
    const EXTRAS: &str = "turn the extra functions on with `EngineBuilder::extras` or `--extras`";
    if is_called && crate::extras::named(name).is_some() {
        return Some(format!("; {EXTRAS}"));
    }
    if is_called && matches!(name, "matches" | "capture") {
        return Some(format!("; build with the cargo feature `regex`, and {EXTRAS}"));
    }
    let spelling = match name {
        "not" | "NOT" => "!",
        "True" | "TRUE" => "true",
        "False" | "FALSE" => "false",
        "None" | "nil" | "Null" | "NULL" | "undefined" => "null",
        _ => return None,
    };
    Some(format!("; write `{spelling}` instead"))
}

impl Access {
    fn in_words(&self) -> String {
        match self {
            Self::Member(name) => format!("read `.{name}`"),
            Self::Index(index) => format!("read `[{}]`", index.bare()),
            Self::Slice => "take a slice".to_owned(),
            Self::Call => "make a call".to_owned(),
        }
    }
}

impl Limit {
    fn message(self, at: usize) -> String {
        let (name, unit) = match self {
            Self::Source => ("source", "bytes"),
            Self::Depth => ("depth", "levels of nesting"),
            Self::Work => ("work", "steps"),
            Self::Memory => ("memory", "bytes"),
        };
        format!(
            "the {name} limit of {at} {unit} was exceeded; \
             raise it with `Limits::max_{name}` or `--max-{name}`"
        )
    }
}

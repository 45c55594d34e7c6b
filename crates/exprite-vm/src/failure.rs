//! A fault with its place.

use crate::{Origin, PathStep, Site, Span};
use exprite_value::Fault;
use std::fmt::Write;

/// Why compiling or running failed, and where.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The cause.
    pub fault: Fault,
    /// The cause in words, naming the offending value.
    pub message: String,
    /// The place.
    pub location: Location,
}

/// A place in an expression, a template, or both.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// The expression or string, and the part of it at fault.
    pub text: Option<(String, Span)>,
    /// The way there through a template.
    pub path: Vec<PathStep<String>>,
    /// Whether `path` ends at a key rather than at its value.
    pub is_key: bool,
}

impl Failure {
    /// `fault` at `site`. `source` is the text of a site without an origin.
    #[cold]
    pub fn at(fault: Fault, site: Site<'_>, source: &str) -> Box<Self> {
        let text = site.origin.map_or(Some(source), |origin| origin.text);
        let subject =
            text.and_then(|text| text.get(site.subject.range())).filter(|s| !s.is_empty());
        let location = Location {
            text: text.map(|text| (text.to_owned(), site.span)),
            path: path_to(site.origin),
            is_key: site.origin.is_some_and(|origin| origin.is_key),
        };
        Box::new(Self { message: fault.message(subject.map(abridge).as_deref()), fault, location })
    }

    /// This failure as the cause of another, which `what` met.
    #[cold]
    pub fn within(self, what: String) -> Box<Fault> {
        let message = match &self.location.text {
            Some((text, _)) if !matches!(self.fault, Fault::Within { .. }) => {
                format!("{} (in `{}`)", self.message, abridge(text))
            }
            _ => self.message,
        };
        Box::new(match self.fault {
            nested @ Fault::Within { .. } => nested,
            cause => Fault::Within { what, message, cause: Box::new(cause) },
        })
    }
}

impl From<Box<Fault>> for Box<Failure> {
    #[cold]
    fn from(fault: Box<Fault>) -> Self {
        let message = fault.message(None);
        Box::new(Failure { message, fault: *fault, location: Location::default() })
    }
}

fn abridge(text: &str) -> String {
    const SHOWN_CHARS: usize = 80;
    match text.char_indices().nth(SHOWN_CHARS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

fn path_to(origin: Option<&Origin<'_>>) -> Vec<PathStep<String>> {
    let steps = std::iter::successors(origin, |origin| origin.parent).filter_map(|o| o.step);
    let mut path: Vec<_> = steps
        .map(|step| match step {
            PathStep::Key(key) => PathStep::Key(key.to_owned()),
            PathStep::Item(position) => PathStep::Item(position),
            PathStep::Operator(name) => PathStep::Operator(name),
        })
        .collect();
    path.reverse();
    path
}

impl Location {
    /// The path as users read it: `tasks.$let.in[2].$if`.
    pub fn path_text(&self) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "_$-(),".contains(c);
        let mut text = String::new();
        for step in &self.path {
            let dot = if text.is_empty() { "" } else { "." };
            _ = match step {
                PathStep::Item(position) => write!(text, "[{position}]"),
                PathStep::Operator(name) => write!(text, "{dot}{name}"),
                PathStep::Key(key)
                    if !key.is_empty() && key.replace(", ", ",").chars().all(is_plain) =>
                {
                    write!(text, "{dot}{key}")
                }
                PathStep::Key(key) => write!(text, "[{key:?}]"),
            };
        }
        text
    }
}

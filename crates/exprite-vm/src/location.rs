//! Places in an expression or a template, and the names in force at each.

use exprite_value::{Key, Outcome, Runtime, Value};
use std::fmt::Write;

/// A range of bytes in an expression or a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// Its bytes.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where an operation stands in the source.
#[derive(Clone, Copy, Default)]
pub struct Site<'p> {
    /// The whole operation.
    pub span: Span,
    /// What it accesses or calls; empty if it does neither.
    pub subject: Span,
    /// The part of a template that it comes from.
    pub origin: Option<&'p Origin<'p>>,
}

/// A part of a template.
#[derive(Clone, Copy)]
pub struct Origin<'p> {
    /// The part that holds it.
    pub parent: Option<&'p Origin<'p>>,
    /// The way here from `parent`; none for the whole template.
    pub segment: Option<Segment<&'p str>>,
    /// The expression or string here, which spans refer to.
    pub text: Option<&'p str>,
    /// Whether the part is the key itself rather than its value.
    pub is_key: bool,
    /// The innermost name in force.
    pub scope: Option<&'p ScopeLink<'p>>,
}

impl<'p> Origin<'p> {
    /// The template's own names at `origin`, innermost first.
    pub fn links(origin: Option<&Self>) -> impl Iterator<Item = &'p ScopeLink<'p>> + use<'p> {
        std::iter::successors(origin.and_then(|origin| origin.scope), |link| link.outer)
    }

    /// The value that the template has bound `name` to at `origin`, or absent.
    pub fn bound_value(
        origin: Option<&Self>,
        name: &str,
        registers: &[Value<'p>],
        runtime: &mut Runtime<'p>,
    ) -> Outcome<Value<'p>> {
        for link in Self::links(origin) {
            runtime.spend(1 + name.len() / 16)?;
            let bound = match link.binding {
                Binding::Constant(value) => value,
                Binding::Register(register) => registers[register.index()],
            };
            let value = match link.name {
                Some(bound_name) if bound_name == name => bound,
                Some(_) => continue,
                None => runtime.field(bound, &Key::new(name))?,
            };
            if value.is_present() {
                return Ok(value);
            }
        }
        Ok(Value::ABSENT)
    }
}

/// One piece of the way to a part of a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Segment<S> {
    /// Into an object.
    Key(S),
    /// Into an array.
    Item(usize),
    /// Nowhere: this names the operator that the next key belongs to.
    Operator(&'static str),
}

/// The names of a template, innermost first, for the lookups that compiling could not settle.
pub struct ScopeLink<'p> {
    /// The names around this one.
    pub outer: Option<&'p ScopeLink<'p>>,
    /// The name; none if the value is an object whose keys are all names.
    pub name: Option<&'p str>,
    /// The value.
    pub binding: Binding<'p>,
}

/// What a name of a template stands for.
#[derive(Clone, Copy)]
pub enum Binding<'p> {
    /// A value that is known when compiling.
    Constant(Value<'p>),
    /// Whatever a register holds.
    Register(Register),
}

/// One of the values that a run keeps for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register(pub u32);

impl Register {
    /// Its position among a run's registers.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A [`Site`] that borrows nothing, as an error shows it.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// The expression or string, and the part of it at fault.
    pub text: Option<(String, Span)>,
    /// What was accessed or called there.
    pub subject: Span,
    /// The way there through a template.
    pub segments: Vec<Segment<String>>,
    /// Whether `segments` end at a key rather than at its value.
    pub is_key: bool,
    /// The innermost names that the template binds there, if the fault is an unknown variable.
    pub bound_names: Vec<String>,
}

impl Site<'_> {
    /// The innermost names that the template binds here.
    pub(crate) fn bound_names(self) -> Vec<String> {
        const MOST_NAMES: usize = 256;
        let innermost = self.origin.and_then(|origin| origin.scope);
        let links = std::iter::successors(innermost, |link| link.outer).take(MOST_NAMES);
        links.filter_map(|link| link.name).map(str::to_owned).collect()
    }
}

impl Location {
    /// A copy of `site`. `source` is the text of a site without an origin.
    pub fn of(site: Site<'_>, source: &str) -> Self {
        let origins = std::iter::successors(site.origin, |origin| origin.parent);
        let mut segments: Vec<_> = (origins.filter_map(|origin| origin.segment))
            .map(|segment| match segment {
                Segment::Key(key) => Segment::Key(key.to_owned()),
                Segment::Item(position) => Segment::Item(position),
                Segment::Operator(name) => Segment::Operator(name),
            })
            .collect();
        segments.reverse();
        let text = site.origin.map_or(Some(source), |origin| origin.text);
        Self {
            text: text.map(|text| (text.to_owned(), site.span)),
            subject: site.subject,
            segments,
            is_key: site.origin.is_some_and(|origin| origin.is_key),
            bound_names: Vec::new(),
        }
    }

    /// The text of its subject, if it has one.
    pub fn subject_text(&self) -> Option<&str> {
        self.text.as_ref()?.0.get(self.subject.range()).filter(|text| !text.is_empty())
    }

    /// The segments as a JSON Pointer: `/tasks/in/2/$if`.
    pub fn pointer(&self) -> String {
        let segment_text = |segment: &Segment<String>| match segment {
            Segment::Key(key) => format!("/{}", key.replace('~', "~0").replace('/', "~1")),
            Segment::Item(position) => format!("/{position}"),
            Segment::Operator(_) => String::new(),
        };
        self.segments.iter().map(segment_text).collect()
    }

    /// The segments as users read them: `tasks.$let.in[2].$if`.
    pub fn path_text(&self) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "_$-(),".contains(c);
        let mut text = String::new();
        for segment in &self.segments {
            let dot = if text.is_empty() { "" } else { "." };
            _ = match segment {
                Segment::Item(position) => write!(text, "[{position}]"),
                Segment::Operator(name) => write!(text, "{dot}{name}"),
                Segment::Key(key)
                    if !key.is_empty() && key.replace(", ", ",").chars().all(is_plain) =>
                {
                    write!(text, "{dot}{key}")
                }
                Segment::Key(key) => write!(text, "[{key:?}]"),
            };
        }
        text
    }
}

//! The one error type.

pub(crate) mod reason;

use crate::error::reason::{ErrorKind, Reason};
use exprite_value::{Class, Fault, Outcome};
use exprite_vm::{Failure, Location, Segment};
use serde::ser::{Serialize, SerializeStruct, Serializer};
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

/// Any error of the host's own, as its functions and objects may return.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// Why compiling or evaluating failed, and where.
///
/// `{}` prints one line. `{:#}` adds the line of source, with carets under the part at fault.
///
/// ```
/// use exprite::{Dialect, Engine, ErrorKind};
/// use serde_json::json;
///
/// let program = Engine::new(Dialect::JsonE).compile("'to ' + order.buyer.city")?;
/// let error = program.eval(&json!({"order": {"buyer": null}})).unwrap_err();
/// assert_eq!((error.kind(), error.span()), (ErrorKind::Evaluation, Some(8..24)));
/// assert_eq!(
///     format!("{error:#}"),
///     "cannot read `.city`, because `order.buyer` was null
///   | 'to ' + order.buyer.city
///   |         ^^^^^^^^^^^^^^^^"
/// );
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone)]
pub struct Error {
    failure: Failure,
    /// The program whose run failed.
    program: Option<Arc<dyn Reporter>>,
    row: Option<usize>,
    /// Written when it is first asked for, as most failures of a rule are only counted.
    report: OnceLock<Box<Report>>,
}

/// A failure as people read it.
#[derive(Clone)]
pub(crate) struct Report {
    pub location: Location,
    pub message: String,
}

/// A program, which can find the source of its own failures.
pub(crate) trait Reporter: Send + Sync {
    fn report(&self, failure: &Failure) -> Report;
}

impl Error {
    /// A fault, or a failure that knows its own place.
    #[cold]
    pub(crate) fn of(failure: impl Into<Failure>) -> Self {
        Self { failure: failure.into(), program: None, row: None, report: OnceLock::new() }
    }

    /// A failure of a run of `program`.
    #[inline]
    pub(crate) fn of_run(failure: Failure, program: Arc<dyn Reporter>) -> Self {
        Self { failure, program: Some(program), row: None, report: OnceLock::new() }
    }

    #[cold]
    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::of(Fault::stated(Class::Input, message.to_string()))
    }

    pub(crate) fn at_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    /// The same error, met in the part of a document that `segments` lead to.
    pub(crate) fn under(self, segments: &[Segment<String>]) -> Self {
        self.edited(|report| _ = report.location.segments.splice(..0, segments.iter().cloned()))
    }

    /// The same error, met in the declaration of `name`.
    pub(crate) fn within(self, name: &str) -> Self {
        self.edited(|report| report.message = format!("in `{name}`: {}", report.message))
    }

    /// The same error, as that of a whole rule set. Being stopped is no rule's doing.
    pub(crate) fn of_rule(self, rule: usize) -> Self {
        if self.failure.is_stop() {
            return self;
        }
        self.edited(|report| report.message = format!("in rule {rule}: {}", report.message))
    }

    fn edited(self, edit: impl FnOnce(&mut Report)) -> Self {
        let mut report = self.report().clone();
        edit(&mut report);
        Self { report: Box::new(report).into(), ..self }
    }

    fn report(&self) -> &Report {
        self.report.get_or_init(|| {
            Box::new(self.program.as_ref().map_or_else(
                || {
                    let location = self.failure.location().cloned().unwrap_or_default();
                    Report { message: self.failure.message(&location, &[]), location }
                },
                |program| program.report(&self.failure),
            ))
        })
    }

    fn location(&self) -> &Location {
        &self.report().location
    }

    /// Its class.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::of(&self.failure.fault)
    }

    /// What went wrong, more finely than its [`kind`](Self::kind): a missing field, say, as against a
    /// wrong type. Like the kind, this is cheap, as it needs no message.
    pub fn reason(&self) -> Reason {
        Reason::of(&self.failure.fault)
    }

    /// The cause in words, without the place. It may quote up to 40 characters of a value, and name keys.
    pub fn message(&self) -> &str {
        &self.report().message
    }

    /// The expression or string that [`span`](Self::span) refers to. For JSON text that is broken, it is
    /// all of that text.
    pub fn text(&self) -> Option<&str> {
        self.location().text.as_ref().map(|(text, _)| text.as_str())
    }

    /// The bytes of [`text`](Self::text) that are at fault.
    pub fn span(&self) -> Option<Range<usize>> {
        self.location().text.as_ref().map(|(_, span)| span.range())
    }

    /// The place in a template, operators included: `tasks.$let.in[2].$if`.
    pub fn path(&self) -> Option<String> {
        Some(self.location().path_text()).filter(|path| !path.is_empty())
    }

    /// The place in a template as a JSON Pointer, for finding it in a file: `/tasks/in/2/$if`.
    pub fn pointer(&self) -> String {
        self.location().pointer()
    }

    /// Whether the place is the last key of the path itself, rather than the value under it.
    pub fn is_in_key(&self) -> bool {
        self.location().is_key
    }

    /// The row of a [`Batch`](crate::Batch) that failed.
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    fn write_excerpt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MARGIN: usize = 60;
        let Some((text, span)) = self.text().zip(self.span()) else { return Ok(()) };
        let (before, rest) = text.split_at(span.start);
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.lines().next().unwrap_or_default();
        let hidden = before.chars().count().saturating_sub(MARGIN);
        let lead: String = "…".chars().take(hidden).chain(before.chars().skip(hidden)).collect();
        let shown: String = rest.chars().take(2 * MARGIN).collect();
        let cut = if shown.len() < rest.len() { "…" } else { "" };
        let indent: String = lead.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
        let marked = shown.char_indices().take_while(|&(at, _)| at < span.len()).count();
        write!(f, "\n  | {lead}{shown}{cut}\n  | {indent}{}", "^".repeat(marked.max(1)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(row) = self.row() {
            write!(f, "row {row}: ")?;
        }
        if let Some(path) = self.path() {
            write!(f, "at {path}: ")?;
        }
        f.write_str(self.message())?;
        if f.alternate() { self.write_excerpt(f) } else { Ok(()) }
    }
}

/// What `unwrap` and a failing `main` show, so it is the readable form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} error: {self:#}", self.kind())
    }
}

/// An object of its `kind`, `reason`, `message`, `text`, `span`, `path`, `pointer` and `row`, with `null`
/// for what it lacks. The `text` of an [`Input`](ErrorKind::Input) error is the host's data, and is left out.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("Error", 8)?;
        object.serialize_field("kind", &self.kind().to_string())?;
        object.serialize_field("reason", &self.reason().to_string())?;
        object.serialize_field("message", self.message())?;
        object.serialize_field("text", &self.text().filter(|_| self.kind() != ErrorKind::Input))?;
        object.serialize_field("span", &self.span().map(|span| [span.start, span.end]))?;
        object.serialize_field("path", &self.path())?;
        object.serialize_field("pointer", &self.pointer())?;
        object.serialize_field("row", &self.row())?;
        object.end()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self.failure.fault.root() {
            Fault::Host(_, error) => Some(&**error),
            _ => None,
        }
    }
}

/// Runs the host's own code, and turns its error or panic into a fault of `what`.
#[inline]
pub(crate) fn guard<T>(
    what: impl FnOnce() -> String,
    host_code: impl FnOnce() -> Result<T, HostError>,
) -> Outcome<T> {
    // No state of the engine is half changed while the host's code runs.
    let result = catch_unwind(AssertUnwindSafe(host_code)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("it panicked: {}", text.unwrap_or("no message")).into())
    });
    result.map_err(|error| Box::new(Fault::Host(what(), error.into())))
}

//! The one error type.

use exprite_value::{Class, Fault};
use exprite_vm::{Failure, PathStep};
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Any error of the host's own, as its functions and objects may return.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// The class of an [`Error`]. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An expression or a string does not parse.
    Syntax,
    /// A template is malformed, or an operator of it was given the wrong kind of value.
    Template,
    /// An expression failed, or the host's own code did: then that error is the `source()`.
    Evaluation,
    /// A function was given the wrong arguments.
    Builtin,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// What the host passed in, or asked to have back, does not fit.
    Input,
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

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
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    failure: Failure,
    row: Option<usize>,
}

impl Error {
    pub(crate) fn new(failure: Failure) -> Self {
        Self(Box::new(Details { failure, row: None }))
    }

    #[cold]
    #[expect(clippy::boxed_local, reason = "failures travel boxed, and this is for `map_err`")]
    pub(crate) fn of_failure(failure: Box<Failure>) -> Self {
        Self::new(*failure)
    }

    #[cold]
    pub(crate) fn of_fault(fault: Box<Fault>) -> Self {
        Self::of_failure(fault.into())
    }

    #[cold]
    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::of_fault(Box::new(Fault::Stated(Class::Input, message.to_string())))
    }

    pub(crate) fn at_row(mut self, row: usize) -> Self {
        self.0.row = Some(row);
        self
    }

    /// The same error, met in the part of a document that `path` leads to.
    pub(crate) fn under(mut self, path: &[PathStep<String>]) -> Self {
        self.0.failure.location.path.splice(..0, path.iter().cloned());
        self
    }

    /// The same error, met in `what`.
    pub(crate) fn within(mut self, what: &str) -> Self {
        self.0.failure.message = format!("in {what}: {}", self.0.failure.message);
        self
    }

    /// Its class.
    pub fn kind(&self) -> ErrorKind {
        match self.0.failure.fault.class() {
            Class::Syntax => ErrorKind::Syntax,
            Class::Template => ErrorKind::Template,
            Class::Evaluation => ErrorKind::Evaluation,
            Class::Builtin => ErrorKind::Builtin,
            Class::Limit => ErrorKind::Limit,
            Class::Input => ErrorKind::Input,
        }
    }

    /// The cause in words, without the place.
    pub fn message(&self) -> &str {
        &self.0.failure.message
    }

    /// The expression or string that [`span`](Self::span) refers to.
    pub fn text(&self) -> Option<&str> {
        self.0.failure.location.text.as_ref().map(|(text, _)| text.as_str())
    }

    /// The bytes of [`text`](Self::text) that are at fault.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.failure.location.text.as_ref().map(|(_, span)| span.range())
    }

    /// The place in a template, operators included: `tasks.$let.in[2].$if`.
    pub fn path(&self) -> Option<String> {
        Some(self.0.failure.location.path_text()).filter(|path| !path.is_empty())
    }

    /// The place in a template as a JSON Pointer, for finding it in a file: `/tasks/in/2/$if`.
    pub fn pointer(&self) -> String {
        let step_text = |step: &PathStep<String>| match step {
            PathStep::Key(key) => format!("/{}", key.replace('~', "~0").replace('/', "~1")),
            PathStep::Item(position) => format!("/{position}"),
            PathStep::Operator(_) => String::new(),
        };
        self.0.failure.location.path.iter().map(step_text).collect()
    }

    /// Whether the place is the last key of the path itself, rather than the value under it.
    pub fn is_in_key(&self) -> bool {
        self.0.failure.location.is_key
    }

    /// The row of a [`Batch`](crate::Batch) that failed.
    pub fn row(&self) -> Option<usize> {
        self.0.row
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self.0.failure.fault.root() {
            Fault::Host { error, .. } => Some(&**error),
            _ => None,
        }
    }
}

/// Runs the host's own code, and turns its error or panic into a fault of `what`.
pub(crate) fn guard<T>(
    what: impl FnOnce() -> String,
    host_code: impl FnOnce() -> Result<T, HostError>,
) -> Result<T, Box<Fault>> {
    // No state of the engine is half changed while the host's code runs.
    let result = catch_unwind(AssertUnwindSafe(host_code)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("it panicked: {}", text.unwrap_or("no message")).into())
    });
    result.map_err(|error| Box::new(Fault::Host { what: what(), error: error.into() }))
}

//! What is wrong with a document, and where.

use exprite::ErrorKind;
use std::fmt::{self, Write};
use std::ops::Range;

pub(crate) type Outcome<T> = Result<T, Problem>;

/// An error or a warning about a document, with its place.
///
/// It prints as one line, with the place first.
#[derive(Clone, PartialEq, Eq)]
pub struct Problem(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    is_warning: bool,
    is_in_key: bool,
    message: String,
    excerpt: Option<(String, Range<usize>)>,
    /// Which copy of the excerpt's text is meant, until the place is found.
    origin: Option<StringId>,
    place: Option<Place>,
}

/// One string of a document, as distinct from equal strings elsewhere in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StringId(usize);

impl StringId {
    /// Each string of a kept file has bytes of its own, so its address tells it from the others.
    pub fn of(text: &str) -> Self {
        Self(text.as_ptr().addr())
    }
}

/// A value in the document or in a package.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Place {
    pub package: Option<String>,
    pub steps: Vec<PlaceStep>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum PlaceStep {
    Key(String),
    Item(usize),
}

impl Place {
    /// The value under `key` at the top of a file.
    pub fn top(package: Option<&str>, key: &str) -> Self {
        Self { package: package.map(str::to_owned), steps: vec![PlaceStep::Key(key.to_owned())] }
    }

    pub fn under(&self, key: &str) -> Self {
        let mut place = self.clone();
        place.steps.push(PlaceStep::Key(key.to_owned()));
        place
    }

    pub fn pointer(&self) -> String {
        let step_text = |step: &PlaceStep| match step {
            PlaceStep::Key(key) => format!("/{}", key.replace('~', "~0").replace('/', "~1")),
            PlaceStep::Item(position) => format!("/{position}"),
        };
        self.steps.iter().map(step_text).collect()
    }
}

impl Problem {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            is_warning: false,
            is_in_key: false,
            message: message.into(),
            excerpt: None,
            origin: None,
            place: None,
        }))
    }

    /// A part of a document that does not have the form that APL asks for.
    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Template, message)
    }

    /// An error of the engine's.
    pub(crate) fn of(error: &exprite::Error) -> Self {
        let mut problem = Self::new(error.kind(), error.message());
        problem.0.excerpt = error.text().map(str::to_owned).zip(error.span());
        problem
    }

    /// An error of the engine's about the string `text`.
    pub(crate) fn of_string(error: &exprite::Error, text: &str) -> Self {
        let span = error.span().filter(|_| error.text() == Some(text));
        Self::new(error.kind(), error.message()).within(text, span.unwrap_or(0..text.len()))
    }

    /// The same problem, in these bytes of the string `text`.
    pub(crate) fn within(mut self, text: &str, span: Range<usize>) -> Self {
        self.0.excerpt = Some((text.to_owned(), span));
        self.0.origin = Some(StringId::of(text));
        self
    }

    /// The same problem, in the whole string `text` unless it has a nearer place.
    pub(crate) fn near(self, text: &str) -> Self {
        let has_place = self.0.excerpt.is_some() || self.0.place.is_some();
        if has_place || text.is_empty() { self } else { self.within(text, 0..text.len()) }
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.set_place(place, false);
        self
    }

    pub(crate) fn set_place(&mut self, place: Place, is_in_key: bool) {
        self.0.is_in_key = is_in_key;
        self.0.place = Some(place);
        self.0.origin = None;
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.is_warning = true;
        self
    }

    /// The same problem, with its likely cause first.
    pub(crate) fn because(mut self, cause: &str) -> Self {
        self.0.message = format!("{cause}: {}", self.0.message);
        self
    }

    /// The same problem, saying that `more` other places have it too.
    pub(crate) fn repeated(mut self, more: usize) -> Self {
        if more > 0 {
            _ = write!(self.0.message, " (here and in {more} more)");
        }
        self
    }

    /// The string that it is about, while its place is still to be found.
    pub(crate) fn origin(&self) -> Option<StringId> {
        self.0.origin
    }

    /// About how much memory it holds.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Details>() + self.message().len() + self.text().map_or(0, str::len)
    }

    /// Its class.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Whether it is only a warning.
    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    /// The cause in words, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The string that [`span`](Self::span) refers to.
    pub fn text(&self) -> Option<&str> {
        self.0.excerpt.as_ref().map(|(text, _)| text.as_str())
    }

    /// The bytes of [`text`](Self::text) that are at fault.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.excerpt.as_ref().map(|(_, span)| span.clone())
    }

    /// The package that it is in, if it is not in the document itself.
    pub fn package(&self) -> Option<&str> {
        self.0.place.as_ref()?.package.as_deref()
    }

    /// Its place in the document or the package: `mainTemplate.items[0].text`. A string that came
    /// from a datasource has none.
    pub fn path(&self) -> Option<String> {
        let mut path = String::new();
        for step in &self.0.place.as_ref()?.steps {
            _ = match step {
                PlaceStep::Key(key) if path.is_empty() => write!(path, "{key}"),
                PlaceStep::Key(key) => write!(path, ".{key}"),
                PlaceStep::Item(position) => write!(path, "[{position}]"),
            };
        }
        Some(path).filter(|path| !path.is_empty())
    }

    /// Its place as a JSON Pointer, for finding it in a file: `/mainTemplate/items/0/text`.
    pub fn pointer(&self) -> Option<String> {
        self.0.place.as_ref().map(Place::pointer)
    }

    /// Whether it is about the last key of its [`pointer`](Self::pointer), and not about the value.
    pub fn is_in_key(&self) -> bool {
        self.0.is_in_key
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(package) = self.package() {
            write!(f, "in the package `{package}`: ")?;
        }
        if let Some(path) = self.path() {
            write!(f, "at {path}: ")?;
        }
        f.write_str(self.message())
    }
}

/// What `unwrap` and a failing `main` show, so it is the readable form.
impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}: {self}", self.kind(), if self.is_warning() { "warning" } else { "error" })
    }
}

impl std::error::Error for Problem {}

impl From<exprite::Error> for Problem {
    fn from(error: exprite::Error) -> Self {
        Self::of(&error)
    }
}

//! Failures, as people read them.

use crate::input::Document;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use exprite::{Error, ErrorKind};
use std::io::{self, Write};
use std::ops::Range;

pub type Outcome<T> = Result<T, Stop>;

/// Why a command ends early.
pub enum Stop {
    Failed(Diagnostic),
    /// It failed, and has said why.
    Reported,
    /// Nobody reads its output any more.
    PipeClosed,
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Failed(diagnostic)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Diagnostic::of(&error, None).into()
    }
}

/// For errors in writing; those in reading name their file.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => Diagnostic::input(format!("cannot write the output: {error}")).into(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning,
}

pub struct Diagnostic {
    kind: ErrorKind,
    message: String,
    excerpt: Option<Box<Excerpt>>,
    notes: Vec<String>,
}

/// One line of source, with a part to underline.
struct Excerpt {
    file: Option<String>,
    line_number: usize,
    column: usize,
    line: String,
    span: Range<usize>,
    /// Whether `line` has lost its beginning.
    is_cut: bool,
}

impl Excerpt {
    /// How much of a very long line is kept on either side of the place.
    const MARGIN: usize = 400;

    fn new(file: Option<&str>, text: &str, span: Range<usize>) -> Self {
        let boundary = |at: usize| {
            (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        // The end of a file is shown at the end of its last line.
        let start = boundary(span.start.min(text.trim_end_matches(['\n', '\r']).len()));
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let from = boundary(start.saturating_sub(Self::MARGIN)).max(line_start);
        let rest = &text[start..boundary(start + Self::MARGIN)];
        let to = start + rest.find(['\n', '\r']).unwrap_or(rest.len());
        Self {
            file: file.map(str::to_owned),
            line_number: 1 + text[..line_start].bytes().filter(|&byte| byte == b'\n').count(),
            column: 1 + text[line_start..start].chars().count(),
            line: text[from..to].to_owned(),
            span: start - from..boundary(span.end).clamp(start, to) - from,
            is_cut: from > line_start,
        }
    }
}

impl Diagnostic {
    pub fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message, excerpt: None, notes: Vec::new() }
    }

    pub fn input(message: String) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub fn limit(message: String) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// `error`, shown in the file that it comes from if there is one.
    pub fn of(error: &Error, document: Option<&Document>) -> Self {
        let mut diagnostic = Self::new(error.kind(), error.message().to_owned());
        diagnostic.notes.extend(error.path().map(|path| format!("at {path}")));
        match (
            document.zip(document.and_then(|document| document.locate(error))),
            error.text().zip(error.span()),
        ) {
            (Some((document, span)), _) => {
                diagnostic.at(Some(&document.name), &document.text, span)
            }
            (_, Some((text, span))) => diagnostic.at(None, text, span),
            _ => Self {
                notes: document
                    .map(|document| format!("in {}", document.name))
                    .into_iter()
                    .collect(),
                ..diagnostic
            },
        }
    }

    pub fn at(self, file: Option<&str>, text: &str, span: Range<usize>) -> Self {
        Self { excerpt: Some(Box::new(Excerpt::new(file, text, span))), ..self }
    }

    /// The same, met on line `number` of the stream `file`.
    pub fn on_line(mut self, file: &str, number: usize) -> Self {
        self.message = format!("line {number} of {file}: {}", self.message);
        if let Some(excerpt) =
            self.excerpt.as_mut().filter(|excerpt| excerpt.file.as_deref() == Some(file))
        {
            excerpt.line_number = number;
        }
        self
    }

    pub fn print(&self) {
        self.print_as(Severity::Error);
    }

    /// Prints to standard error, where `anstream` strips the colours unless they are wanted.
    pub fn print_as(&self, severity: Severity) {
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group =
            Group::with_title(level.primary_title(&self.message).id(self.kind.to_string()));
        if let Some(excerpt) = &self.excerpt {
            let mut file = excerpt.file.as_deref();
            if let Some(file) = file.take_if(|_| excerpt.is_cut) {
                group = group.element(
                    Origin::path(file).line(excerpt.line_number).char_column(excerpt.column),
                );
            }
            let snippet = Snippet::source(&excerpt.line).line_start(excerpt.line_number).path(file);
            group = group
                .element(snippet.annotation(AnnotationKind::Primary.span(excerpt.span.clone())));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        let text = Renderer::styled().render(&[group]) + "\n";
        _ = anstream::stderr().write_all(text.as_bytes());
    }
}

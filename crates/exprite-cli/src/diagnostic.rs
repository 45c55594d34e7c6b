//! Failures, as people read them.

use crate::position::LineColumn;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use exprite::{Error, ErrorKind};
use std::io::Write;
use std::ops::Range;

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
    position: LineColumn,
    line: String,
    span: Range<usize>,
    /// Whether `line` has lost its beginning.
    is_cut: bool,
}

impl Excerpt {
    /// How much of a very long line is kept on either side of the place.
    const MARGIN: usize = 400;

    fn new(
        file: Option<&str>,
        text: &str,
        span: Range<usize>,
        position_of: impl FnOnce(usize) -> LineColumn,
    ) -> Self {
        let boundary = |at: usize| {
            (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        // The end of a file is shown at the end of its last line.
        let is_at_end = text.as_bytes().iter().skip(span.start).all(|byte| b"\n\r".contains(byte));
        let start = match is_at_end {
            true => text.trim_end_matches(['\n', '\r']).len(),
            false => boundary(span.start),
        };
        let earliest = boundary(start.saturating_sub(Self::MARGIN));
        let from =
            text[earliest..start].rfind(['\n', '\r']).map_or(earliest, |at| earliest + at + 1);
        let rest = &text[start..boundary(start + Self::MARGIN)];
        let to = start + rest.find(['\n', '\r']).unwrap_or(rest.len());
        Self {
            file: file.map(str::to_owned),
            position: position_of(start),
            line: text[from..to].to_owned(),
            span: start - from..boundary(span.end).clamp(start, to) - from,
            is_cut: from > 0 && !text[..from].ends_with(['\n', '\r']),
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

    /// The diagnostic for `error`, with the expression or string at fault as its excerpt.
    pub fn of(error: &Error) -> Self {
        let mut diagnostic = Self::new(error.kind(), error.message().to_owned());
        diagnostic.notes.extend(error.path().map(|path| format!("at {path}")));
        match error.text().zip(error.span()) {
            Some((text, span)) => diagnostic.at(None, text, span),
            None => diagnostic,
        }
    }

    pub fn with_note(mut self, note: String) -> Self {
        self.notes.push(note);
        self
    }

    /// Shows `span` of `text` as the excerpt.
    pub fn at(self, file: Option<&str>, text: &str, span: Range<usize>) -> Self {
        self.at_with(file, text, span, |offset| LineColumn::START.after(&text.as_bytes()[..offset]))
    }

    /// As [`at`](Self::at), for a caller that can find a byte's position without reading up to it.
    pub fn at_with(
        self,
        file: Option<&str>,
        text: &str,
        span: Range<usize>,
        position_of: impl FnOnce(usize) -> LineColumn,
    ) -> Self {
        Self { excerpt: Some(Box::new(Excerpt::new(file, text, span, position_of))), ..self }
    }

    /// Moves the excerpt, which was taken from a part of its file that begins at `start`.
    pub fn offset_by(mut self, start: LineColumn) -> Self {
        if let Some(excerpt) = &mut self.excerpt {
            if excerpt.position.line == 1 && start.column > 1 {
                excerpt.position.column += start.column - 1;
                excerpt.is_cut = true;
            }
            excerpt.position.line += start.line - 1;
        }
        self
    }

    /// What the failures of many records have in common if they are the same failure: their place in the
    /// program, or for broken input the message.
    pub fn signature(&self) -> String {
        match &self.excerpt {
            Some(at) if self.kind != ErrorKind::Input => {
                format!("{} {:?} {} {}", self.kind, at.span, at.position.line, at.line)
            }
            _ => self.message.clone(),
        }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Begins the message with `place`.
    pub fn within(self, place: &str) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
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
                    Origin::path(file)
                        .line(excerpt.position.line)
                        .char_column(excerpt.position.column),
                );
            }
            let snippet =
                Snippet::source(&excerpt.line).line_start(excerpt.position.line).path(file);
            group = group
                .element(snippet.annotation(AnnotationKind::Primary.span(excerpt.span.clone())));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        let text = Renderer::styled().render(&[group]) + "\n";
        _ = anstream::stderr().write_all(text.as_bytes());
    }
}

//! Why a text is not JSON or YAML.

use crate::diagnostic::Diagnostic;
use exprite::{ErrorKind, Limits};

pub struct ParseError {
    kind: ErrorKind,
    message: String,
    /// The byte of the text that is at fault.
    pub(super) offset: usize,
    pub(super) advice: Option<String>,
}

impl ParseError {
    pub(super) fn new(message: impl Into<String>, offset: usize) -> Self {
        Self { kind: ErrorKind::Input, message: message.into(), offset, advice: None }
    }

    pub(super) fn limit(message: impl Into<String>, offset: usize) -> Self {
        Self { kind: ErrorKind::Limit, ..Self::new(message, offset) }
    }

    pub(super) fn too_deep(limits: Limits, offset: usize) -> Self {
        let levels = limits.depth();
        let message = format!(
            "the depth limit of {levels} levels of nesting was exceeded; raise it with `--max-depth`"
        );
        Self::limit(message, offset)
    }

    pub(super) fn is_limit(&self) -> bool {
        self.kind == ErrorKind::Limit
    }

    pub(super) fn mentions(&self, words: &str) -> bool {
        self.message.contains(words)
    }

    /// The diagnostic that shows this error in `text`, which is known as `name`.
    pub fn in_text(self, name: &str, text: &str) -> Diagnostic {
        let width =
            text.get(self.offset..).and_then(|rest| rest.chars().next()).map_or(0, char::len_utf8);
        let span = self.offset..self.offset + width;
        let diagnostic = Diagnostic::new(self.kind, self.message).at(Some(name), text, span);
        self.advice.into_iter().fold(diagnostic, Diagnostic::with_note)
    }
}

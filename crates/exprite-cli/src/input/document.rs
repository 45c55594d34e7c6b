//! The documents of a JSON or YAML file, and the places of errors in them.

use super::file::TextFile;
use super::tree::{DocumentNode, DocumentPart};
use super::{json, yaml};
use crate::diagnostic::Diagnostic;
use crate::position::LineColumn;
use exprite::{Data, Error, Limits};
use std::cell::OnceCell;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

/// A JSON file, or one document of a YAML file.
pub struct Document {
    file: Rc<TextFile>,
    limits: Limits,
    tree: Outline,
}

enum Outline {
    /// JSON is read from its text, and gets a tree only when an error needs its place.
    Json(OnceCell<Option<DocumentNode>>),
    Yaml(DocumentNode),
}

impl Document {
    /// Reads a file that must have just one document.
    pub fn read(path: &Path, limits: Limits) -> Result<Self, Diagnostic> {
        let mut documents = Self::read_all(path, limits)?;
        if let Some(Self { file, tree: Outline::Yaml(root), .. }) = documents.get(1) {
            let message = "the file has more than one YAML document, where one is expected";
            let start = root.span.start;
            return Err(Diagnostic::input(message.to_owned()).at(
                Some(&file.name),
                &file.text,
                start..start,
            ));
        }
        Ok(documents.swap_remove(0))
    }

    /// Reads a file's documents, of which there is at least one.
    pub fn read_all(path: &Path, limits: Limits) -> Result<Vec<Self>, Diagnostic> {
        let file = Rc::new(TextFile::read(path, limits)?);
        let document = |tree| Self { file: file.clone(), limits, tree };
        // Valid JSON means the same as YAML, so JSON comes first whatever the file's name.
        if !may_be_yaml(path, &file.text) || json::parse(&file.text, limits).is_ok() {
            return Ok(vec![document(Outline::Json(OnceCell::new()))]);
        }
        let roots = yaml::parse(&file.text, limits)
            .map_err(|error| error.in_text(&file.name, &file.text))?;
        Ok(roots.into_iter().map(Outline::Yaml).map(document).collect())
    }

    pub fn data(&self) -> Result<Data<'_>, Diagnostic> {
        let TextFile { name, text } = &*self.file;
        match &self.tree {
            Outline::Json(_) => {
                json::parse(text, self.limits).map_err(|error| error.in_text(name, text))
            }
            Outline::Yaml(root) => Ok(root.to_data()),
        }
    }

    /// Whether `word` is anywhere in the file's text.
    pub fn mentions(&self, word: &str) -> bool {
        self.file.text.contains(word)
    }

    /// The bytes of the file that `error` is about.
    pub fn locate(&self, error: &Error) -> Option<Range<usize>> {
        self.find(&place_of(error)?)
    }

    /// The bytes of the file at `place`.
    pub fn find(&self, place: &DocumentPart<'_>) -> Option<Range<usize>> {
        let root = match &self.tree {
            Outline::Json(root) => root.get_or_init(|| json::tree(&self.file.text)).as_ref()?,
            Outline::Yaml(root) => root,
        };
        root.locate(&self.file.text, place)
    }

    /// The file and line of the key at `pointer`, as `ci.yml:12`.
    pub fn line_of(&self, pointer: &str) -> Option<String> {
        let span = self.find(&DocumentPart {
            pointer: pointer.to_owned(),
            is_in_key: true,
            excerpt: None,
        })?;
        let position = LineColumn::START.after(self.file.text.as_bytes().get(..span.start)?);
        Some(format!("{}:{}", self.file.name, position.line))
    }

    /// `diagnostic` with `place` as its excerpt, or else with a note that names the file.
    pub fn show(&self, diagnostic: Diagnostic, place: Option<&DocumentPart<'_>>) -> Diagnostic {
        let TextFile { name, text } = &*self.file;
        match place.and_then(|place| self.find(place)) {
            Some(span) => diagnostic.at(Some(name), text, span),
            None => diagnostic.with_note(format!("in {name}")),
        }
    }
}

fn place_of(error: &Error) -> Option<DocumentPart<'_>> {
    let excerpt = error.text().zip(error.span());
    let has_place = error.path().is_some() || excerpt.is_some();
    has_place.then(|| DocumentPart {
        pointer: error.pointer(),
        is_in_key: error.is_in_key(),
        excerpt,
    })
}

/// The diagnostic for `error`, shown in the document that it comes from if there is one.
pub fn diagnose(error: &Error, document: Option<&Document>) -> Diagnostic {
    let diagnostic = Diagnostic::of(error);
    let Some(document) = document else { return diagnostic };
    let diagnostic = document.show(diagnostic, place_of(error).as_ref());
    let is_split_call = matches!(document.tree, Outline::Yaml(_))
        && error.is_in_key()
        && document.locate(error).is_some_and(|span| is_tail_of_call(&document.file.text[span]));
    if !is_split_call {
        return diagnostic;
    }
    let advice = "inside `{}` and `[]`, YAML splits a string at each comma; quote the string";
    diagnostic.with_note(advice.to_owned())
}

/// Whether `written` is what YAML leaves of a call after its comma: `b)` of `{$eval: f(a, b)}`.
fn is_tail_of_call(written: &str) -> bool {
    written.len() > 1 && written.matches(')').count() > written.matches('(').count()
}

/// Broken JSON is often valid YAML with another meaning, so what looks like JSON must be JSON.
fn may_be_yaml(path: &Path, text: &str) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    match &*extension {
        "yml" | "yaml" => true,
        "json" => false,
        _ => !looks_like_json(text.trim_start()),
    }
}

fn looks_like_json(text: &str) -> bool {
    let first_token = text.trim_start_matches(|c: char| c.is_whitespace() || "[{".contains(c));
    let has_bare_key = first_token.starts_with(|c: char| c.is_alphabetic() || "$'".contains(c));
    let has_document_marker = || text.contains("\n---") || text.contains("\r---");
    text.starts_with(['[', '{']) && !has_bare_key && !has_document_marker()
}

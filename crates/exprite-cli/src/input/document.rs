//! The documents of a JSON or YAML file, and the places of errors in them.

use super::allowance::{Allowance, Role};
use super::file::TextFile;
use super::tree::{Content, DocumentNode, DocumentPart};
use super::{json, table, yaml};
use crate::diagnostic::Diagnostic;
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
    /// Reads a file of data, which must have just one document.
    pub fn read(path: &Path, limits: Limits) -> Result<Self, Diagnostic> {
        let mut documents = Self::read_as(path, limits, Role::Data)?;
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

    /// Reads a file's templates, of which there is at least one.
    pub fn read_all(path: &Path, limits: Limits) -> Result<Vec<Self>, Diagnostic> {
        Self::read_as(path, limits, Role::Templates)
    }

    fn read_as(path: &Path, limits: Limits, role: Role) -> Result<Vec<Self>, Diagnostic> {
        let file = Rc::new(TextFile::read(path, limits)?);
        let TextFile { name, text, .. } = &*file;
        // An APL document may have its datasources beside it, and those are not source.
        let is_exempt = role == Role::Templates && text.contains("mainTemplate");
        let allowance = Allowance::new(limits, if is_exempt { Role::Data } else { role });
        let document = |tree| Self { file: file.clone(), limits, tree };
        let syntax = Syntax::of(path, text);
        // Valid JSON means the same as YAML, so JSON comes first whatever the file's name.
        if syntax == Syntax::Json || json::is_valid(text) {
            json::measure(text, allowance).map_err(|error| error.in_text(name, text))?;
            // A commit hash may have the grammar of a number that is too large for JSON.
            if syntax == Syntax::Json || json::parse(text, limits).is_ok() {
                return Ok(vec![document(Outline::Json(OnceCell::new()))]);
            }
        }
        if table::has_table_extension(path) {
            return Err(table::refusal(name));
        }
        let roots = yaml::parse(text, allowance);
        let has_no_structure = match roots.as_deref() {
            Ok([root]) => role == Role::Data && matches!(root.content, Content::Scalar(_)),
            other => other.is_err(),
        };
        if syntax == Syntax::Unknown && has_no_structure && table::looks_like_table(text) {
            return Err(table::refusal(name));
        }
        let roots = roots.map_err(|error| error.in_text(name, text))?;
        Ok(roots.into_iter().map(Outline::Yaml).map(document).collect())
    }

    pub fn data(&self) -> Result<Data<'_>, Diagnostic> {
        let TextFile { name, text, .. } = &*self.file;
        match &self.tree {
            Outline::Json(_) => {
                json::parse(text, self.limits).map_err(|error| error.in_text(name, text))
            }
            Outline::Yaml(root) => Ok(root.to_data()),
        }
    }

    /// Its part of the file.
    pub fn text(&self) -> &str {
        match &self.tree {
            Outline::Json(_) => &self.file.text,
            Outline::Yaml(root) => self.file.text.get(root.span.clone()).unwrap_or_default(),
        }
    }

    /// Whether `word` is anywhere in its text.
    pub fn mentions(&self, word: &str) -> bool {
        self.text().contains(word)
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
        Some(format!("{}:{}", self.file.name, self.file.position(span.start).line))
    }

    /// `diagnostic` with `place` as its excerpt, or else with a note that names the file.
    pub fn show(&self, diagnostic: Diagnostic, place: Option<&DocumentPart<'_>>) -> Diagnostic {
        let TextFile { name, text, .. } = &*self.file;
        match place.and_then(|place| self.find(place)) {
            Some(span) => diagnostic.at_with(Some(name), text, span, |at| self.file.position(at)),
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

/// What a file is meant to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Json,
    Yaml,
    Unknown,
}

impl Syntax {
    /// Broken JSON is often valid YAML with another meaning, so what looks like JSON must be JSON.
    fn of(path: &Path, text: &str) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        match &*extension {
            "yml" | "yaml" => Self::Yaml,
            "json" => Self::Json,
            _ if looks_like_json(text.trim_start()) => Self::Json,
            _ => Self::Unknown,
        }
    }
}

fn looks_like_json(text: &str) -> bool {
    let first_token = text.trim_start_matches(|c: char| c.is_whitespace() || "[{".contains(c));
    let has_bare_key = first_token.starts_with(|c: char| c.is_alphabetic() || "$'".contains(c));
    let has_document_marker = || text.contains("\n---") || text.contains("\r---");
    text.starts_with(['[', '{']) && !has_bare_key && !has_document_marker()
}

//! A file's values with their places, for pointing into it.

use exprite::Data;
use std::ops::Range;
use std::rc::Rc;

/// A part of a document.
pub struct DocumentPart<'t> {
    /// A JSON Pointer to a value.
    pub pointer: String,
    /// Whether the value's key is meant.
    pub is_in_key: bool,
    /// The string that is there, and the bytes of it that are meant.
    pub excerpt: Option<(&'t str, Range<usize>)>,
}

/// A value and its bytes. An alias shares the node that it names.
#[derive(Clone)]
pub struct DocumentNode {
    pub content: Rc<Content>,
    pub span: Range<usize>,
}

pub enum Content {
    Scalar(Data<'static>),
    Array(Vec<DocumentNode>),
    Object(Vec<DocumentField>),
}

#[derive(Clone)]
pub struct DocumentField {
    pub name: String,
    pub key: DocumentNode,
    pub value: DocumentNode,
}

impl DocumentNode {
    pub fn new(content: Content, span: Range<usize>) -> Self {
        Self { content: Rc::new(content), span }
    }

    pub fn to_data(&self) -> Data<'_> {
        match &*self.content {
            Content::Scalar(scalar) => scalar.into(),
            Content::Array(items) => Data::array(items.iter().map(Self::to_data)),
            Content::Object(entries) => {
                Data::object(entries.iter().map(|entry| (&*entry.name, entry.value.to_data())))
            }
        }
    }

    /// The bytes of `file` at `place`.
    pub fn locate(&self, file: &str, place: &DocumentPart<'_>) -> Option<Range<usize>> {
        let mut key = None;
        let mut value = self;
        for step in place.pointer.split('/').skip(1) {
            let step = step.replace("~1", "/").replace("~0", "~");
            (key, value) = match &*value.content {
                Content::Array(items) => (None, items.get(step.parse::<usize>().ok()?)?),
                Content::Object(entries) => entries
                    .iter()
                    .find(|entry| entry.name == step)
                    .map(|entry| (Some(&entry.key), &entry.value))?,
                Content::Scalar(_) => return None,
            };
        }
        let is_scalar = matches!(*value.content, Content::Scalar(_));
        let Range { start, end } =
            key.filter(|_| place.is_in_key || !is_scalar).unwrap_or(value).span;
        let Some((text, span)) = place.excerpt.clone() else { return Some(start..end) };
        let written = file.get(start..end)?;
        let from = written_range(written, text, span.start).start;
        let last = text[..span.end].char_indices().next_back().filter(|_| !span.is_empty());
        Some(
            start + from..start + last.map_or(from, |(at, _)| written_range(written, text, at).end),
        )
    }
}

/// Where the character at `offset` in the string `text` stands in its `written` form, which may have
/// quotes, escapes, indentation and folded lines.
fn written_range(written: &str, text: &str, offset: usize) -> Range<usize> {
    let has_escapes = written.starts_with('"');
    let mut rest = written.strip_prefix(['"', '\'']).unwrap_or(written);
    let mut found = 0..0;
    for (at, wanted) in text.char_indices() {
        // What does not match is layout: indentation, a doubled quote, or an escaped line break.
        let width = loop {
            match (rest.chars().next(), rest.as_bytes()) {
                (None, _) => break 0,
                (_, [b'\\', b'\n' | b'\r', ..]) if has_escapes => rest = rest[1..].trim_start(),
                (_, [b'\\', kind, ..]) if has_escapes => break escape_width(*kind, wanted),
                (Some(c), _) if c == wanted || c.is_whitespace() && wanted.is_whitespace() => {
                    break c.len_utf8();
                }
                (Some(c), _) => rest = &rest[c.len_utf8()..],
            }
        };
        let start = written.len() - rest.len();
        rest = rest.get(width..).unwrap_or_default();
        found = start..written.len() - rest.len();
        if at >= offset {
            return found;
        }
    }
    found.end..found.end
}

fn escape_width(kind: u8, meaning: char) -> usize {
    match kind {
        b'x' => 4,
        b'u' => 6 * meaning.len_utf16(),
        b'U' => 10,
        _ => 2,
    }
}

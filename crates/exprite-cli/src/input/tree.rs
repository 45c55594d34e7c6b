//! A file's values with their places, for pointing into it.

use exprite::Data;
use std::cell::OnceCell;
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

/// A value and its bytes. An alias shares the array or object that it names.
#[derive(Clone)]
pub struct DocumentNode {
    pub content: Content,
    pub span: Range<usize>,
}

#[derive(Clone)]
pub enum Content {
    Scalar(Data<'static>),
    Array(Rc<[DocumentNode]>),
    Object(Rc<Fields>),
}

pub struct Fields {
    pub list: Box<[DocumentField]>,
    /// The positions in `list`, in the order of their names, once a name has been looked for.
    by_name: OnceCell<Box<[usize]>>,
}

#[derive(Clone)]
pub struct DocumentField {
    pub name: Rc<str>,
    pub key_span: Range<usize>,
    pub value: DocumentNode,
}

impl Content {
    pub fn object(fields: Vec<DocumentField>) -> Self {
        Self::Object(Rc::new(Fields { list: fields.into(), by_name: OnceCell::new() }))
    }
}

impl Fields {
    fn named(&self, name: &str) -> Option<&DocumentField> {
        let by_name = self.by_name.get_or_init(|| {
            let mut positions: Box<[_]> = (0..self.list.len()).collect();
            positions.sort_unstable_by_key(|&at| &self.list[at].name);
            positions
        });
        let found = by_name.binary_search_by_key(&name, |&at| &self.list[at].name).ok()?;
        Some(&self.list[by_name[found]])
    }
}

impl DocumentNode {
    pub fn to_data(&self) -> Data<'_> {
        match &self.content {
            Content::Scalar(scalar) => scalar.into(),
            Content::Array(items) => Data::array(items.iter().map(Self::to_data)),
            Content::Object(fields) => {
                Data::object(fields.list.iter().map(|field| (&*field.name, field.value.to_data())))
            }
        }
    }

    /// The bytes of `file` at `place`.
    pub fn locate(&self, file: &str, place: &DocumentPart<'_>) -> Option<Range<usize>> {
        let mut key = None;
        let mut value = self;
        for step in place.pointer.split('/').skip(1) {
            let step = step.replace("~1", "/").replace("~0", "~");
            (key, value) = match &value.content {
                Content::Array(items) => (None, items.get(step.parse::<usize>().ok()?)?),
                Content::Object(fields) => {
                    fields.named(&step).map(|field| (Some(&field.key_span), &field.value))?
                }
                Content::Scalar(_) => return None,
            };
        }
        let is_scalar = matches!(value.content, Content::Scalar(_));
        let Range { start, end } =
            key.filter(|_| place.is_in_key || !is_scalar).unwrap_or(&value.span).clone();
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

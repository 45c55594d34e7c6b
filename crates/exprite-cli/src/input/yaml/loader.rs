//! Building trees from the YAML parser's events, with anchors and merge keys.

use super::events::each_event;
use super::scalar;
use super::surrogates::Joined;
use crate::input::allowance::{Allowance, BLOCK_OVERHEAD};
use crate::input::parse_error::ParseError;
use crate::input::tree::{Content, DocumentField, DocumentNode, Fields};
use exprite::{Data, Limits};
use saphyr_parser::{Event, ScalarStyle, Tag};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

/// The number that the parser gives a node with no anchor.
const NO_ANCHOR: usize = 0;

/// The root of each document. Empty documents, as after a last `---`, are left out.
pub fn load(text: &str, allowance: Allowance) -> Result<Vec<DocumentNode>, ParseError> {
    if let Some(offset) = text.find('\0') {
        return Err(ParseError::new("invalid YAML: the text has a NUL character", offset));
    }
    let mut loader = YamlLoader {
        text,
        limits: allowance.limits,
        open: Vec::new(),
        anchors: HashMap::new(),
        aliased_bytes: 0,
        roots: Vec::new(),
        has_empty_document: false,
    };
    let joined = Joined::new(text, allowance);
    let original = |offset| joined.original_offset(offset);
    each_event(&joined.text, original, allowance, |event, span, allowance| {
        loader.count(&event, allowance);
        loader.take(event, span)
    })?;
    match loader.roots[..] {
        [] if loader.has_empty_document => {
            Ok(vec![DocumentNode { content: Content::Scalar(Data::NULL), span: 0..0 }])
        }
        [] => Err(ParseError::new("the file is empty", 0)),
        _ => Ok(loader.roots),
    }
}

/// A node, with its size and depth once its aliases are written out.
#[derive(Clone)]
struct SizedNode {
    node: DocumentNode,
    bytes: usize,
    depth: usize,
    /// What the node means as the key of a mapping. Only a scalar can be one.
    as_key: Option<PendingKey>,
}

#[derive(Clone)]
enum PendingKey {
    Name(Rc<str>),
    /// `<<`
    Merge,
}

/// A sequence or a mapping whose end has not come yet.
struct OpenCollection {
    is_mapping: bool,
    anchor: usize,
    start: usize,
    children: Vec<SizedNode>,
}

struct YamlLoader<'t> {
    text: &'t str,
    limits: Limits,
    open: Vec<OpenCollection>,
    anchors: HashMap<usize, SizedNode>,
    aliased_bytes: usize,
    roots: Vec<DocumentNode>,
    has_empty_document: bool,
}

impl YamlLoader<'_> {
    /// Charges `allowance` for the node that `event` begins, if it begins one.
    fn count(&self, event: &Event<'_>, allowance: &mut Allowance) {
        let (anchor, bytes) = match event {
            Event::DocumentStart(_) => return allowance.begin_document(),
            // Its text is kept as a value and as a key, and the engine copies it.
            Event::Scalar(text, _, anchor, _) => (*anchor, 3 * (text.len() + BLOCK_OVERHEAD)),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                (*anchor, size_of::<Fields>() + 3 * BLOCK_OVERHEAD)
            }
            Event::Alias(_) => (NO_ANCHOR, 0),
            _ => return,
        };
        allowance.add_memory(bytes + size_of::<DocumentNode>());
        if anchor != NO_ANCHOR {
            allowance.add_memory(4 * size_of::<SizedNode>() + bytes);
        }
        let Some(parent) = self.open.last() else {
            return allowance.add_memory(4 * size_of::<DocumentNode>());
        };
        let earlier = parent.children.len();
        if earlier >= 64 && earlier.is_power_of_two() {
            allowance.add_memory(earlier * size_of::<SizedNode>());
        }
        if !parent.is_mapping {
            allowance.add_child(false, earlier);
        } else if earlier % 2 == 0 {
            allowance.add_child(true, earlier / 2);
        }
        // A number or a boolean counts as one byte of source, however it is spelt.
        if let Event::Scalar(text, ..) = event
            && text.len() > "false".len()
            && !text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
        {
            allowance.add_source(text.len());
        }
    }

    fn take(&mut self, event: Event<'_>, span: Range<usize>) -> Result<(), ParseError> {
        let start = span.start;
        let is_mapping = matches!(event, Event::MappingStart(..));
        match event {
            Event::SequenceStart(anchor, tag) | Event::MappingStart(anchor, tag) => {
                self.standard_tag(tag.as_deref(), &["seq", "map"], start)?;
                self.open.push(OpenCollection { is_mapping, anchor, start, children: Vec::new() });
                self.check_depth(0, start)
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(open) = self.open.pop() else { return Ok(()) };
                let anchor = open.anchor;
                self.add(close(open, span.end)?, anchor);
                Ok(())
            }
            Event::Scalar(text, ScalarStyle::Plain, _, None)
                if text.is_empty() && self.open.is_empty() =>
            {
                self.has_empty_document = true;
                Ok(())
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_plain = style == ScalarStyle::Plain;
                let tag = self.standard_tag(tag.as_deref(), &scalar::TAGS, start)?;
                let content = Content::Scalar(scalar::resolve(&text, is_plain, tag, start)?);
                let node = DocumentNode { content, span };
                let bytes = text.len() + 1;
                let key = if text == "<<" && tag.map_or(is_plain, |tag| tag == "merge") {
                    PendingKey::Merge
                } else {
                    PendingKey::Name(text.into())
                };
                self.add(SizedNode { node, bytes, depth: 0, as_key: Some(key) }, anchor);
                Ok(())
            }
            Event::Alias(anchor) => {
                let named = self.alias(anchor, start)?;
                self.add(named, NO_ANCHOR);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn add(&mut self, loaded: SizedNode, anchor: usize) {
        if anchor != NO_ANCHOR {
            self.anchors.insert(anchor, loaded.clone());
        }
        match self.open.last_mut() {
            Some(parent) => parent.children.push(loaded),
            None => self.roots.push(loaded.node),
        }
    }

    /// The short name of `tag`, which must be one of `allowed`. A lone `!` asks for a string.
    fn standard_tag(
        &self,
        tag: Option<&Tag>,
        allowed: &[&'static str],
        node_start: usize,
    ) -> Result<Option<&'static str>, ParseError> {
        const STANDARD: &str = "tag:yaml.org,2002:";
        let Some(tag) = tag else { return Ok(None) };
        let long_form = format!("{}{}", tag.handle, tag.suffix);
        if long_form == "!" {
            return Ok(Some("str"));
        }
        let name = long_form.strip_prefix(STANDARD);
        allowed.iter().find(|&&known| Some(known) == name).map(|&known| Some(known)).ok_or_else(|| {
            // The parser gives the place of the node, and the tag is written before that.
            let before = &self.text[..node_start];
            let offset = before.rfind('!').map_or(node_start, |at| before[..at].trim_end_matches('!').len());
            let message = format!(
                "YAML reads `{}` as a tag, which has no meaning in JSON; quote a string that begins with `!`",
                long_form.replace(STANDARD, "!!")
            );
            ParseError::new(message, offset)
        })
    }

    fn check_depth(&self, below: usize, offset: usize) -> Result<(), ParseError> {
        if self.open.len() + below > self.limits.depth() {
            Err(ParseError::too_deep(self.limits, offset))
        } else {
            Ok(())
        }
    }

    fn alias(&mut self, anchor: usize, offset: usize) -> Result<SizedNode, ParseError> {
        let named = self.anchors.get(&anchor);
        let named = named.ok_or_else(|| {
            ParseError::new("this alias is inside the value that it names", offset)
        })?;
        self.aliased_bytes = self.aliased_bytes.saturating_add(named.bytes);
        let most = self.limits.source();
        if self.aliased_bytes > most {
            let message = format!(
                "the aliases expand past the source limit of {most} bytes; raise it with `--max-source`"
            );
            return Err(ParseError::limit(message, offset));
        }
        self.check_depth(named.depth, offset).map(|()| named.clone())
    }
}

fn close(open: OpenCollection, end: usize) -> Result<SizedNode, ParseError> {
    let bytes = open.children.iter().fold(2, |sum: usize, child| sum.saturating_add(child.bytes));
    let depth = 1 + open.children.iter().map(|child| child.depth).max().unwrap_or(0);
    let content = if open.is_mapping {
        Content::object(entries(&open.children)?)
    } else {
        Content::Array(open.children.into_iter().map(|child| child.node).collect())
    };
    let node = DocumentNode { content, span: open.start..end };
    Ok(SizedNode { node, bytes, depth, as_key: None })
}

/// The entries of a mapping. Its own keys win over merged ones, and an earlier merge over a later.
fn entries(children: &[SizedNode]) -> Result<Vec<DocumentField>, ParseError> {
    let pairs = children.as_chunks().0;
    let mut taken = HashSet::new();
    for [key, _] in pairs {
        let offset = key.node.span.start;
        match &key.as_key {
            None => return Err(ParseError::new("a key must be a scalar", offset)),
            Some(PendingKey::Name(name)) if !taken.insert(&**name) => {
                return Err(ParseError::new(format!("duplicate key {name:?}"), offset));
            }
            Some(_) => {}
        }
    }
    let mut entries = Vec::with_capacity(pairs.len());
    for [key, value] in pairs {
        if let Some(PendingKey::Name(name)) = &key.as_key {
            entries.push(DocumentField {
                name: name.clone(),
                key_span: key.node.span.clone(),
                value: value.node.clone(),
            });
            continue;
        }
        let mappings = match &value.node.content {
            Content::Array(mappings) => &mappings[..],
            _ => std::slice::from_ref(&value.node),
        };
        for mapping in mappings {
            let Content::Object(merged) = &mapping.content else {
                return Err(ParseError::new(
                    "`<<` needs a mapping, or a list of mappings",
                    key.node.span.start,
                ));
            };
            entries.extend(merged.list.iter().filter(|entry| taken.insert(&entry.name)).cloned());
        }
    }
    Ok(entries)
}

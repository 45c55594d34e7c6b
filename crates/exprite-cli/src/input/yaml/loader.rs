//! Building trees from the YAML parser's events, with anchors and merge keys.

use super::offsets::Offsets;
use super::scalar;
use crate::input::parse_error::ParseError;
use crate::input::tree::{Content, DocumentField, DocumentNode};
use exprite::{Data, Limits};
use saphyr_parser::{Event, Parser, ScalarStyle, Tag};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// The number that the parser gives a node with no anchor.
const NO_ANCHOR: usize = 0;

/// The root of each document. Empty documents, as after a last `---`, are left out.
pub fn load(text: &str, limits: Limits) -> Result<Vec<DocumentNode>, ParseError> {
    if let Some(offset) = text.find('\0') {
        return Err(ParseError::new("invalid YAML: the text has a NUL character", offset));
    }
    let mut offsets = Offsets::new(text);
    let mut loader = YamlLoader {
        text,
        limits,
        open: Vec::new(),
        anchors: HashMap::new(),
        aliased_bytes: 0,
        roots: Vec::new(),
        has_empty_document: false,
    };
    for event in Parser::new_from_str(text) {
        let (event, span) = event
            .map_err(|error| syntax_error(error.info(), offsets.of(error.marker().index())))?;
        loader.take(event, offsets.of(span.start.index())..offsets.of(span.end.index()))?;
    }
    match loader.roots[..] {
        [] if loader.has_empty_document => {
            Ok(vec![DocumentNode::new(Content::Scalar(Data::NULL), 0..0)])
        }
        [] => Err(ParseError::new("the file is empty", 0)),
        _ => Ok(loader.roots),
    }
}

fn syntax_error(cause: &str, offset: usize) -> ParseError {
    match cause {
        "recursion limit exceeded" => ParseError::limit(
            "the depth limit of YAML's brackets, 255 levels, was exceeded; use JSON to go deeper",
            offset,
        ),
        _ => ParseError::new(format!("invalid YAML: {cause}"), offset),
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
    Name(String),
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
                self.add(close(open, span.end)?, anchor)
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
                let node = DocumentNode::new(
                    Content::Scalar(scalar::resolve(&text, is_plain, tag, start)?),
                    span,
                );
                let bytes = text.len() + 1;
                let key = if is_plain && text == "<<" {
                    PendingKey::Merge
                } else {
                    PendingKey::Name(text.into_owned())
                };
                self.add(SizedNode { node, bytes, depth: 0, as_key: Some(key) }, anchor)
            }
            Event::Alias(anchor) => {
                let named = self.alias(anchor, start)?;
                self.add(named, NO_ANCHOR)
            }
            _ => Ok(()),
        }
    }

    fn add(&mut self, loaded: SizedNode, anchor: usize) -> Result<(), ParseError> {
        if anchor != NO_ANCHOR {
            self.anchors.insert(anchor, loaded.clone());
        }
        if let Some(parent) = self.open.last_mut() {
            parent.children.push(loaded);
            return Ok(());
        }
        // The engine limits each template, which would leave their number unbounded.
        let most = self.limits.source();
        if !self.roots.is_empty() && self.text.len() > most {
            let message = format!(
                "the documents together are over the source limit of {most} bytes; raise it with `--max-source`"
            );
            return Err(ParseError::limit(message, loaded.node.span.start));
        }
        self.roots.push(loaded.node);
        Ok(())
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
        Content::Object(entries(&open.children)?)
    } else {
        Content::Array(open.children.into_iter().map(|child| child.node).collect())
    };
    Ok(SizedNode { node: DocumentNode::new(content, open.start..end), bytes, depth, as_key: None })
}

/// The entries of a mapping. Its own keys win over merged ones, and an earlier merge over a later.
fn entries(children: &[SizedNode]) -> Result<Vec<DocumentField>, ParseError> {
    let pairs = children.as_chunks().0;
    let mut taken = HashSet::new();
    for [key, _] in pairs {
        let offset = key.node.span.start;
        match &key.as_key {
            None => return Err(ParseError::new("a key must be a scalar", offset)),
            Some(PendingKey::Name(name)) if !taken.insert(name.as_str()) => {
                return Err(ParseError::new(format!("duplicate key {name:?}"), offset));
            }
            Some(_) => {}
        }
    }
    let mut entries = Vec::new();
    for [key, value] in pairs {
        if let Some(PendingKey::Name(name)) = &key.as_key {
            entries.push(DocumentField {
                name: name.clone(),
                key: key.node.clone(),
                value: value.node.clone(),
            });
            continue;
        }
        let mappings = match &*value.node.content {
            Content::Array(mappings) => mappings,
            _ => std::slice::from_ref(&value.node),
        };
        for mapping in mappings {
            let Content::Object(merged) = &*mapping.content else {
                return Err(ParseError::new(
                    "`<<` needs a mapping, or a list of mappings",
                    key.node.span.start,
                ));
            };
            entries.extend(merged.iter().filter(|entry| taken.insert(&entry.name)).cloned());
        }
    }
    Ok(entries)
}

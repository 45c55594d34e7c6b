//! YAML 1.2 with its core schema, anchors and merge keys.

use super::Flaw;
use super::tree::{Content, Entry, Node};
use exprite::{Data, ErrorKind, Limits};
use saphyr_parser::{Event, Parser, ScalarStyle, Tag};
use std::collections::{HashMap, HashSet};

pub(super) fn parse(text: &str, limits: Limits) -> Result<Node, Flaw> {
    let mut offsets = Offsets { text, chars: 0, bytes: 0 };
    let mut loader =
        Loader { limits, open: Vec::new(), anchors: HashMap::new(), aliased_bytes: 0, root: None };
    if let Some(offset) = text.find('\0') {
        return Err(Flaw::new("invalid YAML: the text has a NUL character", offset));
    }
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            let offset = offsets.of(error.marker().index());
            match error.info() {
                "recursion limit exceeded" => Flaw {
                    kind: ErrorKind::Limit,
                    message: "the depth limit of YAML's brackets, 255 levels, was exceeded; use JSON to go deeper".into(),
                    offset,
                },
                cause => Flaw::new(format!("invalid YAML: {cause}"), offset),
            }
        })?;
        loader.take(event, offsets.of(span.start.index()), offsets.of(span.end.index()))?;
    }
    loader.root.ok_or_else(|| Flaw::new("the file is empty", 0))
}

/// Turns the parser's positions, which count characters and lie near each other, into bytes.
struct Offsets<'t> {
    text: &'t str,
    chars: usize,
    bytes: usize,
}

impl Offsets<'_> {
    fn of(&mut self, position: usize) -> usize {
        let (before, after) = self.text.split_at(self.bytes);
        let ahead = after.chars().take(position.saturating_sub(self.chars));
        ahead.for_each(|c| (self.chars, self.bytes) = (self.chars + 1, self.bytes + c.len_utf8()));
        let behind = before.chars().rev().take(self.chars.saturating_sub(position));
        behind.for_each(|c| (self.chars, self.bytes) = (self.chars - 1, self.bytes - c.len_utf8()));
        self.bytes
    }
}

/// A node, with what it comes to once its aliases are written out.
#[derive(Clone)]
struct Loaded {
    node: Node,
    bytes: usize,
    depth: usize,
    /// The text of a scalar, and whether it is the merge key.
    as_key: Option<(String, bool)>,
}

/// A sequence or a mapping whose end has not come yet.
struct Open {
    is_mapping: bool,
    anchor: usize,
    start: usize,
    children: Vec<Loaded>,
}

struct Loader {
    limits: Limits,
    open: Vec<Open>,
    anchors: HashMap<usize, Loaded>,
    aliased_bytes: usize,
    root: Option<Node>,
}

impl Loader {
    fn take(&mut self, event: Event<'_>, start: usize, end: usize) -> Result<(), Flaw> {
        let is_mapping = matches!(event, Event::MappingStart(..));
        let (loaded, anchor) = match event {
            Event::DocumentStart(_) if self.root.is_some() => {
                return Err(Flaw::new("the file has more than one YAML document", start));
            }
            Event::SequenceStart(anchor, tag) | Event::MappingStart(anchor, tag) => {
                core_tag(tag.as_deref(), &["seq", "map"], start)?;
                self.open.push(Open { is_mapping, anchor, start, children: Vec::new() });
                return self.check_depth(0, start);
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(open) = self.open.pop() else { return Ok(()) };
                let anchor = open.anchor;
                (close(open, end)?, anchor)
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_plain = style == ScalarStyle::Plain;
                let node = Node::new(
                    Content::Scalar(scalar(&text, is_plain, tag.as_deref(), start)?),
                    start..end,
                );
                let is_merge = is_plain && text == "<<";
                (
                    Loaded {
                        node,
                        bytes: text.len() + 1,
                        depth: 0,
                        as_key: Some((text.into_owned(), is_merge)),
                    },
                    anchor,
                )
            }
            Event::Alias(anchor) => (self.alias(anchor, start)?, 0),
            _ => return Ok(()),
        };
        if anchor != 0 {
            self.anchors.insert(anchor, loaded.clone());
        }
        match self.open.last_mut() {
            Some(parent) => parent.children.push(loaded),
            None => self.root = Some(loaded.node),
        }
        Ok(())
    }

    fn check_depth(&self, below: usize, offset: usize) -> Result<(), Flaw> {
        if self.open.len() + below > self.limits.depth() {
            Err(Flaw::too_deep(self.limits, offset))
        } else {
            Ok(())
        }
    }

    fn alias(&mut self, anchor: usize, offset: usize) -> Result<Loaded, Flaw> {
        let named = self.anchors.get(&anchor);
        let named = named
            .ok_or_else(|| Flaw::new("this alias is inside the value that it names", offset))?;
        self.aliased_bytes = self.aliased_bytes.saturating_add(named.bytes);
        let most = self.limits.source();
        if self.aliased_bytes > most {
            let message = format!(
                "the aliases expand past the source limit of {most} bytes; raise it with `--max-source`"
            );
            return Err(Flaw { kind: ErrorKind::Limit, message, offset });
        }
        self.check_depth(named.depth, offset).map(|()| named.clone())
    }
}

fn close(open: Open, end: usize) -> Result<Loaded, Flaw> {
    let bytes = open.children.iter().fold(2, |sum: usize, child| sum.saturating_add(child.bytes));
    let depth = 1 + open.children.iter().map(|child| child.depth).max().unwrap_or(0);
    let content = if open.is_mapping {
        Content::Object(entries(&open.children)?)
    } else {
        Content::Array(open.children.into_iter().map(|child| child.node).collect())
    };
    Ok(Loaded { node: Node::new(content, open.start..end), bytes, depth, as_key: None })
}

/// The entries of a mapping. Its own keys win over merged ones, and an earlier merge over a later.
fn entries(children: &[Loaded]) -> Result<Vec<Entry>, Flaw> {
    let pairs = children.as_chunks().0;
    let mut taken = HashSet::new();
    for [key, _] in pairs {
        let offset = key.node.span.start;
        let (name, is_merge) =
            key.as_key.as_ref().ok_or_else(|| Flaw::new("a key must be a scalar", offset))?;
        if !is_merge && !taken.insert(name.as_str()) {
            return Err(Flaw::new(format!("duplicate key {name:?}"), offset));
        }
    }
    let mut entries = Vec::new();
    for [key, value] in pairs {
        if let Some((name, false)) = &key.as_key {
            entries.push(Entry {
                name: name.clone(),
                key: key.node.clone(),
                value: value.node.clone(),
            });
            continue;
        }
        let sources = match &*value.node.content {
            Content::Array(sources) => sources,
            _ => std::slice::from_ref(&value.node),
        };
        for source in sources {
            let Content::Object(merged) = &*source.content else {
                return Err(Flaw::new(
                    "`<<` needs a mapping, or a list of mappings",
                    key.node.span.start,
                ));
            };
            entries.extend(merged.iter().filter(|entry| taken.insert(&entry.name)).cloned());
        }
    }
    Ok(entries)
}

/// The name of `tag`, which must be one of `allowed`. A lone `!` asks for a string.
fn core_tag<'t>(
    tag: Option<&'t Tag>,
    allowed: &[&str],
    offset: usize,
) -> Result<Option<&'t str>, Flaw> {
    match tag {
        None => Ok(None),
        Some(tag) if tag.is_yaml_core_schema() && allowed.contains(&&*tag.suffix) => {
            Ok(Some(&tag.suffix))
        }
        Some(tag) if tag.handle.is_empty() && tag.suffix == "!" => Ok(Some("str")),
        Some(tag) => {
            Err(Flaw::new(format!("the tag `{}` has no meaning in JSON", tag.suffix), offset))
        }
    }
}

fn scalar(
    text: &str,
    is_plain: bool,
    tag: Option<&Tag>,
    offset: usize,
) -> Result<Data<'static>, Flaw> {
    let tag = core_tag(tag, &["str", "null", "bool", "int", "float"], offset)?;
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (data, kind) = match text {
        _ if tag == Some("str") || tag.is_none() && !is_plain => (text.to_owned().into(), "str"),
        "" | "~" | "null" | "Null" | "NULL" => (Data::NULL, "null"),
        "true" | "True" | "TRUE" => (true.into(), "bool"),
        "false" | "False" | "FALSE" => (false.into(), "bool"),
        _ if matches!(unsigned, ".inf" | ".Inf" | ".INF" | ".nan" | ".NaN" | ".NAN") => {
            return Err(Flaw::new(
                format!("JSON has no number `{text}`; quote it to make it a string"),
                offset,
            ));
        }
        _ => match (integer(text), float(text, unsigned)) {
            (Some(integer), _) => (integer, "int"),
            (_, Some(number)) if number.is_finite() => (number.into(), "float"),
            (_, Some(_)) => {
                return Err(Flaw::new(
                    format!("the number `{text}` is too large; quote it to make it a string"),
                    offset,
                ));
            }
            _ => (text.to_owned().into(), "str"),
        },
    };
    match tag {
        Some(tag) if tag != kind && (tag, kind) != ("float", "int") => {
            Err(Flaw::new(format!("`{text}` does not fit its tag `!!{tag}`"), offset))
        }
        _ => Ok(data),
    }
}

fn integer(text: &str) -> Option<Data<'static>> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        _ => {
            return text
                .parse::<i64>()
                .map(Data::from)
                .or_else(|_| text.parse::<u64>().map(Data::from))
                .ok();
        }
    };
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+')).map(Data::from)
}

/// Rust's syntax for floats is YAML's, apart from the words `inf` and `nan`.
fn float(text: &str, unsigned: &str) -> Option<f64> {
    unsigned
        .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        .then(|| text.parse().ok())
        .flatten()
}

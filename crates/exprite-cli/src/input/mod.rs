//! Reading files: the one place that decodes them, and tells JSON from YAML.

mod encoding;
pub mod json;
mod tree;
mod yaml;

use crate::diagnostic::Diagnostic;
use exprite::{Data, Error, ErrorKind, Limits};
use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::path::Path;
use tree::Node;

/// A file or standard input, decoded to UTF-8.
pub struct Stream {
    pub name: String,
    /// How many bytes `reader` will give, if that is known.
    pub size: Option<u64>,
    pub reader: BufReader<Box<dyn Read>>,
}

impl Stream {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let is_standard_input = path == Path::new("-");
        let name =
            if is_standard_input { "<stdin>".to_owned() } else { path.display().to_string() };
        let open = || -> io::Result<_> {
            if is_standard_input {
                return Ok((encoding::decode(Box::new(io::stdin()))?.0, None));
            }
            let file = File::open(path)?;
            let size =
                Some(file.metadata()?).filter(|about| about.is_file()).map(|about| about.len());
            let (reader, unit_bytes) = encoding::decode(Box::new(file))?;
            Ok((reader, size.map(|size| size / unit_bytes as u64)))
        };
        let (reader, size) = open().map_err(|error| unreadable(&name, &error))?;
        Ok(Self { name, size, reader: BufReader::with_capacity(64 << 10, reader) })
    }
}

pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::input(format!("cannot read {name}: {error}"))
}

/// Parsed data takes several times its text, so a file or a line gets a share of the memory limit.
pub fn largest_input(limits: Limits) -> usize {
    limits.memory() / 4
}

pub fn too_large(what: &str, limits: Limits) -> Diagnostic {
    let bytes = largest_input(limits);
    Diagnostic::limit(format!(
        "{what} is over {bytes} bytes, a quarter of the memory limit; raise it with `--max-memory`"
    ))
}

pub fn as_utf8<'b>(bytes: &'b [u8], name: &str) -> Result<&'b str, Diagnostic> {
    std::str::from_utf8(bytes).map_err(|error| {
        let at = error.valid_up_to();
        let message = format!(
            "the byte 0x{:02X} is not valid Unicode; if the file is in a legacy code page, save it as UTF-8",
            bytes[at]
        );
        Diagnostic::input(message).at(Some(name), &String::from_utf8_lossy(bytes), at..at + '\u{fffd}'.len_utf8())
    })
}

/// Why a text does not parse, and where.
pub struct Flaw {
    kind: ErrorKind,
    message: String,
    offset: usize,
}

impl Flaw {
    fn new(message: impl Into<String>, offset: usize) -> Self {
        Self { kind: ErrorKind::Input, message: message.into(), offset }
    }

    fn too_deep(limits: Limits, offset: usize) -> Self {
        let levels = limits.depth();
        let message = format!(
            "the depth limit of {levels} levels of nesting was exceeded; raise it with `--max-depth`"
        );
        Self { kind: ErrorKind::Limit, message, offset }
    }

    pub fn in_text(self, name: &str, text: &str) -> Diagnostic {
        let width =
            text.get(self.offset..).and_then(|rest| rest.chars().next()).map_or(0, char::len_utf8);
        Diagnostic::new(self.kind, self.message).at(
            Some(name),
            text,
            self.offset..self.offset + width,
        )
    }
}

/// A whole JSON or YAML file.
pub struct Document {
    pub name: String,
    pub text: String,
    limits: Limits,
    extension: String,
    /// Set by `data` for YAML. For JSON, it is made only when an error needs its place.
    tree: OnceCell<Option<Node>>,
}

impl Document {
    pub fn read(path: &Path, limits: Limits) -> Result<Self, Diagnostic> {
        let Stream { name, reader, .. } = Stream::open(path)?;
        let mut bytes = Vec::new();
        let most = largest_input(limits);
        reader
            .take(most as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&name, &error))?;
        if bytes.len() > most {
            return Err(too_large(&name, limits));
        }
        let text = as_utf8(&bytes, &name)?.to_owned();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        Ok(Self { name, text, limits, extension, tree: OnceCell::new() })
    }

    /// Its content. Valid JSON means the same as YAML, so that is tried first whatever the name.
    pub fn data(&self) -> Result<Data<'_>, Diagnostic> {
        let parsed = json::parse(&self.text, self.limits).or_else(|flaw| {
            if !self.may_be_yaml() {
                return Err(flaw);
            }
            let tree = yaml::parse(&self.text, self.limits)?;
            Ok(self.tree.get_or_init(|| Some(tree)).as_ref().map_or(Data::NULL, Node::to_data))
        });
        parsed.map_err(|flaw| flaw.in_text(&self.name, &self.text))
    }

    /// Broken JSON is often valid YAML with another meaning, so what looks like JSON must be JSON.
    fn may_be_yaml(&self) -> bool {
        let text = self.text.trim_start();
        let first_token = text.trim_start_matches(|c: char| c.is_whitespace() || "[{".contains(c));
        let has_bare_key = first_token.starts_with(|c: char| c.is_alphabetic() || "$'".contains(c));
        match &*self.extension {
            "yml" | "yaml" => true,
            "json" => false,
            _ => !text.starts_with(['[', '{']) || has_bare_key,
        }
    }

    /// The bytes of the file that `error` is about.
    pub fn locate(&self, error: &Error) -> Option<Range<usize>> {
        if error.path().is_none() && error.text().is_none() {
            return None;
        }
        let tree = self.tree.get_or_init(|| json::tree(&self.text)).as_ref()?;
        tree.locate(&self.text, error)
    }
}

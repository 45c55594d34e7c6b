//! Opening a file or standard input as UTF-8, and the ways in which that fails.

use super::encoding;
use crate::diagnostic::Diagnostic;
use crate::position::LineColumn;
use exprite::Limits;
use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A file or standard input, decoded to UTF-8 as it is read.
pub struct OpenFile {
    pub name: String,
    /// About how many bytes `reader` will give, if that is known.
    pub size: Option<u64>,
    pub reader: Box<dyn Read>,
}

impl OpenFile {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        if path == Path::new("-") {
            let name = "<stdin>".to_owned();
            return Self::decoding(&name, io::stdin(), None)
                .map_err(|error| unreadable(&name, &error));
        }
        let name = path.display().to_string();
        let open = || {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            Self::decoding(&name, file, metadata.is_file().then_some(metadata.len()))
        };
        open().map_err(|error| unreadable(&name, &error))
    }

    fn decoding(name: &str, input: impl Read + 'static, size: Option<u64>) -> io::Result<Self> {
        let decoded = encoding::decode(Box::new(input))?;
        let size = size.map(|size| size / decoded.unit_bytes as u64);
        Ok(Self { name: name.to_owned(), size, reader: decoded.reader })
    }
}

/// A whole file.
pub struct TextFile {
    pub name: String,
    pub text: String,
    /// The position at every [`MILESTONE_BYTES`] of the text, once one has been asked for.
    milestones: OnceCell<Vec<LineColumn>>,
}

const MILESTONE_BYTES: usize = 1024;

impl TextFile {
    pub fn read(path: &Path, limits: Limits) -> Result<Self, Diagnostic> {
        let OpenFile { name, reader, size } = OpenFile::open(path)?;
        let most = largest_input(limits);
        let mut bytes = Vec::with_capacity(size.unwrap_or(0).min(most as u64) as usize);
        reader
            .take(most as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&name, &error))?;
        if bytes.len() > most {
            return Err(too_large(&name, limits));
        }
        let text = as_utf8(&bytes, &name)?.to_owned();
        Ok(Self { name, text, milestones: OnceCell::new() })
    }

    /// The line and column of the byte at `offset`.
    pub fn position(&self, offset: usize) -> LineColumn {
        let text = self.text.as_bytes();
        let milestones = self.milestones.get_or_init(|| {
            let ends = text.chunks(MILESTONE_BYTES).scan(LineColumn::START, |position, chunk| {
                *position = position.after(chunk);
                Some(*position)
            });
            std::iter::once(LineColumn::START).chain(ends).collect()
        });
        let nearest = offset / MILESTONE_BYTES;
        milestones[nearest].after(&text[nearest * MILESTONE_BYTES..offset])
    }
}

pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::input(format!("cannot read {name}: {error}"))
}

/// Parsed data takes several times its text, so a file or a record gets a share of the memory limit.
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
    simdutf8::compat::from_utf8(bytes).map_err(|error| {
        let at = error.valid_up_to();
        let message = format!(
            "the byte 0x{:02X} is not valid Unicode; if the file is in a legacy code page, save it as UTF-8",
            bytes[at]
        );
        Diagnostic::input(message).at(Some(name), &String::from_utf8_lossy(bytes), at..at + '\u{fffd}'.len_utf8())
    })
}

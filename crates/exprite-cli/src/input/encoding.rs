//! UTF-16, UTF-32 and byte-order marks, turned into plain UTF-8 as a file is read.

use std::io::{self, BufRead, BufReader, Cursor, Read};

pub struct Decoded {
    /// A reader of UTF-8.
    pub reader: Box<dyn Read>,
    /// The size of a code unit in the original encoding.
    pub unit_bytes: usize,
}

pub fn decode(mut input: Box<dyn Read>) -> io::Result<Decoded> {
    let mut head = Vec::new();
    input.by_ref().take(2).read_to_end(&mut head)?;
    let compressor = match head[..] {
        [0x1F, 0x8B] => Some("gzip"),
        [0x28, 0xB5] => Some("zstd"),
        [0xFD, 0x37] => Some("xz"),
        _ => None,
    };
    if let Some(name) = compressor {
        return Err(io::Error::other(format!(
            "it is compressed with {name}; pipe it through `{name} -dc`"
        )));
    }
    // Reading on could block, when a pipe has brought just one short line.
    if matches!(head[..], [0 | 0xEF | 0xFF, _] | [_, 0]) {
        input.by_ref().take(2).read_to_end(&mut head)?;
    }
    // JSON and YAML begin with an ASCII character, so zero bytes show an unmarked encoding.
    let (mark_bytes, width, big_endian) = match head[..] {
        [0, 0, 0xFE, 0xFF] => (4, 4, true),
        [0xFF, 0xFE, 0, 0] => (4, 4, false),
        [0, 0, 0, 1..=255] => (0, 4, true),
        [1..=255, 0, 0, 0] => (0, 4, false),
        [0xFE, 0xFF, ..] => (2, 2, true),
        [0xFF, 0xFE, ..] => (2, 2, false),
        [0, 1..=255, ..] => (0, 2, true),
        [1..=255, 0, ..] => (0, 2, false),
        [0xEF, 0xBB, 0xBF, ..] => (3, 1, false),
        _ => (0, 1, false),
    };
    let input: Box<dyn Read> = Box::new(Cursor::new(head.split_off(mark_bytes)).chain(input));
    if width == 1 {
        return Ok(Decoded { reader: input, unit_bytes: width });
    }
    let wide = Wide { input: BufReader::new(input), width, big_endian, ready: Cursor::default() };
    Ok(Decoded { reader: Box::new(wide), unit_bytes: width })
}

/// No UTF-8 has this byte. It stands for a broken unit, so that one check finds them all.
const INVALID: u8 = 0xFF;

/// Reads UTF-16 or UTF-32, and gives UTF-8.
struct Wide {
    input: BufReader<Box<dyn Read>>,
    width: usize,
    big_endian: bool,
    ready: Cursor<Vec<u8>>,
}

impl Wide {
    /// The next code unit, or one that is invalid if the input ends inside it.
    fn unit(&mut self) -> io::Result<u32> {
        let bytes = &mut [0; 4][..self.width];
        match self.input.read_exact(bytes) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(u32::MAX),
            other => other?,
        }
        if !self.big_endian {
            bytes.reverse();
        }
        Ok(bytes.iter().fold(0, |unit, &byte| unit << 8 | u32::from(byte)))
    }

    fn character(&mut self) -> io::Result<Option<char>> {
        Ok(match self.unit()? {
            high @ 0xD800..0xDC00 if self.width == 2 => {
                char::decode_utf16([high as u16, self.unit()? as u16]).next().and_then(Result::ok)
            }
            unit => char::from_u32(unit),
        })
    }

    /// Decodes what has arrived, waiting only if nothing has.
    fn refill(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.input.fill_buf()?;
        while !self.input.buffer().is_empty() && bytes.len() < 8 << 10 {
            match self.character()? {
                Some(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                None => bytes.push(INVALID),
            }
        }
        self.ready = Cursor::new(bytes);
        Ok(())
    }
}

impl Read for Wide {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}

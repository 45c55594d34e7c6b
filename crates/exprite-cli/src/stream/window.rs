//! The part of a file that has been read and not yet consumed, in one reused buffer.

use crate::input::{self, OpenFile};
use crate::position::LineColumn;
use crate::stop::Stop;
use exprite::Limits;
use std::io::ErrorKind;

const READ_SIZE: usize = 64 << 10;

/// Called before each read, with the number of bytes read so far.
pub type BeforeRead<'r> = &'r dyn Fn(u64) -> Result<(), Stop>;

pub struct Window<'r> {
    file: OpenFile,
    before_read: BeforeRead<'r>,
    bytes_read: u64,
    has_ended: bool,
    buffer: Vec<u8>,
    /// The window is `buffer[start..end]`.
    start: usize,
    end: usize,
    /// The size beyond which the window stops growing.
    largest: usize,
    position: LineColumn,
}

impl<'r> Window<'r> {
    pub fn new(file: OpenFile, limits: Limits, before_read: BeforeRead<'r>) -> Self {
        Self {
            file,
            before_read,
            bytes_read: 0,
            has_ended: false,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            largest: input::largest_input(limits),
            position: LineColumn::START,
        }
    }

    pub fn file_name(&self) -> &str {
        &self.file.name
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Where the window begins in the file.
    pub fn position(&self) -> LineColumn {
        self.position
    }

    /// Whether the window has outgrown the largest record, and must be consumed before more is read.
    pub fn is_full(&self) -> bool {
        self.end - self.start > self.largest
    }

    /// Reads more. The answer is false if the file has ended or the window is full.
    pub fn grow(&mut self) -> Result<bool, Stop> {
        if self.has_ended || self.is_full() {
            return Ok(false);
        }
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        if self.buffer.len() < self.end + READ_SIZE {
            self.buffer.resize(self.end + READ_SIZE, 0);
        }
        (self.before_read)(self.bytes_read)?;
        let count = loop {
            match self.file.reader.read(&mut self.buffer[self.end..][..READ_SIZE]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                other => {
                    break other.map_err(|error| input::unreadable(&self.file.name, &error))?;
                }
            }
        };
        self.end += count;
        self.bytes_read += count as u64;
        self.has_ended = count == 0;
        Ok(count > 0)
    }

    /// The first offset, at or after `from`, that `search` finds. The window grows as needed, and
    /// `search` sees each byte once.
    pub fn find(
        &mut self,
        mut from: usize,
        mut search: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>, Stop> {
        loop {
            if let Some(offset) = search(&self.bytes()[from..]) {
                return Ok(Some(from + offset));
            }
            from = self.bytes().len();
            if !self.grow()? {
                return Ok(None);
            }
        }
    }

    /// Consumes everything before the offset that `search` finds, however far away that is.
    pub fn skip_to(&mut self, mut search: impl FnMut(&[u8]) -> Option<usize>) -> Result<(), Stop> {
        loop {
            let found = search(self.bytes());
            self.consume(found.unwrap_or(self.bytes().len()));
            if found.is_some() || !self.grow()? {
                return Ok(());
            }
        }
    }

    pub fn consume(&mut self, length: usize) {
        self.position = self.position.after(&self.bytes()[..length]);
        self.start += length;
    }

    /// Consumes a byte-order mark of `length` bytes, which takes up no column.
    pub fn skip_mark(&mut self, length: usize) {
        self.start += length;
    }

    /// Consumes a line of `length` bytes and the byte that ends it, without searching it again.
    pub fn consume_line(&mut self, length: usize) {
        match self.bytes().get(length) {
            Some(&line_end) if length > 0 => {
                self.position = self.position.after_line(line_end);
                self.start += length + 1;
            }
            Some(_) => self.consume(1),
            None => self.consume(length),
        }
    }
}

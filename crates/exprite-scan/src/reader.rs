//! The second pass, which walks the marks of blocks that have been checked.

use crate::block::BLOCK_BYTES;
use crate::check::{Checker, Marks};
use crate::number::Number;
use crate::options::{Options, Refusal};
use crate::processors::InstructionSet;
use crate::string::RawString;

/// How many blocks are checked at a time.
const WINDOW_BLOCKS: usize = 32;

const BYTES_BETWEEN_STOP_TESTS: usize = 32 * WINDOW_BLOCKS * BLOCK_BYTES;

/// A value that has no parts, or a bracket.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'t> {
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A number.
    Number(Number),
    /// A string.
    String(RawString<'t>),
    /// The start of an array.
    Array,
    /// The start of an object.
    Object,
    /// The end of an array or an object.
    End,
}

/// Reads one JSON text from start to end.
///
/// The text is known to be JSON only once its one value has been read or skipped, and
/// [`finish`](Self::finish) has succeeded. After a refusal, a reader is of no further use.
pub struct Reader<'t, 's> {
    text: &'t str,
    checker: Checker<'t>,
    instructions: InstructionSet,
    should_stop: &'s dyn Fn() -> bool,
    window: [Marks; WINDOW_BLOCKS],
    /// How many blocks of the window are filled, and how many of those have been begun.
    filled: usize,
    begun: usize,
    /// The current block, and its offset in the text.
    marks: Marks,
    offset: usize,
    /// The bytes of the current block that have not been passed.
    unread: u64,
}

impl<'t, 's> Reader<'t, 's> {
    /// A reader that uses the fastest instructions of this processor.
    #[inline(always)]
    pub fn new(text: &'t str, options: Options<'s>) -> Self {
        Self::with_instructions(text, options, InstructionSet::fastest())
    }

    /// A reader that uses `instructions`.
    #[inline(always)]
    pub fn with_instructions(
        text: &'t str,
        options: Options<'s>,
        instructions: InstructionSet,
    ) -> Self {
        Self {
            text,
            checker: Checker::new(text, &options),
            instructions,
            should_stop: options.should_stop,
            window: [Marks::default(); WINDOW_BLOCKS],
            filled: 0,
            begun: 0,
            marks: Marks::default(),
            offset: 0,
            unread: 0,
        }
    }

    /// The next token: the text's first, the value of a [`key`](Self::key), or an array's next.
    #[inline(always)]
    pub fn token(&mut self) -> Result<Token<'t>, Refusal> {
        let at = self.next_mark()?;
        Ok(match self.byte(at) {
            b'"' => Token::String(self.string(at)?),
            b'{' => Token::Object,
            b'[' => Token::Array,
            b'}' | b']' => Token::End,
            b't' => Token::Bool(true),
            b'f' => Token::Bool(false),
            b'n' => Token::Null,
            _ => Token::Number(Number::read(&self.text[at..])),
        })
    }

    /// The next key of the current object, or none at its end. It passes over the last key's value,
    /// if that was not read.
    ///
    /// It may also pass over any key whose first byte is not among `initials`, which has bit
    /// `byte % 64` set for each.
    #[inline(always)]
    pub fn key(&mut self, initials: u64) -> Result<Option<RawString<'t>>, Refusal> {
        let bit = |byte: u8| 1 << (byte % 64);
        // An escape may stand for any byte, and the empty key has none.
        let initials = initials | bit(b'\\') | bit(b'"');
        let bytes = self.text.as_bytes();
        loop {
            let Marks { keys, brackets, .. } = self.marks;
            let mut stops = (keys | brackets) & self.unread;
            while stops & brackets & stops.wrapping_neg() == 0 && stops != 0 {
                let at = self.offset + stops.trailing_zeros() as usize;
                if bytes.get(at + 1).is_some_and(|&initial| initials & bit(initial) != 0) {
                    self.pass_first(stops);
                    return self.string(at).map(Some);
                }
                stops &= stops - 1;
            }
            if stops == 0 {
                self.next_block()?;
                continue;
            }
            let at = self.pass_first(stops);
            if !is_opening(self.byte(at)) {
                return Ok(None);
            }
            self.leave()?;
        }
    }

    /// Passes over the next item of the current array. The answer is false at its end.
    #[inline]
    pub fn skip_item(&mut self) -> Result<bool, Refusal> {
        let at = self.next_mark()?;
        match self.byte(at) {
            b'"' => _ = self.string(at)?,
            b'[' | b'{' => self.leave()?,
            b']' | b'}' => return Ok(false),
            _ => {}
        }
        Ok(true)
    }

    /// Passes over the rest of the current array or object, and its closing bracket.
    #[inline]
    pub fn leave(&mut self) -> Result<(), Refusal> {
        let mut depth = 1_usize;
        loop {
            let mut brackets = self.marks.brackets & self.unread;
            while brackets != 0 {
                let bracket = self.byte(self.offset + brackets.trailing_zeros() as usize);
                depth = depth + 2 * usize::from(is_opening(bracket)) - 1;
                if depth == 0 {
                    self.pass_first(brackets);
                    return Ok(());
                }
                brackets &= brackets - 1;
            }
            self.next_block()?;
        }
    }

    /// Checks that only white space follows the value that was read.
    #[inline]
    pub fn finish(&mut self) -> Result<(), Refusal> {
        while self.marks.all & self.unread == 0 {
            if self.begun == self.filled && self.checker.offset() > self.text.len() {
                return Ok(());
            }
            self.next_block()?;
        }
        Err(Refusal::Invalid)
    }

    /// The offset of the last byte that was passed.
    pub fn offset(&self) -> usize {
        (self.offset + self.unread.trailing_zeros() as usize).saturating_sub(1)
    }

    /// The offset of the bracket that was [too deep](Refusal::TooDeep).
    pub fn too_deep_at(&self) -> Option<usize> {
        self.checker.too_deep_at()
    }

    /// The string whose opening quote, at `start`, has just been passed.
    #[inline(always)]
    fn string(&mut self, start: usize) -> Result<RawString<'t>, Refusal> {
        let mut has_escapes = false;
        loop {
            let at = self.next_mark()?;
            if self.byte(at) == b'"' {
                return Ok(RawString { text: &self.text[start + 1..at], has_escapes });
            }
            has_escapes = true;
        }
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes()[at]
    }

    /// Passes the next mark, and gives its offset.
    #[inline(always)]
    fn next_mark(&mut self) -> Result<usize, Refusal> {
        loop {
            match self.marks.all & self.unread {
                0 => self.next_block()?,
                marks => return Ok(self.pass_first(marks)),
            }
        }
    }

    /// Passes the first of `marks`, which are in the current block, and gives its offset.
    #[inline(always)]
    fn pass_first(&mut self, marks: u64) -> usize {
        self.unread = marks ^ marks.wrapping_neg();
        self.offset + marks.trailing_zeros() as usize
    }

    #[inline(always)]
    fn next_block(&mut self) -> Result<(), Refusal> {
        if self.begun == self.filled {
            self.check_next_window()?;
        } else {
            self.offset += BLOCK_BYTES;
        }
        self.marks = self.window[self.begun % WINDOW_BLOCKS];
        self.begun += 1;
        self.unread = u64::MAX;
        Ok(())
    }

    #[inline(never)]
    fn check_next_window(&mut self) -> Result<(), Refusal> {
        let offset = self.checker.offset();
        if offset > 0 && offset.is_multiple_of(BYTES_BETWEEN_STOP_TESTS) && (self.should_stop)() {
            return Err(Refusal::Stopped);
        }
        match (self.instructions.check)(&mut self.checker, &mut self.window)? {
            0 => return Err(Refusal::Invalid),
            filled => (self.filled, self.begun, self.offset) = (filled, 0, offset),
        }
        Ok(())
    }
}

#[inline(always)]
fn is_opening(bracket: u8) -> bool {
    bracket & 2 != 0
}

//! The first pass, which checks the text a block at a time and marks where its tokens are.
//!
//! Each module checks one part of the grammar on masks, and keeps what carries over to the next
//! block. The one rule that is left to the reader is that no second value follows the first.

mod nesting;
mod order;
mod scalars;
mod strings;

use crate::block::{BLOCK_BYTES, Block};
use crate::options::{Options, Refusal};
use nesting::{Levels, Nesting};
use order::{Order, Tokens};
use scalars::Scalars;
use strings::Strings;

/// What the reader needs to know of a block.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// Every bracket, quote and escape, and the first byte of each number and word.
    pub all: u64,
    /// The opening quotes of keys.
    pub keys: u64,
    pub brackets: u64,
}

/// The state that one block leaves for the next.
#[derive(Clone, Copy, Default)]
struct Carried {
    strings: Strings,
    scalars: Scalars,
    nesting: Nesting,
    order: Order,
}

pub struct Checker<'t> {
    text: &'t [u8],
    /// Where the next block begins. It is past the end once all of the text is checked.
    offset: usize,
    carried: Carried,
    levels: Levels,
    allows_overflow: bool,
}

impl<'t> Checker<'t> {
    #[inline]
    pub fn new(text: &'t str, options: &Options<'_>) -> Self {
        Self {
            text: text.as_bytes(),
            offset: 0,
            carried: Carried::default(),
            levels: Levels::new(options.depth),
            allows_overflow: options.allows_overflow,
        }
    }

    /// Where the next block begins.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The bracket that was refused for its depth.
    pub fn too_deep_at(&self) -> Option<usize> {
        self.levels.too_deep_at
    }

    /// Checks the next blocks, and says how many of `marks` it has filled: none after the last.
    #[inline(always)]
    pub fn check<B: Block>(
        &mut self,
        marks: &mut [Marks],
        load: impl Fn(&[u8; BLOCK_BYTES]) -> B,
    ) -> Result<usize, Refusal> {
        let Some(rest) = self.text.get(self.offset..) else { return Ok(0) };
        let (blocks, tail) = rest.as_chunks();
        let count = marks.len().min(blocks.len() + 1);
        let is_last = count > blocks.len();
        let mut padded = [b' '; BLOCK_BYTES];
        if is_last {
            padded[..tail.len()].copy_from_slice(tail);
        }
        let mut carried = self.carried;
        let mut levels = self.levels.with_room(&carried.nesting, count * BLOCK_BYTES);
        for (index, marks) in marks[..count].iter_mut().enumerate() {
            let bytes = blocks.get(index).unwrap_or(&padded);
            let place = Place { text: self.text, offset: self.offset + index * BLOCK_BYTES };
            let block = load(bytes);

            let strings = carried.strings.check(block, place)?;
            let outside = !strings.inside;
            // Setting this bit turns square brackets into curly ones.
            let curly = block.with_bits(b'{' ^ b'[');
            let (opens, closes) = (curly.equal(b'{') & outside, curly.equal(b'}') & outside);
            let (commas, colons) = (block.equal(b',') & outside, block.equal(b':') & outside);
            let brackets = opens | closes;
            let others = !(strings.inside | strings.quotes | brackets | commas | colons);
            let scalar_bytes = others & !white_space(block, strings.inside)?;

            let scalars =
                carried.scalars.check(block, scalar_bytes, place, self.allows_overflow)?;
            let in_object = carried.nesting.check(bytes, brackets, &mut levels, place)?;
            let string_starts = strings.quotes & strings.inside;
            let tokens = Tokens { opens, closes, commas, colons, strings: string_starts, scalars };
            let keys = carried.order.check(tokens, in_object)?;
            let all = brackets | scalars | strings.quotes | strings.escapes;
            *marks = Marks { all, keys, brackets };
        }
        self.carried = carried;
        self.offset += count * BLOCK_BYTES;
        let Carried { strings, nesting, order, .. } = carried;
        require(!is_last || strings.is_closed() && nesting.is_closed() && order.follows_value())?;
        Ok(count)
    }
}

/// Where a block is in the text, for the checks that look past its end.
#[derive(Clone, Copy)]
struct Place<'t> {
    text: &'t [u8],
    offset: usize,
}

impl<'t> Place<'t> {
    /// The rest of the text, from byte `position` of the block.
    #[inline(always)]
    fn from(self, position: usize) -> &'t [u8] {
        self.text.get(self.offset + position..).unwrap_or_default()
    }
}

/// The white space of a block. It is an error for a string to have a control character.
#[inline(always)]
fn white_space(block: impl Block, in_strings: u64) -> Result<u64, Refusal> {
    let controls = block.between(0, 0x1f);
    if controls == 0 {
        return Ok(block.equal(b' '));
    }
    require(controls & in_strings == 0)?;
    Ok(block.equal(b' ') | block.between(b'\t', b'\n') | block.equal(b'\r'))
}

#[inline(always)]
fn require(is_valid: bool) -> Result<(), Refusal> {
    if is_valid { Ok(()) } else { Err(invalid()) }
}

#[cold]
fn invalid() -> Refusal {
    Refusal::Invalid
}

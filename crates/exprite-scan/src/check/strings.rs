//! Finding strings, and checking their escapes.

use super::{Place, require};
use crate::block::Block;
use crate::options::Refusal;

#[derive(Clone, Copy, Default)]
pub struct Strings {
    /// All ones if the last block ended inside a string.
    inside: u64,
    /// 1 if the last block ended with the backslash of an escape.
    escaped: u64,
}

pub struct StringMasks {
    /// The bytes of strings, with the opening quote but not the closing one.
    pub inside: u64,
    /// The quotes that open or close a string.
    pub quotes: u64,
    /// The backslashes that begin an escape.
    pub escapes: u64,
}

impl Strings {
    #[inline(always)]
    pub(super) fn check(
        &mut self,
        block: impl Block,
        place: Place<'_>,
    ) -> Result<StringMasks, Refusal> {
        let (mut quotes, backslashes) = (block.equal(b'"'), block.equal(b'\\'));
        let mut escapes = 0;
        if backslashes | self.escaped != 0 {
            escapes = check_escapes(backslashes & !self.escaped, place)?;
            quotes &= !(escapes << 1 | self.escaped);
            self.escaped = escapes >> 63;
        }
        let inside = block.prefix_xor(quotes) ^ self.inside;
        self.inside = (inside as i64 >> 63) as u64;
        Ok(StringMasks { inside, quotes, escapes })
    }

    pub fn is_closed(self) -> bool {
        self.inside == 0
    }
}

/// Those of `backslashes` that begin an escape. One outside a string is refused later, as a word.
#[inline(always)]
fn check_escapes(mut backslashes: u64, place: Place<'_>) -> Result<u64, Refusal> {
    let mut escapes = 0;
    while backslashes != 0 {
        let position = backslashes.trailing_zeros() as usize;
        require(match place.from(position) {
            [_, b'u', a, b, c, d, ..] => {
                [a, b, c, d].iter().fold(true, |all, digit| all & digit.is_ascii_hexdigit())
            }
            [_, letter, ..] => crate::string::unescape_letter(*letter).is_some(),
            _ => false,
        })?;
        escapes |= 1 << position;
        backslashes &= !(0b11 << position);
    }
    Ok(escapes)
}

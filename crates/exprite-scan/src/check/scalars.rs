//! Checking numbers and the words `true`, `false` and `null`.

use super::{Place, require};
use crate::block::{Block, positions};
use crate::number;
use crate::options::Refusal;

#[derive(Clone, Copy, Default)]
pub struct Scalars {
    /// 1 if the last block ended with a byte of a scalar.
    inside: u64,
}

impl Scalars {
    /// Checks the scalars that begin in `block`, and gives their first bytes. `bytes` has all that
    /// is not punctuation, white space or a string.
    ///
    /// Numbers like `12` and `0.5` are checked on masks, all at once. Any other scalar, and any that
    /// reaches the end of the block, is checked in the text.
    #[inline(always)]
    pub(super) fn check(
        &mut self,
        block: impl Block,
        bytes: u64,
        place: Place<'_>,
        allows_overflow: bool,
    ) -> Result<u64, Refusal> {
        let starts = bytes & !(bytes << 1 | self.inside);
        self.inside = bytes >> 63;

        // Adding a bit to a run of ones carries it to the first bit after the run.
        let digits = block.between(b'0', b'9') & bytes;
        let before_digit = digits >> 1;
        let points = starts.wrapping_add(digits) & block.equal(b'.') & before_digit & !starts;
        let plain = digits | points;
        let (ends, reaches_end) = starts.overflowing_add(plain);
        let leading_zeros = starts & block.equal(b'0') & before_digit;
        let unchecked = ends & bytes & !plain | leading_zeros | u64::from(reaches_end) << 63;

        for position in positions(unchecked) {
            let start = position - (starts << (63 - position)).leading_zeros() as usize;
            require(is_scalar(place.from(start), allows_overflow))?;
        }
        Ok(starts)
    }
}

/// Whether `text` begins with a whole scalar.
#[inline(always)]
fn is_scalar(text: &[u8], allows_overflow: bool) -> bool {
    let length = match text.first_chunk() {
        Some(b"true" | b"null") => Some(4),
        Some(b"fals") if text.get(4) == Some(&b'e') => Some(5),
        _ => number::checked_length(text, allows_overflow),
    };
    length.is_some_and(|length| {
        matches!(text.get(length), None | Some(b',' | b']' | b'}' | b' ' | b'\t' | b'\n' | b'\r'))
    })
}

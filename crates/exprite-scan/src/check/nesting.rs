//! Matching brackets, and finding which bytes lie directly in an object.

use super::{Place, require};
use crate::block::{BLOCK_BYTES, positions};
use crate::options::Refusal;
use smallvec::SmallVec;
use std::hint::select_unpredictable;

/// The bit that `{` and `}` have, and `[` and `]` lack.
const CURLY: u8 = b'{' ^ b'[';

/// The bit that `[` and `{` have, and `]` and `}` lack.
const OPENS: u8 = 2;

#[derive(Clone, Copy, Default)]
pub struct Nesting {
    depth: usize,
    /// The bracket that opened the innermost container, or 0.
    innermost: u8,
}

/// The brackets that opened the containers around the innermost one.
pub struct Levels {
    /// It has room inline for the deepest text that `serde_json` reads.
    brackets: SmallVec<[u8; 128]>,
    most: usize,
    pub too_deep_at: Option<usize>,
}

/// [`Levels`] with a place for each depth that is allowed and can be reached.
pub struct LevelStack<'l> {
    brackets: &'l mut [u8],
    too_deep_at: &'l mut Option<usize>,
}

impl Levels {
    #[inline]
    pub fn new(most: usize) -> Self {
        Self { brackets: SmallVec::from_buf([0; 128]), most, too_deep_at: None }
    }

    /// Makes room for the next `bytes` of text, which may all be brackets.
    #[inline(always)]
    pub fn with_room(&mut self, nesting: &Nesting, bytes: usize) -> LevelStack<'_> {
        let room = self.most.min(nesting.depth + bytes) + 1;
        if self.brackets.len() < room {
            self.brackets.resize(room, 0);
        }
        LevelStack { brackets: &mut self.brackets[..room], too_deep_at: &mut self.too_deep_at }
    }
}

impl Nesting {
    /// Checks the `brackets` among `bytes`, and gives the bytes after which the innermost container
    /// is an object. It does not branch on the kind of bracket, which a processor cannot predict.
    #[inline(always)]
    pub(super) fn check(
        &mut self,
        bytes: &[u8; BLOCK_BYTES],
        brackets: u64,
        stack: &mut LevelStack<'_>,
        place: Place<'_>,
    ) -> Result<u64, Refusal> {
        let all_if_curly = |bracket: u8| u64::from(bracket & CURLY != 0).wrapping_neg();
        let mut in_object = all_if_curly(self.innermost);
        for position in positions(brackets) {
            let (bracket, before) = (bytes[position], self.innermost);
            let opens = bracket & OPENS != 0;
            require(select_unpredictable(opens, bracket, before + (b']' - b'[')) == bracket)?;
            stack.brackets[self.depth] = before;
            self.depth = self.depth + usize::from(bracket & OPENS) - 1;
            let Some(&outer) = stack.brackets.get(self.depth) else {
                *stack.too_deep_at = Some(place.offset + position);
                return Err(Refusal::TooDeep);
            };
            self.innermost = select_unpredictable(opens, bracket, outer);
            in_object ^= all_if_curly(before ^ self.innermost) << position;
        }
        Ok(in_object)
    }

    pub fn is_closed(self) -> bool {
        self.depth == 0
    }
}

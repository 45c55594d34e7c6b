//! The space that runs reuse.

use crate::Memo;
use crate::variables::Exclusive;
use exprite_value::Arena;

/// An arena for the values that a run makes, and slots for the event that it reads.
#[derive(Default)]
// The arena comes last, next to the slots of a context, as every run looks at both.
#[repr(C)]
pub struct Scratch {
    memo: Memo,
    arena: Exclusive<Arena>,
}

impl Scratch {
    /// Frees the values of the last run.
    #[inline(always)]
    pub fn reset(&mut self) -> (&Arena, &mut Memo) {
        self.arena.get().reset(Arena::RETAINED_BYTES);
        (self.arena.get(), &mut self.memo)
    }

    /// Whether a [`reset`](Self::reset) would free anything.
    #[inline(always)]
    pub(super) fn is_used(&mut self) -> bool {
        self.arena.get().is_used()
    }
}

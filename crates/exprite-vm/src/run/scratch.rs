//! The space that runs reuse.

use crate::Memo;
use crate::variables::Exclusive;
use exprite_value::Arena;
use std::cell::Cell;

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

thread_local! {
    static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// The thread's [`Scratch`], for a run that has no context. It is taken on first use and given back on
/// drop, so a run that a host function starts gets new space.
#[derive(Default)]
pub struct ThreadScratch(Option<Box<Scratch>>);

impl ThreadScratch {
    /// The space, with nothing in it.
    #[inline(always)]
    pub fn get(&mut self) -> (&Arena, &mut Memo) {
        self.0
            .get_or_insert_with(|| SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default())
            .reset()
    }
}

impl Drop for ThreadScratch {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn give_back(mut scratch: Box<Scratch>) {
            scratch.reset();
            _ = SPARE.try_with(|spare| spare.set(Some(scratch)));
        }
        if let Some(scratch) = self.0.take() {
            give_back(scratch);
        }
    }
}

//! The space that runs reuse.

#![allow(unsafe_code)]

use crate::Memo;
use crate::variables::Exclusive;
use exprite_value::{Arena, Value};
use std::marker::PhantomData;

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

    /// Lends its space to `run`. Unless the result borrows something, what the run allocated is freed at
    /// once; otherwise it is at the next use.
    ///
    /// The last argument of `run` tells the compiler that `'s` ends within `'a`.
    #[inline(always)]
    pub fn lend<'a, E>(
        &'a mut self,
        run: impl for<'s> FnOnce(
            &'s Arena,
            &'s mut Memo,
            PhantomData<&'s &'a ()>,
        ) -> Result<Value<'s>, E>,
    ) -> Result<Value<'a>, E> {
        let this = std::ptr::from_mut(self);
        // SAFETY: The pointer comes from a reference that lives for `'a`.
        let (arena, memo) = unsafe { &mut *this }.reset();
        let result = run(arena, memo, PhantomData);
        if arena.is_used() && result.as_ref().ok().is_none_or(|value| value.detached().is_some()) {
            // SAFETY: `run` works for any lifetime, so only its value could still refer to the space,
            // and that borrows nothing.
            unsafe { &mut *this }.reset();
        }
        result
    }
}

//! The space that runs reuse.

#![allow(unsafe_code)]

use crate::Memo;
use exprite_value::{Arena, Value};
use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};

/// Where a run keeps its temporary values.
#[derive(Default)]
// The arena comes last, next to the slots of a context, as every run looks at both.
#[repr(C)]
pub struct Scratch {
    memo: Memo,
    /// The mutex is never locked. It makes a context `Sync`, which an arena is not.
    arena: Mutex<Arena>,
}

impl Scratch {
    /// Frees the values of the last run.
    #[inline(always)]
    pub fn reset(&mut self) -> (&mut Arena, &mut Memo) {
        let arena = self.arena.get_mut().unwrap_or_else(PoisonError::into_inner);
        arena.reset(Arena::RETAINED_BYTES);
        (arena, &mut self.memo)
    }

    /// Lends the space to `run`. Unless the result borrows something, what the run allocated is
    /// freed at once; otherwise it is at the next [`reset`](Self::reset).
    ///
    /// The last argument of `run` tells the compiler that the loan ends within `'a`.
    #[inline(always)]
    pub fn lend_for_value<'a>(
        &'a mut self,
        run: impl for<'s> FnOnce(&'s Arena, &'s mut Memo, PhantomData<&'s &'a ()>) -> Option<Value<'s>>,
    ) -> Option<Value<'a>> {
        let (arena, memo) = self.reset();
        let arena = std::ptr::from_mut(arena);
        // SAFETY: The pointer comes from a reference that lives for `'a`.
        let lent = unsafe { &*arena };
        let result = run(lent, memo, PhantomData);
        if lent.is_used() && result.is_none_or(|value| value.detached().is_some()) {
            // SAFETY: `run` works for any lifetime, so only its result could borrow from the arena,
            // and that borrows nothing.
            unsafe { (*arena).reset(Arena::RETAINED_BYTES) };
        }
        result
    }

    /// As [`lend_for_value`](Self::lend_for_value), for a `run` that says why it fails.
    #[inline(always)]
    pub fn lend<'a, E>(
        &'a mut self,
        run: impl for<'s> FnOnce(
            &'s Arena,
            &'s mut Memo,
            PhantomData<&'s &'a ()>,
        ) -> Result<Value<'s>, E>,
    ) -> Result<Value<'a>, E> {
        let mut outcome = Ok(());
        let value = self.lend_for_value(|arena, memo, within| {
            run(arena, memo, within).map_err(|error| outcome = Err(error)).ok()
        });
        outcome.map(|()| value.unwrap_or_default())
    }
}

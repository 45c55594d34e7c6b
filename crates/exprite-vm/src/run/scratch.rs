//! The space that runs reuse.

#![allow(unsafe_code)]

use crate::exclusive::Exclusive;
use crate::failure::FailureSlot;
use crate::{Failure, Memo};
use exprite_value::{Arena, StopTest, Value};
use std::marker::PhantomData;

/// All that a run needs besides its variables.
#[derive(Default)]
// The arena comes last, next to the slots of a context, as every run looks at both.
#[repr(C)]
pub struct Scratch {
    /// The slots for data that is only borrowed.
    pub memo: Memo,
    /// The rest.
    pub space: RunSpace,
}

impl Scratch {
    /// Frees the values of the last run.
    #[inline(always)]
    pub fn reset(&mut self) -> (&mut Arena, &mut Memo) {
        (self.space.reset(), &mut self.memo)
    }
}

/// What most short runs never touch. It is one struct so that they need keep only one pointer.
#[derive(Default)]
#[repr(C)]
pub struct RunSpace {
    pub(super) failure: FailureSlot,
    /// The context's own test for stopping.
    pub stop: Option<StopTest>,
    pub(super) arena: Exclusive<Arena>,
}

impl RunSpace {
    /// Frees the values of the last run.
    #[inline(always)]
    pub fn reset(&mut self) -> &mut Arena {
        self.arena.get().reset(Arena::RETAINED_BYTES);
        self.arena.get()
    }

    /// Its stop test, and its arena without the values of the last run.
    #[inline(always)]
    pub fn stop_and_arena(&mut self) -> (&Option<StopTest>, &Arena) {
        self.reset();
        (&self.stop, self.arena.get())
    }

    /// Whether it still holds what a result borrowed, beyond the arena's first room.
    #[inline(always)]
    pub(super) fn is_used(&mut self) -> bool {
        self.arena.get().is_used()
    }

    /// Lends itself to `run`, which leaves its failure here. Unless the result borrows something, what
    /// the run allocated is freed at once; otherwise it is at the next use.
    ///
    /// The last argument of `run` tells the compiler that the loan ends within `'a`.
    #[inline(always)]
    pub(super) fn lend_for_value<'a>(
        &'a mut self,
        run: impl for<'s> FnOnce(&'s mut Self, PhantomData<&'s &'a ()>) -> Option<Value<'s>>,
    ) -> Result<Value<'a>, Failure> {
        let this = std::ptr::from_mut(self);
        // SAFETY: The pointer comes from a reference that lives for `'a`.
        let result = run(unsafe { &mut *this }, PhantomData);
        // SAFETY: `run` works for any lifetime, so only its result can outlive the loan. That may point
        // into what the space owns, but never at the space itself, and then nothing is freed.
        let this = unsafe { &mut *this };
        if this.is_used() && result.is_none_or(|value| value.detached().is_some()) {
            this.free_after_run();
        }
        result.ok_or_else(|| this.failure.take())
    }

    /// A host's destructor may panic here, which must not leave a failure for the next run to find.
    #[inline(never)]
    fn free_after_run(&mut self) {
        let failure = std::mem::take(&mut self.failure);
        self.reset();
        self.failure = failure;
    }

    /// Lends itself to `run`. Unless the result borrows something, what that allocated is freed at once.
    #[inline(always)]
    pub fn lend<'a, E>(
        &'a mut self,
        run: impl for<'s> FnOnce(&'s mut Self, PhantomData<&'s &'a ()>) -> Result<Value<'s>, E>,
    ) -> Result<Value<'a>, E> {
        let mut outcome = Ok(());
        let value = self.lend_for_value(|space, within| {
            Some(run(space, within).map_err(|error| outcome = Err(error)).unwrap_or_default())
        });
        outcome.map(|()| value.unwrap_or_default())
    }
}

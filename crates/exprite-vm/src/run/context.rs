//! What a host keeps from one run to the next.

#![allow(unsafe_code)]

use crate::{ContextSlots, Scratch, Variables};
use exprite_value::{Arena, Runtime, Settings, StopTest, Value, cold_path};
use std::marker::PhantomData;

/// The host's side of a run, and the space to run in.
// In this order, what every run reads lies together.
#[repr(C)]
pub struct Context {
    /// The space that its runs reuse.
    pub scratch: Scratch,
    /// What the host has set.
    pub host: Host,
}

/// The host's side of a run.
#[repr(C)]
pub struct Host {
    /// Its variables.
    pub slots: ContextSlots,
    /// Its test for stopping.
    pub stop: Option<StopTest>,
}

impl Host {
    /// A runtime with full budgets that heeds `host`.
    #[inline(always)]
    pub fn runtime<'a>(
        host: Option<&'a Self>,
        settings: &'a Settings,
        arena: &'a Arena,
    ) -> Runtime<'a> {
        Runtime::with_stop(settings, arena, host.map_or(&None, |host| &host.stop))
    }
}

impl Context {
    /// A context with empty space.
    pub fn new(slots: ContextSlots, stop: Option<StopTest>) -> Self {
        Self { scratch: Scratch::default(), host: Host { slots, stop } }
    }

    /// The variables and the runtime of a run on it alone.
    #[inline(always)]
    pub fn split<'v, 'a>(&'a mut self, settings: &'a Settings) -> (Variables<'v, 'a>, Runtime<'a>) {
        let Self { scratch, host: Host { slots, stop } } = self;
        (Variables::of_context(slots), Runtime::with_stop(settings, scratch.reset().0, stop))
    }

    /// Lends it to `run`. Unless the result borrows something, what the run allocated is freed at once;
    /// otherwise it is when the space is next used.
    ///
    /// The last argument of `run` tells the compiler that `'s` ends within `'a`.
    #[inline(always)]
    pub fn lend<'a, E>(
        &'a mut self,
        run: impl for<'s> FnOnce(&'s mut Self, PhantomData<&'s &'a ()>) -> Result<Value<'s>, E>,
    ) -> Result<Value<'a>, E> {
        let this = std::ptr::from_mut(self);
        // SAFETY: The pointer comes from a reference that lives for `'a`.
        let result = run(unsafe { &mut *this }, PhantomData);
        // SAFETY: `run` works for any lifetime, so only its value can still refer to the context. That lies
        // on the heap, which is freed only if the value borrows nothing.
        let scratch = unsafe { &mut (*this).scratch };
        match result {
            Ok(value) => {
                if scratch.is_used() {
                    cold_path();
                    if value.detached().is_some() {
                        scratch.reset();
                    }
                }
                Ok(value)
            }
            Err(error) => {
                cold_path();
                scratch.reset();
                Err(error)
            }
        }
    }
}

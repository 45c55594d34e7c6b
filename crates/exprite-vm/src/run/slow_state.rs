//! The part of a run's state that no fast path needs.
//!
//! Most programs are a few fast paths, which take less time than filling this in. So a run on a context
//! sets it up when an instruction first asks.

use super::loops::Loops;
use crate::failure::malformed_bytecode;
use crate::variables::Footprint;
use crate::{Bytecode, Context, Failure, Variables};
use exprite_value::{Limits, Outcome, Runtime, Settings, Value};
use std::mem::{ManuallyDrop, MaybeUninit};

/// What slow paths and general steps work on, besides the operands.
pub(super) struct SlowState<'r, 'v, 'a> {
    pub variables: &'r mut Variables<'v, 'a>,
    /// The arena and the budgets.
    pub runtime: &'r mut Runtime<'a>,
    pub loops: Loops<'a>,
    /// Why the loop gave no value. A value alone is returned in two of the processor's registers, where
    /// a `Result` would go through memory. Whoever entered the loop takes it, so there is nothing to drop.
    pub failure: ManuallyDrop<Option<Failure>>,
}

/// A [`SlowState`], or the context to make one from and the place for that one's parts.
pub(super) enum LazySlowState<'r, 'v, 'a> {
    Ready(SlowState<'r, 'v, 'a>),
    Pending(Option<(&'a mut Context, &'r mut MaybeUninit<(Variables<'v, 'a>, Runtime<'a>)>)>),
}

impl<'r, 'v, 'a> LazySlowState<'r, 'v, 'a> {
    #[inline(always)]
    pub fn ready(variables: &'r mut Variables<'v, 'a>, runtime: &'r mut Runtime<'a>) -> Self {
        Self::Ready(SlowState { variables, runtime, loops: Loops::default(), failure: ManuallyDrop::new(None) })
    }

    /// Makes room for the slots of `footprint`, and gives the first slot. It fails for another engine's.
    #[inline(always)]
    pub fn prepare_slots(&mut self, footprint: &Footprint) -> Outcome<*const Value<'a>> {
        match self {
            Self::Ready(state) => Ok(state.variables.prepare(footprint)?.as_ptr()),
            Self::Pending(Some((context, _))) => {
                Ok(context.host.slots.prepare(footprint)?.as_ptr().cast())
            }
            Self::Pending(None) => Err(malformed_bytecode()),
        }
    }

    /// The state of a run of `bytecode`.
    #[inline(always)]
    pub fn get(&mut self, bytecode: &Bytecode<'a>) -> &mut SlowState<'r, 'v, 'a> {
        match self {
            Self::Ready(state) => state,
            pending => pending.set_up(bytecode),
        }
    }

    #[inline(never)]
    fn set_up(&mut self, bytecode: &Bytecode<'a>) -> &mut SlowState<'r, 'v, 'a> {
        // Freeing is kept apart, so that this has nothing to save across that call.
        if let Self::Pending(Some((context, _))) = self
            && context.scratch.is_used()
        {
            return self.free_and_set_up(bytecode);
        }
        self.split_context(bytecode)
    }

    #[cold]
    #[inline(never)]
    fn free_and_set_up(&mut self, bytecode: &Bytecode<'a>) -> &mut SlowState<'r, 'v, 'a> {
        self.split_context(bytecode)
    }

    #[inline(always)]
    fn split_context(&mut self, bytecode: &Bytecode<'a>) -> &mut SlowState<'r, 'v, 'a> {
        if let Self::Pending(pending) = self
            && let Some((context, place)) = pending.take()
        {
            let (variables, runtime) = place.write(context.split(&bytecode.environment().settings));
            *self = Self::ready(variables, runtime);
        }
        let Self::Ready(state) = self else { unreachable!("a pending state has its context") };
        state
    }

    /// What remains of the budgets.
    #[inline(always)]
    pub fn left(&self, settings: &Settings) -> Limits {
        if let Self::Ready(state) = self { state.runtime.left() } else { settings.limits() }
    }
}

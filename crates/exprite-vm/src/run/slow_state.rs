//! The part of a run's state that no fast path needs.
//!
//! Most programs are a few fast paths, which take less time than filling this in. So a run on a context
//! sets it up when an instruction first asks.

use super::loops::Loops;
use crate::failure::malformed_bytecode;
use crate::variables::Footprint;
use crate::{Bytecode, Context, Failure, Variables};
use exprite_value::{Limits, Outcome, Runtime, Settings, Value};
use std::mem::ManuallyDrop;

/// What slow paths and general steps work on, besides the operands.
pub(super) struct SlowState<'r, 'v, 'a> {
    pub data: RunData<'r, 'v, 'a>,
    pub loops: Loops<'a>,
    /// Why the loop gave no value. A value alone is returned in two of the processor's registers, where
    /// a `Result` would go through memory. Whoever entered the loop takes it, so there is nothing to drop.
    pub failure: ManuallyDrop<Option<Failure>>,
}

/// The variables of a run, and its arena and budgets.
pub(super) enum RunData<'r, 'v, 'a> {
    Own(Variables<'v, 'a>, Runtime<'a>),
    Lent(&'r mut Variables<'v, 'a>, &'r mut Runtime<'a>),
}

impl<'v, 'a> RunData<'_, 'v, 'a> {
    #[inline(always)]
    pub fn parts(&mut self) -> (&mut Variables<'v, 'a>, &mut Runtime<'a>) {
        match self {
            Self::Own(variables, runtime) => (variables, runtime),
            Self::Lent(variables, runtime) => (variables, runtime),
        }
    }
}

/// A [`SlowState`], or the context to make one from.
pub(super) enum LazySlowState<'r, 'v, 'a> {
    Ready(SlowState<'r, 'v, 'a>),
    Pending(Option<&'a mut Context>),
}

impl<'r, 'v, 'a> LazySlowState<'r, 'v, 'a> {
    #[inline(always)]
    pub fn lent(variables: &'r mut Variables<'v, 'a>, runtime: &'r mut Runtime<'a>) -> Self {
        Self::ready(RunData::Lent(variables, runtime))
    }

    #[inline(always)]
    fn ready(data: RunData<'r, 'v, 'a>) -> Self {
        Self::Ready(SlowState { data, loops: Loops::default(), failure: ManuallyDrop::new(None) })
    }

    /// Makes room for the slots of `footprint`, and gives the first slot. It fails for another engine's.
    #[inline(always)]
    pub fn prepare_slots(&mut self, footprint: &Footprint) -> Outcome<*const Value<'a>> {
        match self {
            Self::Ready(state) => Ok(state.data.parts().0.prepare(footprint)?.as_ptr()),
            Self::Pending(Some(context)) => {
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
        if let Self::Pending(Some(context)) = self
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
            && let Some(context) = pending.take()
        {
            let (variables, runtime) = context.split(&bytecode.environment().settings);
            *self = Self::ready(RunData::Own(variables, runtime));
        }
        let Self::Ready(state) = self else { unreachable!("a pending state has its context") };
        state
    }

    /// What remains of the budgets.
    #[inline(always)]
    pub fn left(&mut self, settings: &Settings) -> Limits {
        if let Self::Ready(state) = self { state.data.parts().1.left() } else { settings.limits() }
    }
}

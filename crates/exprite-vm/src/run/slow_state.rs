//! The part of a run's state that no fast path needs.
//!
//! Most programs are a few fast paths, which take less time than filling this in. So a run on a context
//! or a typed call sets it up when an instruction first asks.

use super::loops::Loops;
use crate::{Bytecode, Context, Failure, Goal, TypedCall, Variables};
use exprite_value::{Limits, Outcome, Runtime, Settings, Value};
use std::mem::ManuallyDrop;

/// What slow paths and general steps work on, besides the operands.
pub(super) struct SlowState<'r, 'v, 'a> {
    pub data: RunData<'r, 'v, 'a>,
    pub loops: Loops<'a>,
    pub goal: Goal,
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

/// A [`SlowState`], or what to make one from. That is none only while it is being taken.
pub(super) enum LazySlowState<'r, 'v, 'a> {
    Ready(SlowState<'r, 'v, 'a>),
    InContext(Option<&'a mut Context>),
    InTypedCall(Option<TypedCall<'a>>),
}

impl<'r, 'v, 'a: 'v> LazySlowState<'r, 'v, 'a> {
    #[inline(always)]
    pub fn lent(variables: &'r mut Variables<'v, 'a>, runtime: &'r mut Runtime<'a>) -> Self {
        Self::ready(RunData::Lent(variables, runtime))
    }

    #[inline(always)]
    fn ready(data: RunData<'r, 'v, 'a>) -> Self {
        Self::Ready(SlowState {
            data,
            loops: Loops::default(),
            goal: Goal::Result,
            failure: ManuallyDrop::new(None),
        })
    }

    /// Makes room for the slots of `bytecode`, and gives the first of all slots. It fails if they are
    /// another engine's.
    #[inline(always)]
    pub fn prepare_slots(&mut self, bytecode: &Bytecode<'a>) -> Outcome<*const Value<'a>> {
        let footprint = bytecode.footprint();
        match self {
            Self::InContext(Some(context)) => {
                Ok(context.host.slots.prepare(footprint)?.as_ptr().cast())
            }
            Self::InTypedCall(_) if footprint.slot_count() == 0 => Ok(std::ptr::null()),
            _ => Ok(self.get(bytecode).data.parts().0.prepare(footprint)?.as_ptr()),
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
        // A context with nothing to free takes no call, so this has no registers to save.
        if let Self::InContext(context) = self
            && let Some(context) = context.take_if(|context| !context.scratch.is_used())
        {
            return self.make_ready(context.split(&bytecode.environment().settings));
        }
        self.set_up_with_calls(&bytecode.environment().settings)
    }

    #[inline(never)]
    fn set_up_with_calls(&mut self, settings: &'a Settings) -> &mut SlowState<'r, 'v, 'a> {
        let parts = match self {
            Self::Ready(_) => None,
            Self::InContext(context) => context.take().map(|context| context.split(settings)),
            Self::InTypedCall(call) => call.take().map(|call| call.split(settings)),
        };
        self.make_ready(parts.expect("only a state that is not ready is set up"))
    }

    #[inline(always)]
    fn make_ready(
        &mut self,
        (variables, runtime): (Variables<'v, 'a>, Runtime<'a>),
    ) -> &mut SlowState<'r, 'v, 'a> {
        *self = Self::ready(RunData::Own(variables, runtime));
        let Self::Ready(state) = self else { unreachable!("it has just been made ready") };
        state
    }

    /// What remains of the budgets.
    #[inline(always)]
    pub fn left(&mut self, settings: &Settings) -> Limits {
        if let Self::Ready(state) = self { state.data.parts().1.left() } else { settings.limits() }
    }
}

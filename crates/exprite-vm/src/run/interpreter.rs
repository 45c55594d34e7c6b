//! The one loop that runs a row.
//!
//! Each instruction has a [handler](super::handlers) for its usual case. Anything else is a miss: an
//! empty slot of a context, a rare instruction, the wide form. A miss takes one
//! [general step](super::general), and the loop carries on.

use super::frame::{Frame, Operands};
use super::general::{Machine, Progress, only_peeks};
use super::handlers::{Flow, handle};
use super::loops::Loops;
use super::provider::{FromCaller, FromSpace, InData, Loan, Provider};
use super::scratch::RunSpace;
use super::variables::Variables;
use crate::failure::FailureSlot;
use crate::slots::LentSlots;
use crate::{Bytecode, ContextSlots, Failure, Memo, Position};
use exprite_value::{Outcome, Runtime, Value, cold_path};
use std::mem::MaybeUninit;

/// How a run begins that is part of something larger.
pub(super) struct Start<'s, 'a> {
    pub position: Position,
    /// What its first registers hold.
    pub registers: &'s [Value<'a>],
    pub reach: Reach,
}

/// How far a run goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// To a result that is fit for the host.
    Whole,
    /// To the result, which is left unchecked.
    Body,
    /// To the end of the loop that begins at its start.
    OneLoop,
}

impl<'a> Bytecode<'a> {
    /// A whole run on a context, which leaves any failure in `space`.
    #[inline(never)]
    pub(super) fn interpret_in_context(
        &self,
        slots: &'a mut ContextSlots,
        space: &'a mut RunSpace,
    ) -> Option<Value<'a>> {
        if !slots.is_ready_for(self.slot_count(), self.generation()) || space.is_used() {
            return self.prepare_and_interpret(slots, space);
        }
        interpret(self, None, FromSpace::new(LentSlots::new(slots), space))
    }

    #[cold]
    #[inline(never)]
    fn prepare_and_interpret(
        &self,
        slots: &'a mut ContextSlots,
        space: &'a mut RunSpace,
    ) -> Option<Value<'a>> {
        space.reset();
        if !slots.is_ready_for(self.slot_count(), self.generation()) {
            slots.prepare_for(self.slot_count(), self.generation());
        }
        self.interpret_in_context(slots, space)
    }

    /// A whole run on the keys of the object `data` and then a context, which leaves any failure in `space`.
    #[inline(never)]
    pub(super) fn interpret_on_data(
        &self,
        data: Value<'a>,
        context: Option<&'a ContextSlots>,
        memo: &mut Memo,
        space: &'a mut RunSpace,
    ) -> Option<Value<'a>> {
        if space.is_used() {
            space.reset();
        }
        let variables = InData { cache: memo.lend(self.slot_count(), data), context };
        interpret(self, None, FromSpace::new(variables, space))
    }

    /// A run on any variables, which is whole unless it has a `start`.
    #[inline(never)]
    pub(super) fn interpret_on(
        &self,
        start: Option<&Start<'_, 'a>>,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        failure: &mut FailureSlot,
    ) -> Option<Value<'a>> {
        interpret(self, start, FromCaller { variables, runtime, loops: Loops::default(), failure })
    }
}

/// The loop. It is compiled for each way in, so that getting in takes one call and few stores. Without
/// a `start`, it is a whole run.
#[cfg_attr(not(debug_assertions), inline(always))]
fn interpret<'a>(
    bytecode: &Bytecode<'a>,
    start: Option<&Start<'_, 'a>>,
    provider: impl Provider<'a>,
) -> Option<Value<'a>> {
    let few = &mut MaybeUninit::uninit();
    let some = &mut MaybeUninit::uninit();
    let several = &mut MaybeUninit::uninit();
    let mut operands = Operands::new(bytecode, provider);
    let mut frame = Frame::new(
        &mut operands,
        #[inline(always)]
        move |count, operands| match count {
            ..=2 => Some(&mut few.write([Value::ABSENT; 2])[..count]),
            3..=4 => Some(&mut some.write([Value::ABSENT; 4])[..count]),
            5..=10 => Some(&mut several.write([Value::ABSENT; 10])[..count]),
            _ => many_registers(operands)?.get_mut(..count),
        },
    )?;
    if let Some(start) = start {
        begin_at(start, frame.operands());
        frame.go_to(start.position);
    }
    let value = loop {
        match handle(&mut frame) {
            Some(Flow::Next) => continue,
            Some(Flow::DoneUnchecked(value)) => return Some(value),
            Some(Flow::Done(value)) => break value,
            None => cold_path(),
        }
        let position = frame.position();
        match take_over(frame.operands(), position)? {
            Progress::GoTo(position) => frame.go_to(position),
            Progress::Done(value) => break value,
        }
    };
    if value.is_unchecked_result(|| operands.left().memory)
        || value.surely_settles(operands.left())
        || start.is_some_and(|start| start.reach != Reach::Whole)
    {
        return Some(value);
    }
    finish(value, &mut operands)
}

#[inline(never)]
fn begin_at<'a>(start: &Start<'_, 'a>, operands: &mut Operands<'_, 'a, impl Provider<'a>>) {
    operands.lend(|registers, Loan { runtime, loops, .. }| {
        registers.iter_mut().zip(start.registers).for_each(|(register, value)| *register = *value);
        if start.reach == Reach::OneLoop {
            *loops = Loops::single(runtime);
        }
    });
}

#[inline(never)]
fn finish<'a>(
    value: Value<'a>,
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
) -> Option<Value<'a>> {
    operands.lend_rest(|Loan { runtime, failure, .. }| failure.note(runtime.finish(value)))
}

#[inline(never)]
fn many_registers<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
) -> Option<&'a mut [Value<'a>]> {
    fn in_arena<'a>(count: usize, runtime: &mut Runtime<'a>) -> Outcome<&'a mut [Value<'a>]> {
        let mut registers = runtime.room_for(count)?;
        registers.resize(count, Value::ABSENT);
        Ok(registers.into_bump_slice_mut())
    }
    let count = operands.bytecode().register_count();
    operands.lend_rest(|Loan { runtime, failure, .. }| failure.note(in_arena(count, runtime)))
}

/// Deals with the instruction at `position`, which noted a fault or missed. If filling its slots is not
/// enough for its handler to try again, it takes a general step.
#[inline(never)]
fn take_over<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    position: Position,
) -> Option<Progress<'a>> {
    let bytecode = operands.bytecode();
    operands.lend(|registers, Loan { variables, runtime, loops, failure }| {
        if failure.is_noted() {
            failure.place_with(|fault| loops.placed(Failure::of_instruction(fault, position)));
            return None;
        }
        match variables.fill_slots(bytecode.reads_of(position), None, runtime) {
            Ok(true) => Some(Progress::GoTo(position)),
            Err(unread) if !only_peeks(bytecode.instruction(position)) => {
                failure.note(Err(loops.placed(unread)))
            }
            _ => failure
                .note(Machine { bytecode, position, registers, variables, runtime, loops }.step()),
        }
    })
}

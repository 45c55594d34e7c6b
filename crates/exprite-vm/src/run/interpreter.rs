//! The one loop that runs a row.
//!
//! Each instruction has a [handler](super::handlers) for its usual case. Anything else is a miss: a
//! slot that has not been filled yet, a rare instruction, the wide form. A miss takes one
//! [general step](super::general), and the loop carries on.

use super::frame::{Frame, Operands};
use super::general::{Machine, Progress};
use super::handlers::handle;
use super::loops::Loops;
use super::operators::Stop;
use super::supply::SlotSupply;
use super::variables::Variables;
use crate::slots::LentSlots;
use crate::{Bytecode, ContextSlots, FailureSlot, Position};
use exprite_value::{Arena, Fault, Outcome, Runtime, StopTest, Value};
use std::mem::MaybeUninit;

/// How a run begins that is part of something larger. Its result is left unchecked.
pub(super) struct Start<'s, 'a> {
    pub position: Position,
    /// What its first registers hold.
    pub registers: &'s [Value<'a>],
    /// Whether it ends with the loop that begins there.
    pub is_single: bool,
}

impl<'a> Bytecode<'a> {
    /// Runs it on the variables of a context, and gives a result that is fit to hand to the host.
    #[inline(never)]
    pub fn run_in_context(
        &self,
        slots: &'a mut ContextSlots,
        arena: &'a Arena,
        stop: &'a Option<StopTest>,
        failure: &mut FailureSlot,
    ) -> Option<Value<'a>> {
        if !slots.is_ready_for(self.slot_count(), self.generation()) {
            return self.prepare_and_run(slots, arena, stop, failure);
        }
        let mut runtime = Runtime::new(&self.environment().settings, arena);
        runtime.stop = stop;
        interpret(self, None, LentSlots::new(slots), &mut runtime, failure)
    }

    #[cold]
    #[inline(never)]
    fn prepare_and_run(
        &self,
        slots: &'a mut ContextSlots,
        arena: &'a Arena,
        stop: &'a Option<StopTest>,
        failure: &mut FailureSlot,
    ) -> Option<Value<'a>> {
        slots.prepare_for(self.slot_count(), self.generation());
        self.run_in_context(slots, arena, stop, failure)
    }

    /// As [`run_in_context`](Self::run_in_context), on any variables.
    #[inline(always)]
    pub fn run_on(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        failure: &mut FailureSlot,
    ) -> Option<Value<'a>> {
        self.interpret_on(None, variables, runtime, failure)
    }

    #[inline(never)]
    pub(super) fn interpret_on(
        &self,
        start: Option<&Start<'_, 'a>>,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        failure: &mut FailureSlot,
    ) -> Option<Value<'a>> {
        interpret(self, start, variables, runtime, failure)
    }
}

/// The loop. It is compiled once for a context and once for other variables, so that getting in takes
/// one call and few stores. Without a `start`, it is a whole run, whose result is fit for the host.
#[cfg_attr(not(debug_assertions), inline(always))]
fn interpret<'a, S: SlotSupply<'a>>(
    bytecode: &Bytecode<'a>,
    start: Option<&Start<'_, 'a>>,
    slots: S,
    runtime: &mut Runtime<'a>,
    failure: &mut FailureSlot,
) -> Option<Value<'a>> {
    let mut few = MaybeUninit::uninit();
    let mut several = MaybeUninit::uninit();
    let registers: &mut [Value<'a>] = match bytecode.register_count() {
        0 => &mut [],
        count @ 1..=3 => &mut few.write([Value::ABSENT; 3])[..count],
        count @ 4..=8 => &mut several.write([Value::ABSENT; 8])[..count],
        count => &mut failure.note(many_registers(count, runtime))?[..count],
    };
    let mut operands = Operands::new(bytecode, registers, slots);
    let mut frame = Frame::new(&mut operands);
    let mut loops = Loops::default();
    if let Some(start) = start {
        frame.operands().lend(|registers, _| {
            registers
                .iter_mut()
                .zip(start.registers)
                .for_each(|(register, value)| *register = *value);
        });
        frame.go_to(start.position);
        loops = if start.is_single { Loops::single(runtime) } else { loops };
    }
    let value = loop {
        let fault = match handle(&mut frame, runtime, &mut loops) {
            Ok(()) => continue,
            Err(Stop::DoneWithScalar(value)) => return Some(value),
            Err(Stop::Done(value)) => break value,
            Err(Stop::Miss) => None,
            Err(Stop::Fault(fault)) => Some(fault),
        };
        let position = frame.position();
        match take_over(frame.operands(), position, fault, runtime, &mut loops, failure)? {
            Progress::GoTo(position) => frame.go_to(position),
            Progress::Done(value) => break value,
        }
    };
    if value.is_usual_result(|| runtime.left().memory) || start.is_some() {
        return Some(value);
    }
    finish(value, runtime, failure)
}

#[inline(never)]
fn finish<'a>(
    value: Value<'a>,
    runtime: &mut Runtime<'a>,
    failure: &mut FailureSlot,
) -> Option<Value<'a>> {
    if runtime.surely_settles(value) { Some(value) } else { failure.note(runtime.finish(value)) }
}

#[inline(never)]
fn many_registers<'a>(count: usize, runtime: &mut Runtime<'a>) -> Outcome<&'a mut [Value<'a>]> {
    let mut registers = runtime.room_for(count)?;
    registers.resize(count, Value::ABSENT);
    Ok(registers.into_bump_slice_mut())
}

/// Hands the instruction at `position`, which met `fault` or else missed, to a general step.
#[inline(never)]
fn take_over<'a>(
    operands: &mut Operands<'_, 'a, impl SlotSupply<'a>>,
    position: Position,
    fault: Option<Box<Fault>>,
    runtime: &mut Runtime<'a>,
    loops: &mut Loops<'a>,
    failure: &mut FailureSlot,
) -> Option<Progress<'a>> {
    let bytecode = operands.bytecode();
    operands.lend(|registers, slots| {
        slots.with_variables(|variables| {
            failure.note(
                Machine { bytecode, position, registers, variables, runtime, loops }
                    .take_over(fault),
            )
        })
    })
}

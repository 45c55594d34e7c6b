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
use crate::{Bytecode, ContextSlots, Failure, Instruction, Position};
use exprite_value::{Arena, Class, Fault, Outcome, Runtime, Scope, StopTest, Value};
use std::mem::MaybeUninit;

/// The levels of nesting that one more interpreter on the stack counts as.
const INTERPRETER_LEVELS: usize = 8;

/// How a run begins that is part of something larger. Its result is left unchecked.
struct Start<'s, 'a> {
    position: Position,
    /// What its first registers hold.
    registers: &'s [Value<'a>],
    /// Whether it ends with the loop that begins there.
    is_single: bool,
}

/// Where a run that gives no value leaves the reason. A value alone is returned in two of the
/// processor's registers, where a `Result` would go through memory and cost more than a short run.
#[derive(Default)]
pub struct FailureSlot(Option<Failure>);

impl FailureSlot {
    /// The outcome of a run that gave `value`.
    #[inline(always)]
    pub fn or<'a>(self, value: Option<Value<'a>>) -> Result<Value<'a>, Failure> {
        let Some(value) = value else { return Err(self.0.unwrap_or_else(unexplained)) };
        // There is nothing to drop, which the compiler cannot see.
        std::mem::forget(self);
        Ok(value)
    }

    #[inline(always)]
    fn note<T>(&mut self, result: Result<T, impl Into<Failure>>) -> Option<T> {
        result.map_err(|failure| self.0 = Some(failure.into())).ok()
    }
}

#[cold]
fn unexplained() -> Failure {
    Fault::stated(
        Class::Limit,
        "a run gave neither a value nor a failure, which is a bug in Exprite",
    )
    .into()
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

    /// As [`run_on`](Self::run_on), with the failure in its result.
    #[inline(always)]
    pub fn run(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let mut failure = FailureSlot::default();
        let value = self.run_on(variables, runtime, &mut failure);
        failure.or(value)
    }

    /// As [`run`](Self::run), from a `position` outside any loop, with `registers` as they stood there.
    #[inline]
    pub(crate) fn resume(
        &self,
        position: Position,
        registers: &[Value<'a>],
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let value =
            self.run_from(&Start { position, registers, is_single: false }, variables, runtime)?;
        if value.is_usual_result(|| runtime.left().memory) {
            Ok(value)
        } else {
            Ok(runtime.finish(value)?)
        }
    }

    /// Runs just the instruction at `position`, or the loop that it begins, and gives the value.
    pub(crate) fn run_one(
        &self,
        position: Position,
        registers: &mut [Value<'a>],
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        if let Instruction::Begin(..) = self.instruction(position) {
            return self.run_from(
                &Start { position, registers, is_single: true },
                variables,
                runtime,
            );
        }
        let loops = &mut Loops::single(runtime);
        match (Machine { bytecode: self, position, registers, variables, runtime, loops }).step()? {
            Progress::Done(value) => Ok(value),
            Progress::GoTo(_) => Err(unexplained()),
        }
    }

    /// Runs it as the body of a formula, which is called with `arguments` from `caller`.
    pub fn call(
        &self,
        name: &str,
        arguments: &[Value<'a>],
        caller: &dyn Scope<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        runtime.spend(self.cost())?;
        self.run_within(name, arguments, &mut Variables::of_formula(caller), runtime)
    }

    /// Runs it inside another run, on behalf of the function `name`.
    pub(super) fn run_within(
        &self,
        name: &str,
        arguments: &[Value<'a>],
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        runtime.nested_by(INTERPRETER_LEVELS, |runtime| {
            self.run_with(arguments, variables, runtime).map_err(|failure| {
                let location = self.locate(&failure);
                failure.within(name, &location)
            })
        })
    }

    /// Runs it with `arguments` in its first registers, and leaves its result unchecked.
    pub fn run_with(
        &self,
        arguments: &[Value<'a>],
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let start = Start { position: Position(0), registers: arguments, is_single: false };
        self.run_from(&start, variables, runtime)
    }

    #[inline]
    fn run_from(
        &self,
        start: &Start<'_, 'a>,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let mut failure = FailureSlot::default();
        let value = self.interpret_on(Some(start), variables, runtime, &mut failure);
        failure.or(value)
    }

    #[inline(never)]
    fn interpret_on(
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

//! The ways into the interpreter: to run, to resume, and to step.

use super::executor::execute;
use super::loops::Loops;
use super::state::{Cursor, State};
use super::step::Progress;
use crate::failure::malformed_bytecode;
use crate::{Bytecode, Failure, Instruction, Position, Variables};
use exprite_value::jsone::Iteration;
use exprite_value::{Outcome, Runtime, Scope, Value};
use std::mem::{ManuallyDrop, MaybeUninit};

/// The levels of nesting that one more interpreter on the stack counts as.
const INTERPRETER_LEVELS: usize = 8;

/// How a run resumes.
pub struct Start<'s, 'a> {
    /// An instruction outside any loop.
    pub position: Position,
    /// What the first registers hold.
    pub registers: &'s [Value<'a>],
    /// How far to go.
    pub goal: Goal,
}

/// How far a run goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// To a result that is fit for the host.
    Result,
    /// To the result, which is left unchecked.
    Value,
    /// To the first value that is written outside a loop.
    OneValue,
}

impl<'s, 'a> Start<'s, 'a> {
    /// The start of a function's body, whose `arguments` are its first registers.
    pub fn of_body(arguments: &'s [Value<'a>]) -> Self {
        Self { position: Position(0), registers: arguments, goal: Goal::Value }
    }
}

impl<'a> Bytecode<'a> {
    /// Runs it, and gives a result that is fit to hand to the host.
    #[inline(always)]
    pub fn run(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        self.with_state(
            variables,
            runtime,
            #[inline(always)]
            |state| execute(state, Cursor::at_start(state.bytecode())),
        )
    }

    /// Runs it from `start`.
    pub fn resume(
        &self,
        start: &Start<'_, 'a>,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        self.with_state(variables, runtime, |state| {
            state
                .registers()
                .iter_mut()
                .zip(start.registers)
                .for_each(|(own, value)| *own = *value);
            state.loops = Loops::new(state.runtime, start.goal);
            // A handler would write the value of one instruction and go on, where a step gives it.
            let is_loop = matches!(self.instruction(start.position), Instruction::Begin(..));
            if start.goal != Goal::OneValue || is_loop {
                return execute(state, Cursor::at(state.bytecode(), start.position));
            }
            match state
                .step(start.position)
                .map_err(|failure| state.failure = Some(failure))
                .ok()?
            {
                Progress::Done(value) => Some(value),
                Progress::GoTo(_) => None,
            }
        })
    }

    /// Gives `run` a new state, and takes its failure from there if it gives no value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with_state(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        run: impl FnOnce(&mut State<'_, '_, 'a>) -> Option<Value<'a>>,
    ) -> Result<Value<'a>, Failure> {
        // Clearing registers is a fair part of a short run, so there are several sizes.
        let (few, several) = (&mut MaybeUninit::uninit(), &mut MaybeUninit::uninit());
        let registers: &mut [Value<'a>] = match self.register_count() {
            ..=2 => few.write([Value::ABSENT; 2]),
            3..=8 => several.write([Value::ABSENT; 8]),
            count => registers_in_arena(count, runtime)?,
        };
        // Only a failure has anything to drop.
        let mut state = ManuallyDrop::new(State::new(self, registers, variables, runtime)?);
        run(&mut state)
            .ok_or_else(|| state.failure.take().unwrap_or_else(|| malformed_bytecode().into()))
    }

    /// Runs it as [`run`](Self::run) does, a step at a time. At each `Report`, `observe` gets the
    /// probe's number, the value, and the loops in progress.
    pub fn step_through(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        mut observe: impl FnMut(usize, Value<'a>, &[Iteration<'a>]),
    ) -> Result<Value<'a>, Failure> {
        let registers = &mut vec![Value::ABSENT; self.register_count()];
        let mut state = State::new(self, registers, variables, runtime)?;
        let mut position = Position(0);
        loop {
            let progress = state.step(position)?;
            if let Instruction::Report(to, _, probe) = self.instruction(position) {
                let value = match (&progress, to.register()) {
                    (Progress::Done(value), _) => *value,
                    (_, Some(to)) => state.registers()[to.index()],
                    (_, None) => return Err(malformed_bytecode().into()),
                };
                observe(probe.0 as usize, value, state.loops.as_slice());
            }
            match progress {
                Progress::GoTo(next) => position = next,
                Progress::Done(value) => return Ok(state.runtime.finish(value)?),
            }
        }
    }

    /// Runs it as the body of the formula `name`, which `caller` calls with `arguments`.
    pub fn call(
        &self,
        name: &str,
        arguments: &[Value<'a>],
        caller: &dyn Scope<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        runtime.spend(self.cost())?;
        self.run_within(name, arguments, &mut Variables::of_caller(caller), runtime)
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
            self.resume(&Start::of_body(arguments), variables, runtime).map_err(|failure| {
                let location = self.locate(&failure);
                failure.within(name, &location)
            })
        })
    }
}

#[cold]
fn registers_in_arena<'a>(count: usize, runtime: &mut Runtime<'a>) -> Outcome<&'a mut [Value<'a>]> {
    let mut registers = runtime.room_for(count)?;
    registers.resize(count, Value::ABSENT);
    Ok(registers.into_bump_slice_mut())
}

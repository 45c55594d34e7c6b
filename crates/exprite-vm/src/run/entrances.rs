//! The ways to run bytecode, whole or in part.

use super::general::{Machine, Progress};
use super::interpreter::{Reach, Start};
use super::loops::Loops;
use super::scratch::{RunSpace, Scratch};
use super::variables::Variables;
use crate::failure::{FailureSlot, malformed_bytecode};
use crate::{Bytecode, ContextSlots, Failure, Instruction, Position};
use exprite_value::{Outcome, Runtime, Scope, Value};

/// The levels of nesting that one more interpreter on the stack counts as.
const INTERPRETER_LEVELS: usize = 8;

impl<'a> Bytecode<'a> {
    /// Runs it on the variables of a context, and gives a result that is fit to hand to the host.
    #[inline(always)]
    pub fn run_in_context(
        &'a self,
        slots: &'a mut ContextSlots,
        space: &'a mut RunSpace,
    ) -> Result<Value<'a>, Failure> {
        space.lend_for_value(|space, _| self.interpret_in_context(slots, space))
    }

    /// As [`run_in_context`](Self::run_in_context), with the keys of the object `data` before those variables.
    #[inline(always)]
    pub fn run_on_data(
        &'a self,
        data: Value<'a>,
        context: Option<&'a ContextSlots>,
        Scratch { memo, space }: &'a mut Scratch,
    ) -> Result<Value<'a>, Failure> {
        space.lend_for_value(|space, _| self.interpret_on_data(data, context, memo, space))
    }

    /// As [`run_in_context`](Self::run_in_context), on any variables.
    #[inline(always)]
    pub fn run(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let mut failure = FailureSlot::default();
        let value = self.interpret_on(None, variables, runtime, &mut failure);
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
        self.run_from(&Start { position, registers, reach: Reach::Whole }, variables, runtime)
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
                &Start { position, registers, reach: Reach::OneLoop },
                variables,
                runtime,
            );
        }
        let loops = &mut Loops::single(runtime);
        match (Machine { bytecode: self, position, registers, variables, runtime, loops }).step()? {
            Progress::Done(value) => Ok(value),
            Progress::GoTo(_) => Err(malformed_bytecode().into()),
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
        let start = Start { position: Position(0), registers: arguments, reach: Reach::Body };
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
}

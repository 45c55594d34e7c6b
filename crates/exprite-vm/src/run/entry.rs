//! The ways into the interpreter: to run, to resume, and to step.

use super::executor::execute;
use super::slow_state::LazySlowState;
use super::state::{Cursor, State};
use super::step::Progress;
use crate::failure::malformed_bytecode;
use crate::{Bytecode, Context, Failure, Instruction, Position, TypedCall, Variables};
use exprite_value::jsone::Iteration;
use exprite_value::{Outcome, Runtime, Scope, Value};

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
    /// To the result, which is not yet made fit for the host. A function's body runs so.
    Value,
    /// To the first value that is written outside a loop. A batch runs one call or loop of a row so.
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
        self.run_from_start(&[], LazySlowState::lent(variables, runtime))
    }

    /// The same on the variables of `context`, in its space and with full budgets.
    #[inline(always)]
    pub fn run_in(&self, context: &'a mut Context) -> Result<Value<'a>, Failure> {
        self.run_from_start(&[], LazySlowState::InContext(Some(context)))
    }

    /// The same for a typed call, whose first registers hold its `arguments`.
    #[inline(always)]
    pub fn run_typed(
        &self,
        arguments: &[Value<'a>],
        call: TypedCall<'a>,
    ) -> Result<Value<'a>, Failure> {
        self.run_from_start(arguments, LazySlowState::InTypedCall(Some(call)))
    }

    #[inline(always)]
    fn run_from_start(
        &self,
        registers: &[Value<'a>],
        slow: LazySlowState<'_, '_, 'a>,
    ) -> Result<Value<'a>, Failure> {
        State::with(
            self,
            registers,
            slow,
            #[inline(always)]
            |state| execute(state, Cursor::at_start(self)).ok_or_else(|| state.take_failure()),
        )
    }

    /// Runs it from `start`.
    pub fn resume(
        &self,
        start: &Start<'_, 'a>,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        State::with(self, &[], LazySlowState::lent(variables, runtime), |state| {
            let registers = state.registers().iter_mut();
            registers.zip(start.registers).for_each(|(own, value)| *own = *value);
            state.set_goal(start.goal);
            // A handler would write the value of one instruction and go on, where a step gives it.
            let is_loop = matches!(self.instruction(start.position), Instruction::Begin(..));
            if start.goal != Goal::OneValue || is_loop {
                let cursor = Cursor::at(self, start.position);
                return execute(state, cursor).ok_or_else(|| state.take_failure());
            }
            match state.step(start.position)? {
                Progress::Done(value) => Ok(value),
                Progress::GoTo(_) => Err(malformed_bytecode().into()),
            }
        })
    }

    /// Runs it as [`run`](Self::run) does, a step at a time. At each `Report`, `observe` gets the
    /// probe's number, the value, and the loops in progress.
    pub fn step_through(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        mut observe: impl FnMut(usize, Value<'a>, &[Iteration<'a>]),
    ) -> Result<Value<'a>, Failure> {
        State::with(self, &[], LazySlowState::lent(variables, runtime), |state| {
            let mut position = Position(0);
            loop {
                let progress = state.step(position)?;
                if let Instruction::Report(to, _, probe) = self.instruction(position) {
                    let value = match (&progress, to.register()) {
                        (Progress::Done(value), _) => *value,
                        (_, Some(to)) => state.registers()[to.index()],
                        (_, None) => return Err(malformed_bytecode().into()),
                    };
                    observe(probe.0 as usize, value, state.loops().0.as_slice());
                }
                match progress {
                    Progress::GoTo(next) => position = next,
                    Progress::Done(value) => return Ok(state.runtime().finish(value)?),
                }
            }
        })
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

//! The loops that are in progress.

use crate::Goal;
use crate::failure::malformed_bytecode;
use bumpalo::collections::Vec as ArenaVec;
use exprite_value::jsone::{Iteration, Loop};
use exprite_value::{Outcome, Runtime, Value};
use std::mem::ManuallyDrop;

/// The loops in progress, outermost first. They are in the arena, so leaving a run need not drop them.
#[derive(Default)]
pub(super) struct Loops<'a>(Option<ManuallyDrop<Stack<'a>>>);

struct Stack<'a> {
    iterations: ArenaVec<'a, Iteration<'a>>,
    /// It is kept here, as a whole run then has nothing to set.
    goal: Goal,
}

impl<'a> Stack<'a> {
    fn new(runtime: &Runtime<'a>, goal: Goal) -> ManuallyDrop<Self> {
        ManuallyDrop::new(Self { iterations: ArenaVec::new_in(runtime.arena.bump()), goal })
    }
}

impl<'a> Loops<'a> {
    /// None yet, for a run that goes as far as `goal`.
    #[inline]
    pub fn new(runtime: &Runtime<'a>, goal: Goal) -> Self {
        Self((goal != Goal::Result).then(|| Stack::new(runtime, goal)))
    }

    pub fn goal(&self) -> Goal {
        self.0.as_ref().map_or(Goal::Result, |stack| stack.goal)
    }

    pub fn as_slice(&self) -> &[Iteration<'a>] {
        self.0.as_ref().map_or(&[], |stack| &stack.iterations)
    }

    /// Whether a value that is written now is the result, wherever its instruction would put it.
    pub fn end_the_run(&self) -> bool {
        self.0
            .as_ref()
            .is_some_and(|stack| stack.goal == Goal::OneValue && stack.iterations.is_empty())
    }

    pub fn begin(
        &mut self,
        runtime: &mut Runtime<'a>,
        kind: Loop,
        subject: Value<'a>,
        initial: Value<'a>,
    ) -> Outcome<()> {
        let stack = self.0.get_or_insert_with(|| Stack::new(runtime, Goal::Result));
        stack.iterations.push(Iteration::begin(runtime, kind, subject, initial)?);
        Ok(())
    }

    /// Pays `cost` for a round of the innermost loop, and gives its locals, if there is one.
    #[inline]
    pub fn next(
        &mut self,
        runtime: &mut Runtime<'a>,
        cost: u32,
    ) -> Outcome<Option<[Value<'a>; 3]>> {
        runtime.spend(cost as usize)?;
        self.innermost()?.advance(runtime)
    }

    #[inline]
    pub fn collect(&mut self, runtime: &Runtime<'a>, value: Value<'a>) -> Outcome<()> {
        self.innermost()?.collect(runtime, value)
    }

    pub fn end(&mut self, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        self.0
            .as_mut()
            .and_then(|stack| stack.iterations.pop())
            .ok_or_else(malformed_bytecode)?
            .end(runtime)
    }

    #[inline(always)]
    fn innermost(&mut self) -> Outcome<&mut Iteration<'a>> {
        self.0.as_mut().and_then(|stack| stack.iterations.last_mut()).ok_or_else(malformed_bytecode)
    }
}

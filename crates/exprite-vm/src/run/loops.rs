//! The loops that are in progress.

use crate::failure::malformed_bytecode;
use bumpalo::collections::Vec as ArenaVec;
use exprite_value::jsone::{Iteration, Loop};
use exprite_value::{Outcome, Runtime, Value};
use std::mem::ManuallyDrop;

/// The loops in progress, outermost first. They are in the arena, so leaving a run need not drop them.
#[derive(Default)]
pub(super) struct Loops<'a>(Option<ManuallyDrop<ArenaVec<'a, Iteration<'a>>>>);

impl<'a> Loops<'a> {
    pub fn as_slice(&self) -> &[Iteration<'a>] {
        self.0.as_ref().map_or(&[], |stack| stack)
    }

    pub fn begin(
        &mut self,
        runtime: &mut Runtime<'a>,
        kind: Loop,
        subject: Value<'a>,
        initial: Value<'a>,
    ) -> Outcome<()> {
        let stack =
            self.0.get_or_insert_with(|| ManuallyDrop::new(ArenaVec::new_in(runtime.arena.bump())));
        stack.push(Iteration::begin(runtime, kind, subject, initial)?);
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
        self.0.as_mut().and_then(|stack| stack.pop()).ok_or_else(malformed_bytecode)?.end(runtime)
    }

    #[inline(always)]
    fn innermost(&mut self) -> Outcome<&mut Iteration<'a>> {
        self.0.as_mut().and_then(|stack| stack.last_mut()).ok_or_else(malformed_bytecode)
    }
}

//! The constant patterns of one source.

use crate::problems::Problems;
use exprite_value::{Builtin, Class, Limit, Limits, Outcome, Runtime, Value, extras};
use exprite_vm::{Failure, Site};
use std::collections::BTreeMap;

/// Each pattern keeps caches beside its automaton, so a program holds only so many.
const MOST_PATTERNS: usize = 256;

/// A pattern takes far more to compile than its source does, so patterns have budgets of their own.
/// One that does not fit is left for the runs that reach it to compile, and to pay for.
#[derive(Default)]
pub(crate) struct Patterns<'p> {
    compiled: BTreeMap<&'p str, Value<'p>>,
    /// What is left, once there has been a pattern.
    budget: Option<Limits>,
    /// Those that an analysis has met.
    noted: Vec<(&'static Builtin, &'p str, Site<'p>)>,
}

impl<'p> Patterns<'p> {
    /// What `function` takes in place of the text `source`, kept in the arena of `runtime`.
    pub fn compile(
        &mut self,
        runtime: &Runtime<'p>,
        function: &'static Builtin,
        source: &'p str,
    ) -> Outcome<Value<'p>> {
        if let Some(&pattern) = self.compiled.get(source) {
            return Ok(pattern);
        }
        let limits = runtime.settings.limits();
        let budget = self.budget.get_or_insert(Limits { memory: limits.memory / 4, ..limits });
        let has_room = self.compiled.len() < MOST_PATTERNS && budget.work > 0;
        let compile = extras::pattern_compiler(function).filter(|_| has_room);
        let compile = compile.ok_or_else(|| runtime.exceeded(Limit::Memory))?;
        let mut own_runtime = Runtime::with_budget(runtime.settings, runtime.arena, *budget);
        let pattern = compile(&mut own_runtime, function, source);
        *budget = own_runtime.left();
        match &pattern {
            Ok(pattern) => _ = self.compiled.insert(source, *pattern),
            Err(fault) if fault.class() == Class::Limit => budget.work = 0,
            Err(_) => {}
        }
        pattern
    }

    pub fn note(&mut self, function: &'static Builtin, source: &'p str, site: Site<'p>) {
        self.noted.push((function, source, site));
    }

    /// The noted patterns that are invalid.
    pub fn check(mut self, runtime: &Runtime<'p>, whole_text: &'p str) -> Vec<Failure> {
        let mut problems = Problems::new(whole_text);
        for (function, source, site) in std::mem::take(&mut self.noted) {
            if let Err(fault) = self.compile(runtime, function, source)
                && fault.class() != Class::Limit
            {
                problems.add(fault, site);
            }
        }
        problems.list
    }
}

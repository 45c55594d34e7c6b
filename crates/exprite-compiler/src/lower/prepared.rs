//! The constant patterns, networks, versions and zones of one source, each parsed once.

use crate::problems::Problems;
use exprite_value::extras::Preparer;
use exprite_value::{Builtin, Class, Limit, Limits, Outcome, Runtime, Value};
use exprite_vm::{Failure, Site};
use std::collections::BTreeMap;

/// Each pattern keeps caches beside its automaton, so a program holds only so many.
const MOST_ARGUMENTS: usize = 256;

/// A constant argument that its function would parse.
#[derive(Clone, Copy)]
pub(crate) struct Argument<'p> {
    pub function: &'static Builtin,
    pub preparer: Preparer,
    pub text: &'p str,
}

/// A pattern takes far more to compile than its source does, so these have budgets of their own.
/// One that does not fit is left for the runs that reach it to parse, and to pay for.
#[derive(Default)]
pub(crate) struct Prepared<'p> {
    values: BTreeMap<(&'static str, &'p str), Value<'p>>,
    /// What is left, once there has been an argument.
    budget: Option<Limits>,
    /// Those that an analysis has met.
    noted: Vec<(Argument<'p>, Site<'p>)>,
}

impl<'p> Prepared<'p> {
    /// What the function takes in place of the text of `argument`, kept in the arena of `runtime`.
    pub fn value_of(
        &mut self,
        argument: Argument<'p>,
        runtime: &Runtime<'p>,
    ) -> Outcome<Value<'p>> {
        let Argument { function, preparer, text } = argument;
        if let Some(&value) = self.values.get(&(function.name, text)) {
            return Ok(value);
        }
        let limits = runtime.settings.limits();
        let budget = self.budget.get_or_insert(Limits { memory: limits.memory / 4, ..limits });
        if self.values.len() >= MOST_ARGUMENTS || budget.work == 0 {
            return Err(runtime.exceeded(Limit::Memory));
        }
        let mut own_runtime = Runtime::with_budget(runtime.settings, runtime.arena, *budget);
        let value = preparer(&mut own_runtime, function, text);
        *budget = own_runtime.left();
        match &value {
            Ok(value) => _ = self.values.insert((function.name, text), *value),
            Err(fault) if fault.class() == Class::Limit => budget.work = 0,
            Err(_) => {}
        }
        value
    }

    pub fn note(&mut self, argument: Argument<'p>, site: Site<'p>) {
        self.noted.push((argument, site));
    }

    /// The noted arguments that are invalid, less those whose function `is_hidden`.
    pub fn check(
        mut self,
        runtime: &Runtime<'p>,
        is_hidden: impl Fn(&str) -> bool,
        whole_text: &'p str,
    ) -> Vec<Failure> {
        let mut problems = Problems::new(whole_text);
        for (argument, site) in std::mem::take(&mut self.noted) {
            if !is_hidden(argument.function.name)
                && let Err(fault) = self.value_of(argument, runtime)
                && fault.class() != Class::Limit
            {
                problems.add(fault, site);
            }
        }
        problems.list
    }
}

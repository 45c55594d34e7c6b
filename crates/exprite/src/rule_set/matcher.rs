//! Running the rules that the index leaves, on one event whose paths they all share.

use super::index::{RuleBits, RuleSearch};
use super::{RuleSetData, Verdicts};
use crate::data::event::{Event, Form, Input, Struct};
use crate::error::Error;
use crate::error::reason::Reason;
use crate::program::evaluate::with_scratch;
use exprite_value::json::Selection;
use exprite_value::{Arena, Runtime, Value};
use exprite_vm::{Failure, Host, Memo, Variables};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

/// How many rules run between two looks at whether the host wants them stopped.
const RULES_BETWEEN_STOP_TESTS: usize = 256;

/// What the host wants to know of an event.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub wants_failures: bool,
    pub ends_at_first: bool,
}

impl RuleSetData {
    pub(super) fn ask(&self, event: Event<'_>, question: Question) -> Result<Verdicts, Error> {
        let Event { input, context } = event;
        if context.is_some_and(|context| !Arc::ptr_eq(&context.engine, &self.engine)) {
            return Err(Error::input("the context belongs to another engine than the rule set"));
        }
        let trial = Trial {
            set: self,
            host: context.map(|context| context.host()),
            question,
            time: OnceLock::new(),
        };
        let mut found = Verdicts { matches: Vec::new(), failures: Vec::new() };
        let fields = if let Form::Struct(fields) = input.form { Some(fields) } else { None };
        let name = input.name;
        with_scratch(|arena, memo| {
            match (input.place(self, trial.host, &trial.runtime(arena)), fields) {
                (Ok(event), _) => trial.run_together(event, arena, memo, &mut found),
                (Err(_), Some(fields)) => trial.run_apart(fields, name, memo, &mut found),
                (Err(error), None) => Err(error),
            }
        })?;
        Ok(found)
    }
}

/// The work on one event.
struct Trial<'a> {
    set: &'a RuleSetData,
    host: Option<&'a Host>,
    question: Question,
    /// All rules have the same `now`.
    time: OnceLock<SystemTime>,
}

impl Trial<'_> {
    #[inline(always)]
    fn runtime<'r>(&'r self, arena: &'r Arena) -> Runtime<'r> {
        let mut runtime = Host::runtime(self.host, self.set.engine.settings(), arena);
        runtime.shared_time = Some(&self.time);
        runtime
    }

    fn run_together<'r>(
        &'r self,
        event: Value<'r>,
        arena: &'r Arena,
        memo: &mut Memo,
        found: &mut Verdicts,
    ) -> Result<(), Error> {
        let host = self.host.map(|host| &host.slots);
        let mut variables = Variables::of_event(event, host, memo);
        // A name that a JSON-e template refuses counts too. Each such rule then finds out for itself.
        let assumed = self.set.index.assumed;
        let hides = variables.hide_any(assumed, &mut self.runtime(arena)).unwrap_or(true);
        let chosen = self.choose(&mut variables, hides, arena);
        let mut rules = chosen.iter();
        let mut progress = self.run_until_full(&mut rules, hides, &mut variables, arena, found)?;
        while progress.is_continue() {
            let arena = Arena::default();
            let mut variables = Variables::of_event(event, host, memo);
            progress = self.run_until_full(&mut rules, hides, &mut variables, &arena, found)?;
        }
        Ok(())
    }

    /// The rules that have to run.
    fn choose<'r>(
        &'r self,
        variables: &mut Variables<'_, 'r>,
        hides: bool,
        arena: &'r Arena,
    ) -> RuleBits {
        let mut search = RuleSearch::new(&self.set.index, variables, self.runtime(arena));
        let mut rules = search.candidates();
        if self.question.wants_failures {
            search.add_fallible(&mut rules);
        }
        if hides {
            rules.add_all(&self.set.index.assuming);
        }
        rules
    }

    /// Runs `rules` until the question is answered, or they have put so much in `arena` that the rest
    /// should continue in another.
    fn run_until_full<'r>(
        &'r self,
        rules: &mut impl Iterator<Item = usize>,
        hides: bool,
        variables: &mut Variables<'_, 'r>,
        arena: &'r Arena,
        found: &mut Verdicts,
    ) -> Result<ControlFlow<()>, Error> {
        let limits = self.set.engine.settings().limits();
        let mut allocated = 0;
        for (count, rule) in rules.enumerate() {
            let program = &self.set.rules[rule];
            let mut runtime = self.runtime(arena);
            if count % RULES_BETWEEN_STOP_TESTS == 0 {
                runtime.check_stop().map_err(Error::of)?;
            }
            let result = if hides {
                program.run_with(variables, &mut runtime)
            } else {
                // Making an error takes a shared count of references, so most failures get none.
                let is_ignored = |failure: &Failure| self.ignores(Reason::of(&failure.fault));
                program.bytecode().run(variables, &mut runtime).or_else(|failure| {
                    if is_ignored(&failure) { Ok(Value::NULL) } else { Err(program.error(failure)) }
                })
            };
            if self.note(rule, result, found)?.is_break() {
                break;
            }
            allocated += limits.memory - runtime.left().memory;
            if allocated > Arena::RETAINED_BYTES {
                return Ok(Continue(()));
            }
        }
        Ok(Break(()))
    }

    /// Has each rule convert the `fields` that it reads, as one of them cannot be converted.
    #[cold]
    fn run_apart(
        &self,
        fields: &dyn Struct,
        name: Option<&str>,
        memo: &mut Memo,
        found: &mut Verdicts,
    ) -> Result<(), Error> {
        let mut arena = Arena::default();
        let shell = fields.select(Selection::shell(), &self.runtime(&arena))?;
        if name.is_none() && !shell.is_object() {
            return Err(crate::program::context::not_an_object(shell));
        }
        for (rule, program) in self.set.rules.iter().enumerate() {
            arena.reset(Arena::RETAINED_BYTES);
            let mut runtime = self.runtime(&arena);
            runtime.check_stop().map_err(Error::of)?;
            let input = Input { form: Form::Struct(fields), name };
            let result = program.run_on_input(input, self.host, memo, &mut runtime);
            if self.note(rule, result, found)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Whether a rule that fails for `reason` leaves the event without an answer.
    #[inline]
    fn is_fatal(&self, reason: Reason) -> bool {
        let lists_every_failure = self.question.wants_failures && !self.question.ends_at_first;
        let heeds_limits = self.set.engine.settings().untrusted && !lists_every_failure;
        reason == Reason::Stopped || reason == Reason::Limit && heeds_limits
    }

    #[inline]
    fn ignores(&self, reason: Reason) -> bool {
        !self.question.wants_failures && !self.is_fatal(reason)
    }

    /// Adds the `result` of `rule` to what has been `found`, and says whether that answers the question.
    #[inline(always)]
    fn note(
        &self,
        rule: usize,
        result: Result<Value<'_>, Error>,
        found: &mut Verdicts,
    ) -> Result<ControlFlow<()>, Error> {
        match result {
            Ok(value) if self.set.engine.settings().dialect.is_truthy(value) => {
                found.matches.push(rule)
            }
            Err(error) if self.is_fatal(error.reason()) => return Err(error.of_rule(rule)),
            Err(error) if self.question.wants_failures => found.failures.push((rule, error)),
            _ => return Ok(Continue(())),
        }
        Ok(if self.question.ends_at_first { Break(()) } else { Continue(()) })
    }
}

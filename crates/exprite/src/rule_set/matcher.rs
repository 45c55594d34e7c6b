//! Running the rules that the index leaves, on one event whose paths they all share.

use super::index::{Index, RuleBits, RuleSearch};
use crate::error::Error;
use crate::error::reason::Reason;
use crate::program::Program;
use crate::program::context::{Context, not_an_object};
use crate::program::evaluate::Fallback;
use crate::program::state::EngineState;
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Arena, NameSet, Runtime, Value};
use exprite_vm::{Memo, Path, Variables};
use std::ops::ControlFlow;
use std::sync::Arc;

/// How many rules run between two looks at whether the host wants them stopped.
const RULES_BETWEEN_STOP_TESTS: usize = 256;

/// What the host wants to know of an event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    FirstMatch,
    AllMatches,
    MatchesAndFailures,
}

/// The rules that matched and those that failed, each in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub matches: Vec<usize>,
    pub failures: Vec<(usize, Error)>,
}

/// Rules of one engine, and their index.
pub(crate) struct Matcher {
    pub engine: Arc<EngineState>,
    pub rules: Vec<Program>,
    index: Index,
    /// The built-ins that any rule takes for granted, and the rules that take any.
    assumed: NameSet,
    assuming: RuleBits,
    /// How many slots the rules and the index may look at.
    slot_count: usize,
}

impl Matcher {
    pub fn new(engine: Arc<EngineState>, rules: Vec<Program>) -> Self {
        let index = Index::new(&engine, &rules);
        let mut assumed = NameSet::default();
        let mut assuming = RuleBits::none(rules.len());
        for (rule, program) in (0..).zip(&rules) {
            assumed = assumed.with(program.bytecode().assumed());
            if !program.bytecode().assumed().is_empty() {
                assuming.add(rule);
            }
        }
        let paths = index.paths();
        let steps =
            paths.flat_map(|path| std::iter::successors(Some(path), |path| Path::parent(path)));
        let slot_count = (steps.map(|path| path.slot().index() + 1))
            .chain(rules.iter().map(|program| program.bytecode().slot_count()))
            .fold(0, usize::max);
        Self { engine, rules, index, assumed, assuming, slot_count }
    }

    /// Tries the rules on the keys of `data`, and then the variables of `context`.
    pub fn run<'a>(
        &'a self,
        data: Value<'a>,
        context: Option<&'a Context>,
        goal: Goal,
        arena: &'a Arena,
        memo: &mut Memo,
    ) -> Result<Tally, Error> {
        if !data.is_object() {
            return Err(not_an_object(data));
        }
        let fallback = Fallback {
            slots: context.map(|context| &context.slots),
            stop: context.map_or(&None, |context| &context.scratch.space.stop),
        };
        let mut trial = Trial {
            matcher: self,
            data,
            context,
            fallback,
            goal,
            hides: false,
            found: Tally::default(),
        };
        trial.hides = trial.hides_a_builtin(arena);

        let mut variables = Variables::in_data(data, fallback.slots, memo, self.slot_count);
        let chosen = trial.choose(&mut variables, arena);
        let mut rules = chosen.iter();
        let mut progress = trial.run_until_full(&mut rules, &mut variables, arena)?;
        while progress.is_continue() {
            let arena = Arena::default();
            let mut variables = Variables::in_data(data, fallback.slots, memo, self.slot_count);
            progress = trial.run_until_full(&mut rules, &mut variables, &arena)?;
        }
        Ok(trial.found)
    }
}

/// The work on one event.
struct Trial<'a> {
    matcher: &'a Matcher,
    data: Value<'a>,
    context: Option<&'a Context>,
    fallback: Fallback<'a>,
    goal: Goal,
    /// Whether a variable hides a built-in that some rule takes for granted.
    hides: bool,
    found: Tally,
}

impl<'a: 'r, 'r> Trial<'a> {
    #[inline(always)]
    fn runtime(&self, arena: &'r Arena) -> Runtime<'r> {
        let mut runtime = Runtime::new(self.matcher.engine.settings(), arena);
        runtime.stop = self.fallback.stop;
        runtime
    }

    /// A name that a JSON-e template refuses counts too.
    fn hides_a_builtin(&self, arena: &'r Arena) -> bool {
        let assumed = self.matcher.assumed;
        let mut fields = self.data.as_object().into_iter().flat_map(|object| object.iter());
        self.fallback.slots.is_some_and(|slots| assumed.meets(slots.hidden()))
            || assumed.meets(NameSet::UNSPELLABLE) && fields.any(|(key, _)| !is_variable_name(key))
            || Variables::data_hides(self.data, assumed, &mut self.runtime(arena)).unwrap_or(true)
    }

    /// The rules that have to run.
    fn choose(&self, variables: &mut Variables<'_, 'r>, arena: &'r Arena) -> RuleBits {
        let mut search = RuleSearch::new(&self.matcher.index, variables, self.runtime(arena));
        let mut rules = search.candidates();
        if self.goal == Goal::MatchesAndFailures {
            search.add_fallible(&mut rules);
        }
        if self.hides {
            rules.add_all(&self.matcher.assuming);
        }
        rules
    }

    /// Runs `rules` until the goal is met, or they have put so much in `arena` that the rest should
    /// continue in another.
    fn run_until_full(
        &mut self,
        rules: &mut impl Iterator<Item = usize>,
        variables: &mut Variables<'_, 'r>,
        arena: &'r Arena,
    ) -> Result<ControlFlow<()>, Error> {
        let matcher = self.matcher;
        let settings = matcher.engine.settings();
        let mut allocated = 0;
        for (count, rule) in rules.enumerate() {
            let program = &matcher.rules[rule];
            let mut runtime = self.runtime(arena);
            if count % RULES_BETWEEN_STOP_TESTS == 0 {
                runtime.check_stop().map_err(Error::of)?;
            }
            let is_match = if self.hides && !program.bytecode().assumed().is_empty() {
                self.run_alone(rule)?
            } else {
                match program.bytecode().run(variables, &mut runtime) {
                    Ok(value) => settings.dialect.is_truthy(value),
                    Err(failure) => {
                        self.note_failure(rule, failure.is_stop(), || program.error(failure))?
                    }
                }
            };
            if is_match {
                self.found.matches.push(rule);
                if self.goal == Goal::FirstMatch {
                    break;
                }
            }
            allocated += settings.limits().memory - runtime.left().memory;
            if allocated > Arena::RETAINED_BYTES {
                return Ok(ControlFlow::Continue(()));
            }
        }
        Ok(ControlFlow::Break(()))
    }

    /// Runs `rule` as a host would, which lets it turn to its twin.
    #[cold]
    fn run_alone(&mut self, rule: usize) -> Result<bool, Error> {
        let Matcher { engine, rules, .. } = self.matcher;
        let arena = Arena::default();
        let program = self.context.map_or(Ok(&rules[rule]), |own| rules[rule].for_context(own));
        let result = program.and_then(|program| {
            program.run_on_value(self.data, self.fallback, &arena, &mut Memo::default())
        });
        match result {
            Ok(value) => Ok(engine.settings().dialect.is_truthy(value)),
            Err(error) => self.note_failure(rule, error.reason() == Reason::Stopped, || error),
        }
    }

    /// A rule that fails is no match. But if the host stopped it, the event has no answer.
    fn note_failure(
        &mut self,
        rule: usize,
        is_stop: bool,
        error: impl FnOnce() -> Error,
    ) -> Result<bool, Error> {
        if is_stop {
            return Err(error());
        }
        if self.goal == Goal::MatchesAndFailures {
            self.found.failures.push((rule, error()));
        }
        Ok(false)
    }
}

//! Building the index: each rule is filed under the tests that the fewest events are likely to pass.

use super::bits::{RuleBits, RuleNumber};
use super::filter::{Filter, Gauges, Translator};
use super::odds::Odds;
use super::ordinal::Interval;
use crate::program::Program;
use crate::program::state::EngineState;
use exprite_compiler::folding_budget;
use exprite_value::{Arena, NameSet, Runtime};
use std::collections::BTreeMap;

/// How many constants a rule's tests may have beyond one for each byte of its source.
const SPARE_CONSTANTS: usize = 256;

/// More work and memory than a run can spend on one constant of a test, on an ordinary reading.
pub(super) const COST_OF_CONSTANT: usize = 20_000;

#[derive(Clone, Default)]
pub(crate) struct Index {
    pub(super) gauges: Gauges,
    /// The numbers of the gauges that have rules filed under them.
    pub filing_gauges: Vec<usize>,
    /// By rule, what is left to test once it has been found under a gauge.
    pub(super) filters: Vec<Filter>,
    /// The rules that any event may match.
    pub unfiled: RuleBits,
    /// The rules that may fail even if every gauge has an ordinary reading.
    pub fallible: RuleBits,
    /// The built-ins that some rule assumes no variable to hide, and the rules that assume any.
    pub assumed: NameSet,
    pub assuming: RuleBits,
    odds: Odds,
    /// How many rules have been replaced. Their entries stay, and only make a search try the new ones.
    replaced: usize,
}

impl Index {
    pub fn new(engine: &EngineState, rules: &[Program]) -> Self {
        let mut index = Self::default();
        index.add(engine, rules, 0..rules.len());
        index
    }

    /// Takes in the rule at `position` of `rules`, which is new or has replaced another.
    pub fn update(&mut self, engine: &EngineState, rules: &[Program], position: usize) {
        self.replaced += usize::from(position < self.filters.len());
        if self.replaced > rules.len() {
            *self = Self::new(engine, rules);
        } else {
            self.add(engine, rules, position..position + 1);
        }
    }

    fn add(&mut self, engine: &EngineState, rules: &[Program], positions: std::ops::Range<usize>) {
        self.filters.resize(rules.len(), Filter::ALWAYS);
        let mut arena = Arena::default();
        for position in positions.clone() {
            arena.reset(Arena::RETAINED_BYTES);
            self.translate(engine, &rules[position], position as RuleNumber, &arena);
        }
        let gauges = &mut self.gauges.list;
        self.odds.learn(gauges, self.filters[positions.clone()].iter());
        let mut files = BTreeMap::new();
        for position in positions {
            let (rule, filter) = (position as RuleNumber, &mut self.filters[position]);
            self.unfiled.set(rule, filter.is_always());
            self.odds.put_rarest_first(gauges, filter);
            file(filter, rule, &mut files);
            drop_filed_test(filter);
        }
        for (number, file) in files.into_iter().filter(|(_, file)| !file.is_empty()) {
            self.filing_gauges.extend(gauges[number].filed.is_empty().then_some(number));
            gauges[number].filed.add(file);
        }
    }

    /// Makes the filter of `rule`, and notes whether it may fail and what it assumes.
    fn translate(
        &mut self,
        engine: &EngineState,
        program: &Program,
        rule: RuleNumber,
        arena: &Arena,
    ) {
        let (guard, size) = program.guard(arena);
        let limits = engine.settings().limits();
        let mut translator = Translator {
            engine,
            window: program.bytecode().window(),
            gauges: &mut self.gauges,
            runtime: Runtime::with_budget(engine.settings(), arena, folding_budget(limits, size)),
            rule,
            constants: 0,
            most_constants: size + SPARE_CONSTANTS,
            is_complete: true,
        };
        self.filters[rule as usize] = translator.filter(guard);
        let cost = translator.constants.saturating_mul(COST_OF_CONSTANT).saturating_add(size);
        self.fallible.set(rule, !translator.is_complete || cost > limits.work.min(limits.memory));
        let assumed = program.bytecode().assumed();
        self.assumed = self.assumed.with(assumed);
        self.assuming.set(rule, !assumed.is_empty());
    }
}

/// Adds `rule` to `files`, by gauge, so that any event that passes `filter` finds it.
fn file(
    filter: &Filter,
    rule: RuleNumber,
    files: &mut BTreeMap<usize, Vec<(Interval, RuleNumber)>>,
) {
    match filter {
        Filter::Test(gauge, passing) => {
            files
                .entry(*gauge as usize)
                .or_default()
                .extend(passing.iter().map(|&interval| (interval, rule)));
        }
        Filter::All(parts) => parts.iter().take(1).for_each(|first| file(first, rule, files)),
        Filter::Any(parts) => parts.iter().for_each(|part| file(part, rule, files)),
    }
}

/// An event that finds a rule filed under one test has passed that test.
fn drop_filed_test(filter: &mut Filter) {
    match filter {
        Filter::Test(..) => *filter = Filter::ALWAYS,
        Filter::All(parts) if matches!(parts.first(), Some(Filter::Test(..))) => {
            parts.remove(0);
        }
        _ => {}
    }
}

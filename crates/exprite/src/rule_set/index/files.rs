//! Building the index: each rule is filed under the tests that the fewest events are likely to pass.

use super::bits::{RuleBits, RuleNumber};
use super::filter::{Filter, Gauges, Translator};
use super::gauge::{Gauge, Passing};
use super::intervals::IntervalTree;
use super::ordinal::{Interval, Ordinal};
use crate::program::Program;
use crate::program::state::EngineState;
use exprite_compiler::folding_budget;
use exprite_value::{Arena, NameSet, Runtime};

/// How many constants a rule's tests may have beyond one for each byte of its source.
const SPARE_CONSTANTS: usize = 256;

/// More work and memory than a run can spend on one constant of a test, on an ordinary reading.
const COST_OF_CONSTANT: usize = 20_000;

pub(crate) struct Index {
    pub(super) gauges: Vec<Gauge>,
    /// The numbers of the gauges that have rules filed under them.
    pub filing_gauges: Vec<usize>,
    /// By rule, what is left to test once it has been found under a gauge.
    pub(super) filters: Vec<Filter>,
    /// The rules that any event may match.
    pub unfiled: RuleBits,
    /// The rules that may fail even if every gauge has an ordinary reading.
    pub fallible: RuleBits,
    assumed: NameSet,
    assuming: RuleBits,
}

impl Index {
    /// The built-ins that some rule assumes no variable to hide.
    pub fn assumed(&self) -> NameSet {
        self.assumed
    }

    /// The rules that assume any.
    pub fn assuming(&self) -> &RuleBits {
        &self.assuming
    }

    pub fn new(engine: &EngineState, rules: &[Program]) -> Self {
        let mut gauges = Gauges::default();
        let mut fallible = RuleBits::none(rules.len());
        let mut filters = Vec::with_capacity(rules.len());
        let mut arena = Arena::default();
        let (mut assumed, mut assuming) = (NameSet::default(), RuleBits::none(rules.len()));
        for (rule, program) in (0..).zip(rules) {
            assumed = assumed.with(program.bytecode().assumed());
            if !program.bytecode().assumed().is_empty() {
                assuming.add(rule);
            }
            arena.reset(Arena::RETAINED_BYTES);
            let (guard, size) = program.guard(&arena);
            let limits = engine.settings().limits();
            let budget = folding_budget(limits, size);
            let mut translator = Translator {
                engine,
                window: program.bytecode().window(),
                gauges: &mut gauges,
                runtime: Runtime::with_budget(engine.settings(), &arena, budget),
                rule,
                constants: 0,
                most_constants: size + SPARE_CONSTANTS,
                is_complete: true,
            };
            filters.push(translator.filter(guard));
            let cost = translator.constants.saturating_mul(COST_OF_CONSTANT).saturating_add(size);
            if !translator.is_complete || cost > limits.work.min(limits.memory) {
                fallible.add(rule);
            }
        }
        let unfiled = RuleBits::none(rules.len());
        let mut index = Self {
            gauges: gauges.list,
            filing_gauges: Vec::new(),
            filters,
            unfiled,
            fallible,
            assumed,
            assuming,
        };
        index.file_rules();
        index
    }

    fn file_rules(&mut self) {
        let odds = Odds::new(&self.gauges, &self.filters);
        let mut files = vec![Vec::new(); self.gauges.len()];
        for (rule, filter) in (0..).zip(&mut self.filters) {
            if filter.is_always() {
                self.unfiled.add(rule);
                continue;
            }
            odds.put_rarest_first(filter);
            file(filter, rule, &mut files);
            drop_filed_test(filter);
        }
        for (number, file) in files.into_iter().enumerate().filter(|(_, file)| !file.is_empty()) {
            self.gauges[number].filed = IntervalTree::new(&file);
            self.filing_gauges.push(number);
        }
    }
}

/// Adds `rule` to `files`, by gauge, so that any event that passes `filter` finds it.
fn file(filter: &Filter, rule: RuleNumber, files: &mut [Vec<(Interval, RuleNumber)>]) {
    match filter {
        Filter::Test(gauge, passing) => {
            files[*gauge as usize].extend(passing.iter().map(|&interval| (interval, rule)));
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

/// Guesses how often tests pass, taking events to be spread as the rules' own constants are.
struct Odds<'i> {
    gauges: &'i [Gauge],
    /// By gauge, the distinct ends of its tests' intervals, in order.
    ends: Vec<Vec<Ordinal>>,
}

impl<'i> Odds<'i> {
    fn new(gauges: &'i [Gauge], filters: &[Filter]) -> Self {
        let mut ends = vec![Vec::new(); gauges.len()];
        for filter in filters {
            filter.each_test(&mut |gauge, passing| {
                ends[gauge].extend(passing.iter().flat_map(|part| [part.first, part.last]));
            });
        }
        for ends in &mut ends {
            ends.sort_unstable();
            ends.dedup();
        }
        Self { gauges, ends }
    }

    /// The cost of filing a rule under this test: the share of events that pass it, and the rule's
    /// share of reading the path, which every event then has to.
    fn cost_of_test(&self, gauge: usize, passing: &Passing) -> f64 {
        let ends = &self.ends[gauge];
        let covered = passing.iter().map(|part| {
            ends.partition_point(|&end| end <= part.last)
                - ends.partition_point(|&end| end < part.first)
        });
        covered.sum::<usize>() as f64 / (ends.len() + 1) as f64
            + 1.0 / self.gauges[gauge].users.len() as f64
    }

    /// Orders the parts of each `All` by their cost, and gives the cost of the whole `filter`.
    fn put_rarest_first(&self, filter: &mut Filter) -> f64 {
        match filter {
            Filter::Test(gauge, passing) => self.cost_of_test(*gauge as usize, passing),
            Filter::Any(parts) => parts.iter_mut().map(|part| self.put_rarest_first(part)).sum(),
            Filter::All(parts) => {
                let costed = |mut part| (self.put_rarest_first(&mut part), part);
                let mut costed: Vec<_> = parts.drain(..).map(costed).collect();
                costed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
                let least = costed.first().map_or(1.0, |&(cost, _)| cost);
                parts.extend(costed.into_iter().map(|(_, part)| part));
                least
            }
        }
    }
}

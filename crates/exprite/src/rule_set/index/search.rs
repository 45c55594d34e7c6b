//! Searching the index for the rules that one event has to run.

use super::bits::RuleBits;
use super::files::{COST_OF_CONSTANT, Index};
use super::filter::Filter;
use super::gauge::{Gauge, LONGEST_STRING, Passing, Subject};
use super::ordinal::Ordinal;
use exprite_value::{Class, Runtime, Value};
use exprite_vm::Variables;
use smallvec::{SmallVec, smallvec};

/// Searching a longer array may take a rule past its limit of work.
const MOST_ORDINARY_ITEMS: usize = 128;

/// What a gauge finds in an event.
#[derive(Clone, Copy)]
enum Reading {
    /// Reading the path fails, so no test passes.
    Failed,
    /// The value has no ordinal, so any test may pass.
    Unknown,
    Scalar(Ordinal),
    /// The range of [`RuleSearch::parts`] that has the ordinals of its parts.
    Parts(usize, usize),
}

pub(crate) struct RuleSearch<'s, 'v, 'a> {
    index: &'a Index,
    variables: &'s mut Variables<'v, 'a>,
    runtime: Runtime<'a>,
    /// By gauge, one more than the position of its reading, or 0. A set may have thousands that no event reads.
    places: SmallVec<[u32; 32]>,
    readings: SmallVec<[Reading; 16]>,
    /// The ordinals of the parts that have been found, in order and without repeats for each gauge.
    parts: Vec<Ordinal>,
    /// The gauges whose readings may make a test fail its rule.
    troubled: SmallVec<[usize; 8]>,
}

impl<'s, 'v, 'a> RuleSearch<'s, 'v, 'a> {
    pub fn new(
        index: &'a Index,
        variables: &'s mut Variables<'v, 'a>,
        runtime: Runtime<'a>,
    ) -> Self {
        let places = smallvec![0; index.gauges.list.len()];
        Self {
            index,
            variables,
            runtime,
            places,
            readings: SmallVec::new(),
            parts: Vec::new(),
            troubled: SmallVec::new(),
        }
    }

    /// The rules that may match.
    pub fn candidates(&mut self) -> RuleBits {
        let index = self.index;
        let mut rules = RuleBits::none(index.filters.len());
        for &number in &index.filing_gauges {
            let filed = &index.gauges.list[number].filed;
            let mut add = |rule| rules.add(rule);
            match self.reading(number) {
                Reading::Failed => {}
                Reading::Unknown => filed.rules().for_each(add),
                Reading::Scalar(ordinal) => filed.each_holding(ordinal, add),
                Reading::Parts(start, end) => {
                    self.parts[start..end]
                        .iter()
                        .for_each(|&item| filed.each_holding(item, &mut add));
                }
            }
        }
        rules.retain(|rule| self.may_pass(&index.filters[rule]));
        rules.add_all(&index.unfiled);
        rules
    }

    /// Adds the rules that may fail to `rules`.
    pub fn add_fallible(&mut self, rules: &mut RuleBits) {
        rules.add_all(&self.index.fallible);
        (0..self.places.len()).for_each(|number| _ = self.reading(number));
        let users = self.troubled.iter().flat_map(|&number| &self.index.gauges.list[number].users);
        users.for_each(|&rule| rules.add(rule));
    }

    #[inline(always)]
    fn may_pass(&mut self, filter: &Filter) -> bool {
        match filter {
            Filter::Test(gauge, passing) => self.may_pass_test(*gauge as usize, passing),
            Filter::All(parts) => !self.has_part_with(parts, false),
            Filter::Any(parts) => self.has_part_with(parts, true),
        }
    }

    /// Whether [`may_pass`](Self::may_pass) gives `answer` for one of `parts`.
    fn has_part_with(&mut self, parts: &[Filter], answer: bool) -> bool {
        parts.iter().any(|part| self.may_pass(part) == answer)
    }

    #[inline(always)]
    fn may_pass_test(&mut self, gauge: usize, passing: &Passing) -> bool {
        match self.reading(gauge) {
            Reading::Scalar(ordinal) => {
                let next = passing.get(passing.partition_point(|part| part.last < ordinal));
                next.is_some_and(|part| part.first <= ordinal)
            }
            Reading::Parts(start, end) => {
                passing.iter().any(|item| self.parts[start..end].binary_search(&item.first).is_ok())
            }
            Reading::Unknown => true,
            Reading::Failed => false,
        }
    }

    #[inline(always)]
    fn reading(&mut self, number: usize) -> Reading {
        match self.places[number] {
            0 => self.read(number),
            place => self.readings[place as usize - 1],
        }
    }

    #[inline(never)]
    fn read(&mut self, number: usize) -> Reading {
        let gauge = &self.index.gauges.list[number];
        let before = self.runtime.left();
        let mut value =
            self.variables.read(&gauge.path, &mut self.runtime).map_err(|(fault, _)| fault);
        for derivation in &gauge.derivations {
            value = value.and_then(|value| derivation.apply(value, &mut self.runtime));
        }
        let reading = match &value {
            Ok(value) => self.reading_of(gauge, *value),
            // The budgets of a rule are its own, and may be enough.
            Err(fault) if fault.class() == Class::Limit => Reading::Unknown,
            Err(_) => Reading::Failed,
        };
        let after = self.runtime.left();
        let was_costly =
            (before.work - after.work).max(before.memory - after.memory) > COST_OF_CONSTANT;
        if matches!(reading, Reading::Unknown)
            || was_costly
            || !value.is_ok_and(|v| is_ordinary(gauge, v))
        {
            self.troubled.push(number);
        }
        self.readings.push(reading);
        self.places[number] = self.readings.len() as u32;
        reading
    }

    fn reading_of(&mut self, gauge: &Gauge, value: Value<'_>) -> Reading {
        if gauge.subject == Subject::Value {
            return gauge.ordinal(value).map_or(Reading::Unknown, Reading::Scalar);
        }
        let mut found = Vec::new();
        if gauge.find_parts(value, &mut found).is_none() {
            return Reading::Unknown;
        }
        found.sort_unstable();
        found.dedup();
        let start = self.parts.len();
        self.parts.append(&mut found);
        Reading::Parts(start, self.parts.len())
    }
}

/// Whether every test of `gauge` has a quick answer for `value`.
fn is_ordinary(gauge: &Gauge, value: Value<'_>) -> bool {
    (!gauge.needs_number || value.as_number().is_some())
        && value.as_str().is_none_or(|text| text.len() <= LONGEST_STRING)
        && value.as_array().is_none_or(|array| array.len() <= MOST_ORDINARY_ITEMS)
}

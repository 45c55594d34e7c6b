//! Searching the index for the rules that one event has to run.

use super::bits::RuleBits;
use super::files::Index;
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
    Unread,
    /// Reading the path fails, so no test passes.
    Failed,
    /// The value has no ordinal, so any test may pass.
    Unknown,
    Scalar(Ordinal),
    /// An array, as the position of its ordinals in [`RuleSearch::arrays`].
    Items(usize),
}

pub(crate) struct RuleSearch<'s, 'v, 'a> {
    index: &'s Index,
    variables: &'s mut Variables<'v, 'a>,
    runtime: Runtime<'a>,
    /// By gauge.
    readings: SmallVec<[Reading; 16]>,
    /// The ordinals in each array that has been read, in order and without repeats.
    arrays: Vec<Vec<Ordinal>>,
    /// The gauges whose readings may make a test fail its rule.
    troubled: SmallVec<[usize; 8]>,
}

impl<'s, 'v, 'a> RuleSearch<'s, 'v, 'a> {
    pub fn new(
        index: &'s Index,
        variables: &'s mut Variables<'v, 'a>,
        runtime: Runtime<'a>,
    ) -> Self {
        let readings = smallvec![Reading::Unread; index.gauges.len()];
        Self { index, variables, runtime, readings, arrays: Vec::new(), troubled: SmallVec::new() }
    }

    /// The rules that may match.
    pub fn candidates(&mut self) -> RuleBits {
        let index = self.index;
        let mut rules = RuleBits::none(index.filters.len());
        for &number in &index.filing_gauges {
            let filed = &index.gauges[number].filed;
            let mut add = |rule| rules.add(rule);
            match self.reading(number) {
                Reading::Unread | Reading::Failed => {}
                Reading::Unknown => filed.rules().for_each(add),
                Reading::Scalar(ordinal) => filed.each_holding(ordinal, add),
                Reading::Items(array) => {
                    self.arrays[array].iter().for_each(|&item| filed.each_holding(item, &mut add));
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
        (0..self.readings.len()).for_each(|number| _ = self.reading(number));
        let users = self.troubled.iter().flat_map(|&number| &self.index.gauges[number].users);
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
            Reading::Items(array) => {
                passing.iter().any(|item| self.arrays[array].binary_search(&item.first).is_ok())
            }
            Reading::Unknown => true,
            Reading::Unread | Reading::Failed => false,
        }
    }

    #[inline(always)]
    fn reading(&mut self, number: usize) -> Reading {
        match self.readings[number] {
            Reading::Unread => self.read(number),
            reading => reading,
        }
    }

    #[inline(never)]
    fn read(&mut self, number: usize) -> Reading {
        let gauge = &self.index.gauges[number];
        let value = self.variables.read(&gauge.path, &mut self.runtime);
        let reading = match &value {
            Ok(value) => self.reading_of(gauge, *value),
            // The budgets of a rule are its own, and may be enough.
            Err((fault, _)) if fault.class() == Class::Limit => Reading::Unknown,
            Err(_) => Reading::Failed,
        };
        if matches!(reading, Reading::Unknown) || !value.is_ok_and(|v| is_ordinary(gauge, v)) {
            self.troubled.push(number);
        }
        self.readings[number] = reading;
        reading
    }

    fn reading_of(&mut self, gauge: &Gauge, value: Value<'_>) -> Reading {
        match (gauge.subject, value.as_array()) {
            (Subject::Value, _) => gauge.ordinal(value).map_or(Reading::Unknown, Reading::Scalar),
            (Subject::Items, None) => Reading::Unknown,
            (Subject::Items, Some(array)) => {
                let mut items: Vec<_> =
                    array.iter().filter_map(|item| gauge.ordinal(item)).collect();
                items.sort_unstable();
                items.dedup();
                self.arrays.push(items);
                Reading::Items(self.arrays.len() - 1)
            }
        }
    }
}

/// Whether every test of `gauge` has a quick answer for `value`.
fn is_ordinary(gauge: &Gauge, value: Value<'_>) -> bool {
    (!gauge.needs_number || value.as_number().is_some())
        && value.as_str().is_none_or(|text| text.len() <= LONGEST_STRING)
        && value.as_array().is_none_or(|array| array.len() <= MOST_ORDINARY_ITEMS)
}

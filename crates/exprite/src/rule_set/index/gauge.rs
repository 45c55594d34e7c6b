//! A path that rules test, and the ordinals that pass each test.

use super::bits::RuleNumber;
use super::intervals::IntervalTree;
use super::ordinal::{Interval, Ordinal};
use exprite_compiler::ScalarQuestion;
use exprite_value::{Class, Runtime, Value, WideInteger};
use exprite_vm::Path;
use smallvec::SmallVec;
use std::collections::HashMap;

/// A longer string is never a test's constant, which keeps the work of a test small.
pub(super) const LONGEST_STRING: usize = 1024;

/// The ordinals that pass a test: intervals in order, with gaps between them.
pub(super) type Passing = SmallVec<[Interval; 1]>;

/// What a gauge's tests look at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// The path's value.
    Value,
    /// The items of the array there, of which one must pass.
    Items,
}

/// A path whose value is read as an ordinal, with what the rules that test it have in common.
pub(super) struct Gauge {
    pub path: Path,
    pub subject: Subject,
    /// Whether some test fails its rule for a scalar that is no number.
    pub needs_number: bool,
    /// Every rule that tests it, in order.
    pub users: Vec<RuleNumber>,
    /// The rules that are filed under it.
    pub filed: IntervalTree,
    strings: HashMap<Box<str>, Ordinal>,
}

impl Gauge {
    pub fn new(path: Path, subject: Subject) -> Self {
        Self {
            path,
            subject,
            needs_number: false,
            users: Vec::new(),
            filed: IntervalTree::default(),
            strings: HashMap::new(),
        }
    }

    /// The ordinal of an event's `value`, if it has one.
    #[inline]
    pub fn ordinal(&self, value: Value<'_>) -> Option<Ordinal> {
        match value.as_str() {
            Some(text) => Some(self.strings.get(text).copied().unwrap_or(Ordinal::OTHER_STRING)),
            None => Ordinal::of_non_string(value),
        }
    }

    /// The ordinal of a rule's `constant`, if it can have one. A new string gets the next.
    pub fn enrol(&mut self, constant: Value<'_>) -> Option<Ordinal> {
        let Some(text) = constant.as_str() else { return Ordinal::of_non_string(constant) };
        if text.len() > LONGEST_STRING {
            return None;
        }
        let next = Ordinal::of_string(self.strings.len());
        Some(*self.strings.entry(text.into()).or_insert(next))
    }

    /// The ordinals that pass `question`, found by asking it of each of its `landmarks` and of one
    /// value in each gap between them.
    pub fn passing<'p>(
        &mut self,
        question: &ScalarQuestion<'p>,
        landmarks: &[Value<'p>],
        runtime: &mut Runtime<'p>,
    ) -> Option<Passing> {
        let mut passing = Passing::new();
        for (interval, sample) in self.samples(landmarks)? {
            let number = sample.as_number();
            let passes = match question.passes(sample, runtime) {
                Ok(passes) => passes,
                Err(fault) if number.is_some() || fault.class() == Class::Limit => return None,
                Err(_) => {
                    self.needs_number = true;
                    false
                }
            };
            // Several 64-bit integers share such an ordinal, and only a run can tell them apart.
            let is_shared = interval.first == interval.last
                && number.is_some_and(|number| number.abs() >= WideInteger::THRESHOLD as f64);
            match passing.last_mut() {
                _ if !passes && !is_shared => {}
                Some(earlier) if earlier.last.0 + 1 == interval.first.0 => {
                    earlier.last = interval.last;
                }
                _ => passing.push(interval),
            }
        }
        Some(passing)
    }

    /// All the ordinals in order, cut at `landmarks`, with a value from each piece.
    fn samples<'p>(&mut self, landmarks: &[Value<'p>]) -> Option<Vec<(Interval, Value<'p>)>> {
        const OTHER_TEXT: &str = "\0 any other string";
        let mut points = vec![(Ordinal::OTHER_STRING, Value::string(OTHER_TEXT))];
        for &value in [Value::NULL, Value::bool(false), Value::bool(true)].iter().chain(landmarks) {
            points.push((self.enrol(value).filter(|_| value.as_str() != Some(OTHER_TEXT))?, value));
        }
        points.sort_unstable_by_key(|&(ordinal, _)| ordinal);
        points.dedup_by_key(|&mut (ordinal, _)| ordinal);

        let mut samples = Vec::with_capacity(2 * points.len());
        for (position, &(ordinal, value)) in points.iter().enumerate() {
            samples.push((Interval::point(ordinal), value));
            let first = Ordinal(ordinal.0 + 1);
            let last = points.get(position + 1).map_or(Ordinal::LAST, |next| Ordinal(next.0.0 - 1));
            if first <= last {
                let sample = first.as_number().map_or(Value::string(OTHER_TEXT), Value::number);
                samples.push((Interval { first, last }, sample));
            }
        }
        Some(samples)
    }
}

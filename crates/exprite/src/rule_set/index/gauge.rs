//! A path that rules test, and the ordinals that pass each test.

use super::bits::RuleNumber;
use super::intervals::IntervalForest;
use super::ordinal::{Interval, Ordinal};
use super::parts::{Networks, Strings, Substrings};
use exprite_compiler::{Derivation, Part, ScalarQuestion};
use exprite_value::extras::Network;
use exprite_value::{Class, Operation, Outcome, Runtime, Value, WideInteger};
use exprite_vm::Path;
use smallvec::SmallVec;

/// A longer string is never a test's constant, which keeps the work of a test small.
pub(super) const LONGEST_STRING: usize = 1024;

/// The ordinals that pass a test: intervals in order, with gaps between them.
pub(super) type Passing = SmallVec<[Interval; 1]>;

/// What a gauge's tests look at: its value, or those of its [parts](Part) of one kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Value,
    Members,
    Prefixes,
    Suffixes,
    Networks,
}

/// A [`Derivation`] that borrows nothing.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct OwnedDerivation(Operation, Vec<Constant>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Constant {
    Null,
    Bool(bool),
    /// The bits of a double.
    Number(u64),
    String(Box<str>),
}

impl OwnedDerivation {
    /// None if it has a long string.
    pub fn of(derivation: &Derivation<'_>) -> Option<Self> {
        let owned = |value: &Value<'_>| match (value.as_str(), value.as_double()) {
            (Some(text), _) => {
                (text.len() <= LONGEST_STRING).then(|| Constant::String(text.into()))
            }
            (_, Some(number)) => Some(Constant::Number(number.to_bits())),
            _ => Some(value.as_bool().map_or(Constant::Null, Constant::Bool)),
        };
        Some(Self(
            derivation.operation,
            derivation.constants.iter().map(owned).collect::<Option<_>>()?,
        ))
    }

    pub fn apply<'a>(&'a self, value: Value<'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let constants = self.1.iter().map(|constant| match constant {
            Constant::Null => Value::NULL,
            Constant::Bool(flag) => Value::bool(*flag),
            Constant::Number(bits) => Value::number(f64::from_bits(*bits)),
            Constant::String(text) => Value::string(text),
        });
        self.0.apply(runtime, &SmallVec::<[_; 4]>::from_iter([value].into_iter().chain(constants)))
    }
}

/// A path whose value is read as ordinals, with what the rules that test it have in common.
#[derive(Clone)]
pub(super) struct Gauge {
    pub path: Path,
    pub derivations: Vec<OwnedDerivation>,
    pub subject: Subject,
    /// Whether some test fails its rule for a scalar that is no number.
    pub needs_number: bool,
    /// Every rule that tests it, or once did.
    pub users: Vec<RuleNumber>,
    /// The rules that are filed under it.
    pub filed: IntervalForest,
    strings: Strings,
    /// What only gauges of parts have, kept apart so that the others stay small.
    parts: Option<Box<(Substrings, Networks)>>,
}

impl Gauge {
    pub fn new(path: Path, derivations: Vec<OwnedDerivation>, subject: Subject) -> Self {
        Self {
            path,
            derivations,
            subject,
            needs_number: false,
            users: Vec::new(),
            filed: IntervalForest::default(),
            strings: Strings::default(),
            parts: matches!(subject, Subject::Members | Subject::Networks).then(Box::default),
        }
    }

    /// The ordinal of an event's `value`, if it has one.
    #[inline]
    pub fn ordinal(&self, value: Value<'_>) -> Option<Ordinal> {
        match value.as_str() {
            Some(text) => Some(self.strings.get(text.as_bytes()).unwrap_or(Ordinal::OTHER_STRING)),
            None => Ordinal::of_non_string(value),
        }
    }

    /// Adds the ordinals of the parts of an event's `value` to `found`, unless any test may pass.
    pub fn find_parts(&self, value: Value<'_>, found: &mut Vec<Ordinal>) -> Option<()> {
        match (self.subject, value.as_str()) {
            (Subject::Prefixes, Some(text)) => {
                found.extend(self.strings.prefixes_of(text.as_bytes()))
            }
            (Subject::Suffixes, Some(text)) => {
                found.extend(self.strings.suffixes_of(text.as_bytes()))
            }
            (Subject::Networks, Some(text)) => {
                found.extend(self.parts.as_ref()?.1.around(Network::of_address(text)?))
            }
            (Subject::Members, Some(text)) => {
                // Past this, running the rules is quicker.
                let most = 64 + 16 * self.users.len() + text.len();
                self.parts.as_ref()?.0.find_in(text.as_bytes(), most, found)?;
            }
            (Subject::Members, None) => match value.as_array() {
                Some(array) => found.extend(array.iter().filter_map(|item| self.ordinal(item))),
                None => found.extend(
                    value
                        .as_object()?
                        .iter()
                        .filter_map(|(key, _)| self.strings.get(key.as_bytes())),
                ),
            },
            _ => return None,
        }
        Some(())
    }

    /// The ordinal of a `part` that a rule names, if it can have one.
    pub fn enrol_part(&mut self, part: &Part<'_>) -> Option<Ordinal> {
        match *part {
            Part::Member(item) => self.enrol(item),
            Part::Prefix(text) | Part::Suffix(text) => self.enrol(Value::string(text)),
            Part::Network(network) => Some(self.parts.as_mut()?.1.enrol(network)),
        }
    }

    /// The ordinal of a rule's `constant`, if it can have one. A new string gets the next.
    fn enrol(&mut self, constant: Value<'_>) -> Option<Ordinal> {
        let Some(text) = constant.as_str() else { return Ordinal::of_non_string(constant) };
        let (ordinal, is_new) = (text.len() <= LONGEST_STRING).then(|| self.strings.enrol(text))?;
        if let Some(parts) = self.parts.as_mut().filter(|_| is_new) {
            parts.0.add(text, ordinal);
        }
        Some(ordinal)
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

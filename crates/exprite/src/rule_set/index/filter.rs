//! A rule's guard in terms of ordinals.

use super::bits::RuleNumber;
use super::gauge::{Gauge, OwnedDerivation, Passing, Subject};
use super::ordinal::Interval;
use crate::program::state::EngineState;
use exprite_compiler::{Guard, Part, Question, Test};
use exprite_value::Runtime;
use exprite_vm::SlotIndex;
use smallvec::smallvec;
use std::collections::HashMap;

/// What must hold of an event for a rule to match.
#[derive(Clone)]
pub(super) enum Filter {
    /// The gauge of this number reads an ordinal that passes.
    Test(u32, Passing),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

impl Filter {
    pub const ALWAYS: Self = Self::All(Vec::new());

    pub fn is_always(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    /// Calls `visit` with each of its tests.
    pub fn each_test(&self, visit: &mut impl FnMut(usize, &Passing)) {
        match self {
            Self::Test(gauge, passing) => visit(*gauge as usize, passing),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.each_test(visit));
            }
        }
    }
}

/// The gauges of the rules so far.
#[derive(Clone, Default)]
pub(super) struct Gauges {
    pub list: Vec<Gauge>,
    numbers: HashMap<(SlotIndex, Vec<OwnedDerivation>, Subject), u32>,
}

/// Makes the filter of one rule.
pub(super) struct Translator<'t, 'p> {
    pub engine: &'t EngineState,
    pub window: exprite_vm::Window,
    pub gauges: &'t mut Gauges,
    pub runtime: Runtime<'p>,
    pub rule: RuleNumber,
    /// How many constants its tests have had so far, and may have. A short rule can name a long list
    /// of the engine's, which must not be copied for each such rule.
    pub constants: usize,
    pub most_constants: usize,
    /// Whether the rule does nothing but the filter's tests, as far as has been seen.
    pub is_complete: bool,
}

impl<'p> Translator<'_, 'p> {
    pub fn filter(&mut self, guard: Guard<'p>) -> Filter {
        match guard {
            Guard::Test(test) => self.test(test).unwrap_or_else(|| self.unknown()),
            Guard::Unknown => self.unknown(),
            Guard::All(guards) => {
                let mut parts = Vec::with_capacity(guards.len());
                for guard in guards {
                    match self.filter(guard) {
                        Filter::All(nested) => parts.extend(nested),
                        part => parts.push(part),
                    }
                }
                Filter::All(parts)
            }
            Guard::Any(guards) => {
                let parts: Vec<_> = guards.into_iter().map(|guard| self.filter(guard)).collect();
                if parts.iter().any(Filter::is_always) {
                    Filter::ALWAYS
                } else {
                    Filter::Any(parts)
                }
            }
        }
    }

    fn unknown(&mut self) -> Filter {
        self.is_complete = false;
        Filter::ALWAYS
    }

    fn test(&mut self, test: Test<'p>) -> Option<Filter> {
        let subject = match test.question {
            Question::Scalar(_) => Subject::Value,
            Question::Has(Part::Member(_)) => Subject::Members,
            Question::Has(Part::Prefix(_)) => Subject::Prefixes,
            Question::Has(Part::Suffix(_)) => Subject::Suffixes,
            Question::Has(Part::Network(_)) => Subject::Networks,
        };
        let derivations: Vec<_> =
            test.derivations.iter().map(OwnedDerivation::of).collect::<Option<_>>()?;
        let path = self.engine.slots().claim_in(self.window, test.variable, test.steps);
        let Gauges { list, numbers } = self.gauges;
        let number =
            *numbers.entry((path.slot(), derivations.clone(), subject)).or_insert_with(|| {
                list.push(Gauge::new(path, derivations, subject));
                list.len() as u32 - 1
            });
        let gauge = &mut list[number as usize];
        if gauge.users.last() != Some(&self.rule) {
            gauge.users.push(self.rule);
        }
        self.constants += 1 + test.derivations.len();
        let passing = match test.question {
            Question::Has(part) => {
                // Only an array can be asked for anything but a string.
                self.is_complete &= !matches!(part, Part::Member(item) if item.as_str().is_none());
                smallvec![Interval::point(gauge.enrol_part(&part)?)]
            }
            Question::Scalar(question) => {
                let landmarks =
                    question.landmarks(self.most_constants.saturating_sub(self.constants))?;
                self.constants += landmarks.len();
                gauge.passing(&question, &landmarks, &mut self.runtime)?
            }
        };
        Some(Filter::Test(number, passing))
    }
}

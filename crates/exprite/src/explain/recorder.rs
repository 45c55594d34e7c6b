//! Turning the reports of a run into steps.

use super::glimpse::Glimpse;
use super::step::{Branch, Expression, Fate, Step, Subexpression, Trail};
use crate::error::Error;
use exprite_compiler::{Passage, Probes, Purpose};
use exprite_value::jsone::Iteration;
use exprite_value::{Dialect, Value};
use exprite_vm::{Keep, Location, Origin, Site};
use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

/// How many rounds of a loop are shown for each branch of an operator in it.
const ROUNDS_SHOWN: usize = 3;
/// How many parts of one expression are shown, or twice that for those that decided or failed.
const PARTS_SHOWN: usize = 200;
/// How many conditions of one `$switch` are shown, or twice that for those that are true or failed.
const CASES_SHOWN: usize = 50;
/// Once the steps hold this many bytes, only a failure is added.
const ROOM: usize = 1 << 20;

pub(super) struct Recorder<'r, 'a> {
    probes: &'r Probes<'a>,
    dialect: Dialect,
    /// A source without conditions has all its expressions shown.
    has_conditions: bool,
    /// What each probe has reported since its passage last began.
    latest: Vec<Option<Value<'a>>>,
    /// The passage that has begun and not ended.
    open: Option<usize>,
    /// The conditions so far of a `$switch` that has yet to choose.
    cases: Vec<usize>,
    /// For each passage and the way it went: how many steps show that, and the last of them.
    shown: HashMap<(usize, Option<usize>), (usize, usize)>,
    size: usize,
    trail: Trail,
}

impl<'r, 'a> Recorder<'r, 'a> {
    pub fn new(probes: &'r Probes<'a>, dialect: Dialect) -> Self {
        Self {
            probes,
            dialect,
            has_conditions: probes.passages.iter().any(|passage| passage.purpose != Purpose::Value),
            latest: vec![None; probes.list.len()],
            open: None,
            cases: Vec::new(),
            shown: HashMap::new(),
            size: 0,
            trail: Trail::default(),
        }
    }

    pub fn observe(&mut self, probe: usize, value: Value<'a>, loops: &[Iteration<'a>]) {
        let position = self.probes.list[probe].passage;
        let passage = &self.probes.passages[position];
        if probe == passage.probes.start {
            self.latest[passage.probes.clone()].fill(None);
            self.open = Some(position);
            if passage.purpose == Purpose::SwitchCase {
                self.cases.push(position);
            }
            return;
        }
        self.latest[probe..self.probes.list[probe].round_end].fill(None);
        self.latest[probe] = Some(value);
        if probe + 1 < passage.probes.end {
            return;
        }
        self.open = None;
        match passage.purpose {
            Purpose::SwitchCase => return,
            Purpose::Value if self.has_conditions => {}
            _ => self.record(position, value, loops),
        }
        self.cases.clear();
    }

    /// The trail of a run that has ended, perhaps with `failure`.
    pub fn finish(mut self, failure: Option<&Error>) -> Trail {
        if let Some(position) = self.open.or(self.cases.last().copied()) {
            let step = self.step(position, failure.and_then(Error::span));
            self.trail.steps.push(step);
        }
        self.trail
    }

    /// Adds a step for the passage at `position`, which has given `value`, or counts it as left out.
    fn record(&mut self, position: usize, value: Value<'a>, loops: &[Iteration<'a>]) {
        let passage = &self.probes.passages[position];
        // The position of the case that is taken; a condition alone is case 0.
        let taken = match passage.purpose {
            Purpose::Value => None,
            Purpose::Switch { .. } => {
                value.as_number().filter(|&at| at >= 0.0).map(|at| at as usize)
            }
            _ => self.dialect.is_truthy(value).then_some(0),
        };
        let (count, last) = self.shown.get(&(position, taken)).copied().unwrap_or_default();
        if count == ROUNDS_SHOWN {
            self.trail.steps[last].repeats += 1;
        } else if self.size > ROOM {
            self.trail.omitted += 1;
        } else {
            let step = Step {
                rounds: loops.iter().rev().filter_map(Iteration::describe_round).collect(),
                branch: self.branch(passage, taken),
                ..self.step(position, None)
            };
            self.size += step.size();
            self.shown.insert((position, taken), (count + 1, self.trail.steps.len()));
            self.trail.steps.push(step);
        }
    }

    fn branch(&self, passage: &Passage<'_>, taken: Option<usize>) -> Branch {
        let key = |key, is_there| if is_there { Branch::Key(key) } else { Branch::Lacking(key) };
        match (passage.purpose, taken) {
            (Purpose::If { has_then, .. }, Some(_)) => key("then", has_then),
            (Purpose::If { has_else, .. }, None) => key("else", has_else),
            (Purpose::MatchCase, Some(_)) => Branch::Case(passage.text.to_owned()),
            (Purpose::MatchCase, None) => Branch::Passed,
            (Purpose::Switch { .. }, Some(case)) => {
                Branch::Case(self.probes.passages[self.cases[case]].text.to_owned())
            }
            (Purpose::Switch { has_default }, None) => key("$default", has_default),
            (Purpose::Value | Purpose::SwitchCase, _) => Branch::Undecided,
        }
    }

    /// The step for the passage at `position` as it stands. The open passage has failed at `fault`.
    fn step(&self, position: usize, fault: Option<Range<usize>>) -> Step {
        let passage = &self.probes.passages[position];
        let (operator, origin): (_, Option<&Origin<'_>>) = match passage.purpose {
            Purpose::Value => (None, passage.origin),
            Purpose::If { .. } => (Some("$if"), passage.origin),
            Purpose::MatchCase => (Some("$match"), passage.origin),
            Purpose::Switch { .. } => (Some("$switch"), passage.origin),
            Purpose::SwitchCase => (Some("$switch"), passage.origin.and_then(|case| case.parent)),
        };
        let is_shown = |&(nth, &case): &(usize, &usize)| {
            let value = self.latest[self.probes.passages[case].probes.end - 1];
            nth < CASES_SHOWN || value.is_none_or(|value| self.dialect.is_truthy(value))
        };
        let expressions = match passage.purpose {
            Purpose::Switch { .. } | Purpose::SwitchCase => (self.cases.iter().enumerate())
                .filter(is_shown)
                .take(2 * CASES_SHOWN)
                .map(|(_, &case)| self.expression(case, fault.clone()))
                .collect(),
            _ => vec![self.expression(position, fault)],
        };
        let location = Location::of(Site { origin, ..Site::default() }, "");
        Step {
            operator,
            path: location.path_text(),
            pointer: location.pointer(),
            place: None,
            rounds: Vec::new(),
            branch: Branch::Undecided,
            repeats: 0,
            expressions,
        }
    }

    /// The parts of the passage at `position`, nested as their spans are.
    fn expression(&self, position: usize, fault: Option<Range<usize>>) -> Expression {
        let passage = &self.probes.passages[position];
        let list = &self.probes.list;
        let mut numbers: Vec<_> = passage.probes.clone().skip(1).collect();
        numbers.sort_by_key(|&at| (list[at].span.start, Reverse((list[at].span.end, at))));

        let mut expression =
            Expression { text: passage.text.to_owned(), parts: Vec::new(), omitted: 0 };
        // The end of each part around the current one, and what decides among its operands.
        let mut enclosing: Vec<(usize, Option<Keep>)> = Vec::new();
        let mut hidden_until = 0;
        for number in numbers {
            let span = list[number].span.range();
            if span.start < hidden_until {
                continue;
            }
            while enclosing.pop_if(|(end, _)| *end < span.end).is_some() {}
            let value = self.latest[number];
            let decided = value
                .zip(enclosing.last().and_then(|&(_, keep)| keep))
                .is_some_and(|(value, keep)| keep.keeps(value, self.dialect));
            let holds_fault = |fault: &Range<_>| span.start <= fault.start && fault.end <= span.end;
            let has_failed = value.is_none()
                && (enclosing.is_empty() || fault.as_ref().is_some_and(holds_fault));
            let room = if decided || has_failed { 2 * PARTS_SHOWN } else { PARTS_SHOWN };
            if expression.parts.len() >= room {
                expression.omitted += 1;
                hidden_until = span.end;
                continue;
            }
            let state = match value {
                Some(value) => Fate::Evaluated(Glimpse::of(value)),
                None if has_failed => Fate::Failed,
                None => {
                    hidden_until = span.end;
                    Fate::Skipped
                }
            };
            let depth = enclosing.len();
            enclosing.push((span.end, list[number].keep));
            expression.parts.push(Subexpression { span, depth, state, decided });
        }
        expression
    }
}

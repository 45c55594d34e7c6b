//! Charging a long search for the work that it really takes, which is mostly far below the worst.
//!
//! A lazy DFA is stepped by hand. It starts empty each time, so the charge never depends on earlier runs.

use crate::{Outcome, Runtime};
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::Hir;
use std::ops::Range;

pub(super) struct Meter<'m, 'a> {
    pub runtime: &'m mut Runtime<'a>,
    pub pattern: &'m Hir,
    /// The work of building an automaton, and of making one of its states.
    pub building_cost: usize,
    pub state_cost: usize,
    /// What is still to be paid of the worst case. The meter gives up when nothing is.
    pub unpaid: usize,
}

/// Why a metered search gave no answer.
pub(super) enum Halt {
    Fault(Box<crate::Fault>),
    /// It has cost as much as the worst case, or has met what a DFA cannot decide.
    GaveUp,
}

impl Meter<'_, '_> {
    pub fn is_match(&mut self, text: &str) -> Result<bool, Halt> {
        Ok(self.scan(Input::new(text).earliest(true), false)?.is_some())
    }

    /// The bytes of the first match.
    pub fn find(&mut self, text: &str) -> Result<Option<Range<usize>>, Halt> {
        let Some(end) = self.scan(Input::new(text), false)? else { return Ok(None) };
        let start = self.scan(Input::new(text).range(..end).anchored(Anchored::Yes), true)?;
        Ok(Some(start.ok_or(Halt::GaveUp)?..end))
    }

    /// Pays the rest of the worst case.
    pub fn pay_in_full(self) -> Outcome<()> {
        self.runtime.spend(self.unpaid)
    }

    pub fn pay(&mut self, steps: usize) -> Result<(), Halt> {
        self.unpaid = self.unpaid.checked_sub(steps).ok_or(Halt::GaveUp)?;
        self.runtime.spend(steps).map_err(Halt::Fault)
    }

    fn automaton(&mut self, backwards: bool) -> Result<DFA, Halt> {
        self.pay(self.building_cost)?;
        let config = thompson::Config::new().reverse(backwards).which_captures(WhichCaptures::None);
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(self.pattern);
        let kind = if backwards { MatchKind::All } else { MatchKind::LeftmostFirst };
        let config = DFA::config().match_kind(kind).unicode_word_boundary(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa.map_err(|_| Halt::GaveUp)?);
        dfa.map_err(|_| Halt::GaveUp)
    }

    /// Where a match ends, or if the scan is `backwards`, where it starts.
    fn scan(&mut self, input: Input<'_>, backwards: bool) -> Result<Option<usize>, Halt> {
        let dfa = self.automaton(backwards)?;
        let cache = &mut dfa.create_cache();
        let start = if backwards {
            dfa.start_state_reverse(cache, &input)
        } else {
            dfa.start_state_forward(cache, &input)
        };
        let mut state = start.map_err(|_| Halt::GaveUp)?;
        let (bytes, mut found) = (&input.haystack()[..input.end()], None);
        // A DFA tells of a match one byte late.
        let offset = |count: usize| if backwards { bytes.len() - count } else { count };
        for count in 0..bytes.len() {
            let byte = bytes[offset(count) - usize::from(backwards)];
            let is_known =
                !state.is_tagged() && !dfa.next_state_untagged(cache, state, byte).is_unknown();
            self.pay(if is_known { 1 } else { self.state_cost })?;
            state = dfa.next_state(cache, state, byte).map_err(|_| Halt::GaveUp)?;
            found = state.is_match().then(|| offset(count)).or(found);
            if state.is_quit()
                || found.is_some_and(|at| {
                    input.haystack().get(at).is_some_and(|&next| next & 0xc0 == 0x80)
                })
            {
                return Err(Halt::GaveUp);
            }
            if state.is_dead() || found.is_some() && input.get_earliest() {
                return Ok(found);
            }
        }
        let last = dfa.next_eoi_state(cache, state).map_err(|_| Halt::GaveUp)?;
        Ok(last.is_match().then(|| offset(bytes.len())).or(found))
    }
}

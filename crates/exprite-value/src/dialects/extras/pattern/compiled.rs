//! A compiled pattern, and searching with it.

use super::alphabet::Alphabet;
use super::metered::{Halt, Meter};
use super::{cost, literals};
use crate::{Arity, HostFunction, Outcome, Runtime, Scope, Text, Value};
use regex_automata::{Input, meta};
use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::{self, Class, Hir, HirKind};
use smallvec::{SmallVec, smallvec};
use std::borrow::Cow;

const LONGEST_SOURCE: usize = 8 << 10;
/// Compiling recurses this deep, which must fit the stack beside the deepest expression.
const DEEPEST_NESTING: u32 = 48;
/// The regex crate's own limit on an automaton.
const LARGEST_AUTOMATON: usize = 10 << 20;
/// The limit on a pattern with the tables that a search for its groups needs.
const LARGEST_PATTERN: usize = 32 << 20;
const MOST_FOLDING_WORK: usize = 10_000_000;
/// What a thread may keep of the states that its searches in each direction have met.
const SEARCH_CACHE_BYTES: usize = 256 << 10;
/// A search whose worst case is more work than this is metered.
const MOST_UNMETERED_WORK: usize = 1 << 22;

pub(in crate::dialects::extras) struct Pattern {
    pub source: Box<str>,
    pub required_literals: Vec<Vec<Box<str>>>,
    /// What was compiled, for a metered search to compile again.
    meaning: Hir,
    alphabet: Option<Alphabet>,
    regex: meta::Regex,
    /// For each group of the source, its number in `regex`. One that is repeated `{0}` times has none.
    groups: Vec<Option<usize>>,
    /// The work that compiling it counts as.
    pub compiling_work: usize,
    /// About the memory that it takes in use.
    pub bytes: usize,
    /// The most ways in which a search can be under way at once.
    width: usize,
}

/// Why a pattern does not compile, and the work that it took to find out.
pub(super) struct Refusal {
    pub problem: String,
    pub work: usize,
}

impl Pattern {
    pub(super) fn new(source: &str) -> Result<Self, Refusal> {
        if source.len() > LONGEST_SOURCE {
            return Err(Refusal {
                problem: format!("longer than {LONGEST_SOURCE} bytes"),
                work: 0,
            });
        }
        let malformed = |problem: &dyn std::fmt::Display, span: &ast::Span, work| {
            let character = source[..span.start.offset].chars().count() + 1;
            Refusal { problem: format!("{problem}, at character {character}"), work }
        };
        let too_large = |work| Refusal { problem: "too large once compiled".to_owned(), work };

        let mut work = cost::of_parsing(source);
        let mut parser = ast::parse::ParserBuilder::new().nest_limit(DEEPEST_NESTING).build();
        let syntax = parser.parse(source).map_err(|e| malformed(e.kind(), e.span(), work))?;
        let folding_work = cost::of_folding_case(&syntax);
        if folding_work > MOST_FOLDING_WORK {
            return Err(too_large(work));
        }
        work += folding_work;
        let meaning = hir::translate::Translator::new()
            .translate(source, &syntax)
            .map_err(|error| malformed(error.kind(), error.span(), work))?;
        let required_literals = literals::required(&meaning);
        let alphabet = Alphabet::of(&meaning);
        work += if alphabet.is_some() { Alphabet::COST } else { 0 };
        let mut groups = vec![None; count_groups(&syntax)];
        let meaning = adapted(meaning, alphabet.as_ref(), &mut groups, &mut 0);
        let config = meta::Config::new()
            .nfa_size_limit(Some(LARGEST_AUTOMATON))
            .hybrid_cache_capacity(SEARCH_CACHE_BYTES);
        let regex = (meta::Builder::new().configure(config).build_from_hir(&meaning))
            .map_err(|_| too_large(work + cost::of_building(LARGEST_AUTOMATON)))?;
        work += cost::of_building(regex.memory_usage());
        // A search for groups keeps two positions for each group in each state.
        let bytes = regex.memory_usage().saturating_mul(1 + regex.captures_len());
        if bytes > LARGEST_PATTERN {
            return Err(too_large(work));
        }
        let width = cost::width(&meaning);
        Ok(Self {
            source: source.into(),
            required_literals,
            meaning,
            alphabet,
            regex,
            groups,
            compiling_work: work,
            bytes,
            width,
        })
    }

    /// `text` as the automaton reads it.
    fn haystack<'t>(&self, runtime: &mut Runtime<'_>, text: &'t str) -> Outcome<Cow<'t, str>> {
        let Some(alphabet) = &self.alphabet else { return Ok(text.into()) };
        runtime.spend(text.len())?;
        Ok(alphabet.rewritten(text))
    }

    /// Pays for a search whose `worst` case is that much work. If that is much, it gives the answer of
    /// `metered` instead, unless that gives up.
    #[inline(always)]
    fn pay<'a, T>(
        &self,
        runtime: &mut Runtime<'a>,
        worst: usize,
        metered: impl FnOnce(&mut Meter<'_, 'a>) -> Result<T, Halt>,
    ) -> Outcome<Option<T>> {
        if worst <= MOST_UNMETERED_WORK {
            return runtime.spend(worst).map(|()| None);
        }
        let (building_cost, state_cost) = (self.compiling_work, self.width);
        let mut meter =
            Meter { runtime, pattern: &self.meaning, building_cost, state_cost, unpaid: worst };
        match metered(&mut meter) {
            Ok(answer) => Ok(Some(answer)),
            Err(Halt::Fault(fault)) => Err(fault),
            Err(Halt::GaveUp) => meter.pay_in_full().map(|()| None),
        }
    }

    pub(super) fn is_match(&self, runtime: &mut Runtime<'_>, text: &str) -> Outcome<bool> {
        let text = &*self.haystack(runtime, text)?;
        let worst = cost::of_searching(text, self.width, 0);
        let answer = self.pay(runtime, worst, |meter| meter.is_match(text))?;
        Ok(answer.unwrap_or_else(|| self.regex.is_match(text)))
    }

    /// The groups of the first match in `text`, with `null` for each that took no part; or `null`.
    pub(super) fn groups<'a>(
        &self,
        runtime: &mut Runtime<'a>,
        text: Text<'a>,
    ) -> Outcome<Value<'a>> {
        let haystack = &*self.haystack(runtime, text.str)?;
        let count = self.regex.captures_len();
        let cost_of = |text| cost::of_searching(text, self.width, count);
        let found = self.pay(runtime, cost_of(haystack), |meter| {
            let found = meter.find(haystack)?;
            meter.pay(found.clone().map_or(0, |bytes| cost_of(&haystack[bytes])))?;
            Ok(found)
        })?;
        let Some(searched) = found.unwrap_or(Some(0..haystack.len())) else {
            return Ok(Value::NULL);
        };
        let mut ends: SmallVec<[_; 16]> = smallvec![None; 2 * count];
        if self.regex.search_slots(&Input::new(haystack).range(searched), &mut ends).is_none() {
            return Ok(Value::NULL);
        }
        let group =
            |number: usize| text.str.get(ends[2 * number]?.get()..ends[2 * number + 1]?.get());
        runtime.array(
            self.groups
                .iter()
                .map(|number| number.and_then(group).map_or(Value::NULL, |group| text.part(group))),
        )
    }
}

fn count_groups(syntax: &Ast) -> usize {
    match syntax {
        Ast::Group(group) => usize::from(group.is_capturing()) + count_groups(&group.ast),
        Ast::Repetition(repetition) => count_groups(&repetition.ast),
        Ast::Alternation(choices) => choices.asts.iter().map(count_groups).sum(),
        Ast::Concat(parts) => parts.asts.iter().map(count_groups).sum(),
        _ => 0,
    }
}

/// `pattern` in `alphabet`, with its groups numbered without gaps, as the regex engine loses those after
/// one. `groups` gets their new numbers, of which the `last` is counted here.
fn adapted(
    pattern: Hir,
    alphabet: Option<&Alphabet>,
    groups: &mut [Option<usize>],
    last: &mut u32,
) -> Hir {
    match pattern.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Literal(literal) => Hir::literal(literal.0),
        HirKind::Class(class) => Hir::class(match (class, alphabet) {
            (Class::Unicode(class), Some(alphabet)) => Class::Unicode(alphabet.restricted(class)),
            (class, _) => class,
        }),
        HirKind::Repetition(repetition) => {
            let sub = Box::new(adapted(*repetition.sub, alphabet, groups, last));
            Hir::repetition(hir::Repetition { sub, ..repetition })
        }
        HirKind::Capture(group) => {
            *last += 1;
            let index = *last;
            groups[group.index as usize - 1] = Some(index as usize);
            let sub = Box::new(adapted(*group.sub, alphabet, groups, last));
            Hir::capture(hir::Capture { index, name: None, sub })
        }
        HirKind::Concat(parts) => Hir::concat(
            parts.into_iter().map(|part| adapted(part, alphabet, groups, last)).collect(),
        ),
        HirKind::Alternation(parts) => Hir::alternation(
            parts.into_iter().map(|part| adapted(part, alphabet, groups, last)).collect(),
        ),
    }
}

/// As a function, a pattern can be one of a program's constants. Only `matches` and `capture` are given it.
impl HostFunction for Pattern {
    fn name(&self) -> &str {
        &self.source
    }

    fn arity(&self) -> Arity {
        Arity::exactly(1)
    }

    fn call<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        arguments: &[Value<'a>],
        _: &dyn Scope<'a>,
    ) -> Outcome<Value<'a>> {
        arguments[0].as_text().map_or(Ok(Value::NULL), |text| self.groups(runtime, text))
    }
}

//! A compiled pattern, and searching with it.

use super::cost;
use crate::{Arity, HostFunction, Outcome, Runtime, Scope, Text, Value};
use regex_automata::{Input, meta};
use regex_syntax::{ast, hir};
use smallvec::{SmallVec, smallvec};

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

pub(in crate::dialects::extras) struct Pattern {
    pub source: Box<str>,
    regex: meta::Regex,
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
        Ok(Self { source: source.into(), regex, compiling_work: work, bytes, width })
    }

    pub(super) fn is_match(&self, runtime: &mut Runtime<'_>, text: &str) -> Outcome<bool> {
        runtime.spend(cost::of_searching(text, self.width, 0))?;
        Ok(self.regex.is_match(text))
    }

    /// The groups of the first match in `text`, with `null` for each that took no part; or `null`.
    pub(super) fn groups<'a>(
        &self,
        runtime: &mut Runtime<'a>,
        text: Text<'a>,
    ) -> Outcome<Value<'a>> {
        let group_count = self.regex.captures_len();
        runtime.spend(cost::of_searching(text.str, self.width, group_count))?;
        let mut ends: SmallVec<[_; 16]> = smallvec![None; 2 * group_count];
        if self.regex.search_slots(&Input::new(text.str), &mut ends).is_none() {
            return Ok(Value::NULL);
        }
        // The first pair is that of the whole match.
        runtime.array(ends.as_chunks().0[1..].iter().map(|&[start, end]| {
            let group =
                start.zip(end).and_then(|(start, end)| text.str.get(start.get()..end.get()));
            group.map_or(Value::NULL, |group| text.part(group))
        }))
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

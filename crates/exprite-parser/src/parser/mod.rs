//! The state of one parse: the arena, places in the source, the depth left, and the error.

pub(crate) mod combinator;
pub(crate) mod rule;
pub(crate) mod token;

use crate::ast::{BinaryOp, Expr, ExprData, ExprKind, Span};
use crate::error::mistakes::{self, ForeignSpelling};
use crate::error::{Problem, SyntaxError};
use crate::parser::rule::Parsed;
use bumpalo::Bump;
use std::cell::Cell;

/// What a language adds to the shared rules.
pub(crate) trait Grammar: Sized {
    /// The foreign operators for which this language has an answer of its own.
    const FOREIGN_SPELLINGS: &[ForeignSpelling];

    fn is_space(c: char) -> bool;

    fn has_operator(op: BinaryOp) -> bool;

    fn expression<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>>;

    /// Everything that binds tighter than an infix operator.
    fn operand<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>>;

    /// All of `input`, as a string with bindings.
    fn text<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>>;
}

/// What the rules share. Every input that they pass around is a tail of `source`, so its length
/// tells its place.
pub(crate) struct Parser<'a, G> {
    pub grammar: G,
    pub arena: &'a Bump,
    source: &'a str,
    depth_left: Cell<usize>,
    /// The cause of the `Failure` that ended the parse.
    error: Cell<Option<SyntaxError>>,
}

impl<'a, G: Grammar> Parser<'a, G> {
    pub fn new(grammar: G, source: &'a str, max_depth: usize, arena: &'a Bump) -> Self {
        Self { grammar, arena, source, depth_left: Cell::new(max_depth), error: Cell::new(None) }
    }

    /// Applies `rule` to the whole source.
    pub fn run(
        &self,
        rule: impl FnOnce(&'a str) -> Parsed<'a, Expr<'a>>,
    ) -> Result<Expr<'a>, SyntaxError> {
        match rule(self.source) {
            Ok((_, expr)) => Ok(expr),
            Err(_) => Err(self.error.get().expect("a whole source is never merely absent")),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip_space(input: &'a str) -> &'a str {
        let input = input.strip_prefix(' ').unwrap_or(input);
        match input.as_bytes() {
            [] | [b'!'..=b'~', ..] => input,
            _ => Self::skip_any_space(input),
        }
    }

    #[inline(never)]
    fn skip_any_space(input: &'a str) -> &'a str {
        input.trim_start_matches(G::is_space)
    }

    /// Counts one level of recursion. A failure ends the parse, so only success needs `ascend`.
    #[inline]
    pub fn descend(&self, input: &'a str) -> Result<(), nom::Err<()>> {
        let left = self.depth_left.get().checked_sub(1);
        self.depth_left.set(left.ok_or_else(|| self.fail_at(Problem::TooDeep, input))?);
        Ok(())
    }

    #[inline]
    pub fn ascend(&self) {
        self.depth_left.set(self.depth_left.get() + 1);
    }

    /// The span between two tails of the source.
    #[inline]
    pub fn span(&self, from: &str, to: &str) -> Span {
        let offset = |tail: &str| (self.source.len() - tail.len()) as u32;
        Span { start: offset(from), end: offset(to) }
    }

    /// A node for the text between two tails of the source.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn node(&self, kind: ExprKind<'a>, from: &str, to: &str) -> Expr<'a> {
        let span = self.span(from, to);
        self.arena.alloc_with(|| ExprData { kind, span })
    }

    /// A node that begins with `first` and ends where `rest` begins.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn node_from(&self, first: Expr<'a>, kind: ExprKind<'a>, rest: &str) -> Expr<'a> {
        let span = first.span.to(self.span(rest, rest));
        self.arena.alloc_with(|| ExprData { kind, span })
    }

    /// Ends the parse, blaming the text between two tails of the source.
    #[cold]
    pub fn fail(&self, problem: Problem, from: &str, to: &str) -> nom::Err<()> {
        self.error.set(Some(SyntaxError { problem, span: self.span(from, to) }));
        nom::Err::Failure(())
    }

    /// Fails at the first character of `input`.
    #[cold]
    pub fn fail_at(&self, problem: Problem, input: &str) -> nom::Err<()> {
        let mut rest = input.chars();
        rest.next();
        self.fail(problem, input, rest.as_str())
    }

    /// Fails for want of `wanted`, or for a wrong operator if `input` begins with one.
    #[cold]
    pub fn expected(&self, wanted: &'static str, input: &str) -> nom::Err<()> {
        match mistakes::wrong_operator(input, G::has_operator) {
            Some(found) => self.fail(found.problem, found.from, found.to),
            None => self.fail_at(Problem::Expected(wanted, input.chars().next()), input),
        }
    }

    /// Fails where an expression should begin.
    #[cold]
    pub fn missing_operand(&self, input: &str) -> nom::Err<()> {
        match mistakes::before_operand(self.source, input, G::FOREIGN_SPELLINGS) {
            Some(found) => self.fail(found.problem, found.from, found.to),
            None => self.expected("an expression", input),
        }
    }

    /// Fails after an expression, where neither an operator nor `wanted` follows.
    #[cold]
    pub fn missing_operator(&self, wanted: &'static str, input: &str) -> nom::Err<()> {
        match mistakes::after_operand(self.source, input, G::FOREIGN_SPELLINGS) {
            Some(found) => self.fail(found.problem, found.from, found.to),
            None => self.expected(wanted, input),
        }
    }
}

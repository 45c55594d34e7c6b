//! The rules that both grammars share: precedence, lists, spans and the depth limit.

use crate::token::{self, Token};
use crate::{BinaryOp, Expr, ExprKind, Form, Node, Part, Problem, Span, SyntaxError};
use bumpalo::Bump;
use bumpalo::collections::Vec;
use nom::IResult;
use std::cell::Cell;

/// Rules choose by their first token and then commit, so every error is a `Failure`.
pub(crate) type Parsed<'a, T> = IResult<&'a str, T, SyntaxError>;
pub(crate) type Failure = nom::Err<SyntaxError>;

/// What a language adds to the shared rules. A rule starts at a token, and leaves the space that
/// follows it.
pub(crate) trait Grammar: Sized {
    fn is_space(c: char) -> bool;

    fn has_operator(op: BinaryOp) -> bool;

    fn expression<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>>;

    /// Everything that binds tighter than an infix operator.
    fn operand<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>>;

    /// All of `input`, as a string with bindings.
    fn text<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>>;
}

pub(crate) struct Parser<'a, G> {
    pub grammar: G,
    pub arena: &'a Bump,
    source: &'a str,
    depth_left: Cell<usize>,
}

impl<'a, G: Grammar> Parser<'a, G> {
    pub fn new(grammar: G, source: &'a str, max_depth: usize, arena: &'a Bump) -> Self {
        Self { grammar, arena, source, depth_left: Cell::new(max_depth) }
    }

    pub fn whole(&self, form: Form) -> Result<Expr<'a>, SyntaxError> {
        let parsed = match form {
            Form::Text => G::text(self, self.source),
            Form::Expression => {
                G::expression(self, Self::skip_space(self.source)).and_then(|(rest, expr)| {
                    match Self::skip_space(rest) {
                        "" => Ok(("", expr)),
                        rest => Err(self.expected("an operator", rest)),
                    }
                })
            }
        };
        match parsed {
            Ok((_, expr)) => Ok(expr),
            Err(nom::Err::Failure(error) | nom::Err::Error(error)) => Err(error),
            Err(nom::Err::Incomplete(_)) => unreachable!("no rule streams its input"),
        }
    }

    /// Operands joined by infix operators.
    pub fn binary(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        self.descend(input)?;
        let (rest, mut first) = G::operand(self, input)?;
        let mut ahead = Ahead::at::<G>(rest);
        if ahead.operator.is_some() {
            self.extend(&mut first, &mut ahead, 0)?;
        }
        self.ascend();
        Ok((ahead.rest, first))
    }

    /// Joins to `left` the operators `ahead` that bind tighter than `floor`, with their operands.
    fn extend(&self, left: &mut Expr<'a>, ahead: &mut Ahead<'a>, floor: u8) -> Result<(), Failure> {
        while ahead.precedence > floor {
            let (level, mut links) = (ahead.precedence, Vec::with_capacity_in(2, self.arena));
            while let Some((after, op)) = ahead.operator.filter(|_| ahead.precedence == level) {
                let (rest, mut right) = G::operand(self, Self::skip_space(after))?;
                *ahead = Ahead::at::<G>(rest);
                // `**` groups to the right.
                let right_floor = level - u8::from(op == BinaryOp::Power);
                if ahead.precedence > right_floor {
                    self.descend(rest)?;
                    self.extend(&mut right, ahead, right_floor)?;
                    self.ascend();
                }
                links.push((op, right));
            }
            let span = left.span.to(self.span(ahead.rest, ahead.rest));
            *left = self.node_at(ExprKind::Binary(left, links.into_bump_slice()), span);
        }
        Ok(())
    }

    /// The expression after the one-byte bracket that `input` begins with, up to `close`.
    pub fn enclosed(&self, input: &'a str, close: Closer) -> Parsed<'a, Expr<'a>> {
        let (rest, inner) = G::expression(self, Self::skip_space(&input[1..]))?;
        Ok((self.close(rest, close)?, inner))
    }

    /// `(expression)`
    pub fn group(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, inner) = self.enclosed(input, Closer::PARENTHESIS)?;
        Ok((rest, self.node(inner.kind, input, rest)))
    }

    /// `[a, b]`
    pub fn array(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, items) = self.list(input, Closer::ARRAY, |input| G::expression(self, input))?;
        Ok((rest, self.node(ExprKind::Array(items), input, rest)))
    }

    /// `(a, b)`
    pub fn arguments(&self, input: &'a str) -> Parsed<'a, &'a [Expr<'a>]> {
        self.list(input, Closer::ARGUMENTS, |input| G::expression(self, input))
    }

    /// `{key: a, key: b}`
    pub fn object(
        &self,
        input: &'a str,
        close: Closer,
        key: impl Fn(&'a str) -> Parsed<'a, Expr<'a>>,
    ) -> Parsed<'a, Expr<'a>> {
        let (rest, entries) = self.list(input, close, |input| {
            let (rest, key) = key(input)?;
            let rest = Self::skip_space(self.close(rest, Closer::COLON)?);
            let (rest, value) = G::expression(self, rest)?;
            Ok((rest, (key, value)))
        })?;
        Ok((rest, self.node(ExprKind::Object(entries), input, rest)))
    }

    /// Items with commas between them, after the one-byte bracket that `input` begins with.
    fn list<T>(
        &self,
        input: &'a str,
        close: Closer,
        item: impl Fn(&'a str) -> Parsed<'a, T>,
    ) -> Parsed<'a, &'a [T]> {
        let mut items = Vec::new_in(self.arena);
        let mut rest = Self::skip_space(&input[1..]);
        while !(token::peek(rest) == close.symbol && (items.is_empty() || close.trailing_comma)) {
            let (after, parsed) = item(rest)?;
            items.push(parsed);
            rest = Self::skip_space(after);
            let Some(after) = rest.strip_prefix(',') else { break };
            rest = Self::skip_space(after);
        }
        Ok((self.close(rest, close)?, items.into_bump_slice()))
    }

    /// The `}` of the binding that opened at `opening`.
    pub fn close_binding(&self, opening: &'a str, rest: &'a str) -> Result<&'a str, Failure> {
        match Self::skip_space(rest) {
            "" => Err(self.fail(Problem::UnclosedBinding, opening, "")),
            rest => self.close(rest, Closer::BINDING),
        }
    }

    /// The string that `parts` make: plain if none of them is a binding.
    pub fn string(&self, parts: Vec<'a, Part<'a>>) -> ExprKind<'a> {
        match parts[..] {
            [] => ExprKind::String(""),
            [Part::Literal(text)] => ExprKind::String(text),
            _ if parts.iter().any(|part| matches!(part, Part::Binding(_))) => {
                ExprKind::Text(parts.into_bump_slice())
            }
            _ => {
                let mut joined = bumpalo::collections::String::new_in(self.arena);
                for part in parts {
                    if let Part::Literal(text) = part {
                        joined.push_str(text);
                    }
                }
                ExprKind::String(joined.into_bump_str())
            }
        }
    }

    /// The number whose digits `digits` recognises.
    #[inline]
    pub fn number(
        &self,
        input: &'a str,
        digits: impl FnOnce(&'a str) -> Token<'a, &'a str>,
    ) -> Parsed<'a, f64> {
        let parsed = digits(input).ok().and_then(|(rest, text)| Some((rest, value_of(text)?)));
        let (rest, number) = parsed.ok_or_else(|| self.expected("an expression", input))?;
        if let [b'e' | b'E', b'0'..=b'9', ..] = rest.as_bytes() {
            return Err(self.fail(Problem::Exponent, input, &rest[2..]));
        }
        Ok((rest, number))
    }

    #[inline(always)]
    pub fn close(&self, input: &'a str, close: Closer) -> Result<&'a str, Failure> {
        let input = Self::skip_space(input);
        if token::peek(input) == close.symbol {
            Ok(&input[1..])
        } else {
            Err(self.expected(close.wanted, input))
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

    /// Counts one level of recursion. An error ends the parse, so only success needs `ascend`.
    #[inline]
    pub fn descend(&self, input: &'a str) -> Result<(), Failure> {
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn node(&self, kind: ExprKind<'a>, from: &str, to: &str) -> Expr<'a> {
        self.node_at(kind, self.span(from, to))
    }

    #[inline(always)]
    pub fn node_at(&self, kind: ExprKind<'a>, span: Span) -> Expr<'a> {
        self.arena.alloc_with(|| Node { kind, span })
    }

    #[cold]
    pub fn fail(&self, problem: Problem, from: &str, to: &str) -> Failure {
        nom::Err::Failure(SyntaxError { problem, span: self.span(from, to) })
    }

    /// Fails at the first character of `input`.
    #[cold]
    pub fn fail_at(&self, problem: Problem, input: &str) -> Failure {
        let mut rest = input.chars();
        rest.next();
        self.fail(problem, input, rest.as_str())
    }

    /// Fails for want of `wanted`, or for a common slip if `input` begins with one.
    #[cold]
    pub fn expected(&self, wanted: &'static str, input: &str) -> Failure {
        if input.starts_with('=') || input.starts_with("!==") {
            return self.fail(Problem::MisspeltEquality, input, input[1..].trim_start_matches('='));
        }
        let foreign = token::infix_operator(input).filter(|&(_, op)| !G::has_operator(op));
        let symbol = ["**", "??", "%", "in"].into_iter().find(|symbol| input.starts_with(symbol));
        match foreign.zip(symbol) {
            Some(((rest, _), symbol)) => self.fail(Problem::ForeignOperator(symbol), input, rest),
            None => self.fail_at(Problem::Expected(wanted, input.chars().next()), input),
        }
    }
}

/// The input after an operand, and the operator that it begins with, so that each is read once.
struct Ahead<'a> {
    rest: &'a str,
    operator: Option<(&'a str, BinaryOp)>,
    /// That of the operator, or 0.
    precedence: u8,
}

impl<'a> Ahead<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn at<G: Grammar>(rest: &'a str) -> Self {
        let operator = token::infix_operator(Parser::<G>::skip_space(rest))
            .filter(|&(_, op)| G::has_operator(op));
        Self { rest, operator, precedence: operator.map_or(0, |(_, op)| op.precedence()) }
    }
}

/// The value of `digits`, which may have a point among them.
#[inline]
fn value_of(digits: &str) -> Option<f64> {
    // Up to this length both parts of the fraction are exact, so one division rounds correctly.
    if digits.len() > 15 || matches!(digits, "" | ".") {
        return digits.parse().ok();
    }
    let (mut numerator, mut denominator, mut step) = (0_i64, 1_i64, 1);
    for byte in digits.bytes() {
        match byte {
            b'.' => step = 10,
            _ => {
                (numerator, denominator) =
                    (numerator * 10 + i64::from(byte - b'0'), denominator * step)
            }
        }
    }
    Some(numerator as f64 / denominator as f64)
}

/// A symbol that must come next, and how an error asks for it.
#[derive(Clone, Copy)]
pub(crate) struct Closer {
    symbol: u8,
    wanted: &'static str,
    trailing_comma: bool,
}

impl Closer {
    pub const PARENTHESIS: Self = Self::new(b')', "`)`");
    pub const INDEX: Self = Self::new(b']', "`]`");
    pub const COLON: Self = Self::new(b':', "`:`");
    pub const OBJECT: Self = Self::new(b'}', "`,` or `}`");
    const BINDING: Self = Self::new(b'}', "an operator or `}`");
    const ARRAY: Self = Self::new(b']', "`,` or `]`");
    const ARGUMENTS: Self = Self::new(b')', "`,` or `)`");

    const fn new(symbol: u8, wanted: &'static str) -> Self {
        Self { symbol, wanted, trailing_comma: false }
    }

    pub const fn with_trailing_comma(self) -> Self {
        Self { trailing_comma: true, ..self }
    }
}

//! The grammar of APL data-binding expressions and strings.

use crate::parser::{Closer, Grammar, Parsed, Parser};
use crate::token::{self, Token};
use crate::{BinaryOp, Expr, ExprKind, Part, Problem, Step, StepKind, Unit};
use bumpalo::collections::Vec;
use nom::Parser as _;
use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, recognize};

/// The choices that the APL grammar leaves to a dialect.
#[derive(Clone, Copy, Debug)]
pub struct Apl {
    /// A backslash escapes within quotes.
    pub escapes: bool,
    /// `dp`, `px`, `vw` and `vh` cannot name variables.
    pub reserved_units: bool,
    /// Prefixes and accesses allow no spaces, and only names, arrays and maps can be accessed.
    pub tight_access: bool,
    /// `#{...}` and `eval(...)` are syntax.
    pub deferral: bool,
}

const UNITS: [(&str, Unit); 4] =
    [("dp", Unit::Dp), ("px", Unit::Px), ("vw", Unit::Vw), ("vh", Unit::Vh)];

impl Grammar for Apl {
    fn is_space(c: char) -> bool {
        matches!(c, ' ' | '\t'..='\r')
    }

    fn has_operator(op: BinaryOp) -> bool {
        !matches!(op, BinaryOp::In | BinaryOp::Power)
    }

    #[inline]
    fn expression<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, first) = parser.binary(input, 0)?;
        if Parser::<Self>::skip_space(rest).starts_with('?') {
            return parser.conditional(first, rest);
        }
        Ok((rest, first))
    }

    #[inline]
    fn operand<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        if token::prefix_operator(input).is_some() {
            return parser.prefixed(input);
        }
        let (rest, primary) = parser.primary(input)?;
        if Parser::<Self>::skip_space(rest).starts_with(['.', '[', '(']) {
            return parser.accesses(primary, input, rest);
        }
        Ok((rest, primary))
    }

    fn text<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, kind) = parser.string_body(input, None)?;
        Ok((rest, parser.node(kind, input, rest)))
    }
}

impl<'a> Parser<'a, Apl> {
    fn conditional(&self, first: Expr<'a>, mut rest: &'a str) -> Parsed<'a, Expr<'a>> {
        self.descend(rest)?;
        let mut arms = Vec::with_capacity_in(1, self.arena);
        let mut last = first;
        while Self::skip_space(rest).starts_with('?') {
            let (after, then) = self.enclosed(Self::skip_space(rest), Closer::COLON)?;
            arms.push((last, then));
            (rest, last) = self.binary(Self::skip_space(after), 0)?;
        }
        self.ascend();
        let kind = ExprKind::Conditional(arms.into_bump_slice(), self.arena.alloc(last));
        Ok((rest, Expr { kind, span: first.span.to(last.span) }))
    }

    fn prefixed(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let Some((after, op)) = token::prefix_operator(input) else {
            return Apl::operand(self, input);
        };
        self.descend(input)?;
        let (rest, operand) = self.prefixed(self.gap(after, Problem::SpaceAfterPrefix)?.0)?;
        self.ascend();
        Ok((rest, self.node(ExprKind::Unary(op, self.arena.alloc(operand)), input, rest)))
    }

    /// Skips the space that only the forgiving grammar allows.
    fn gap(&self, input: &'a str, problem: Problem) -> Parsed<'a, ()> {
        let rest = Self::skip_space(input);
        if self.grammar.tight_access && rest.len() != input.len() {
            return Err(self.fail(problem, input, rest));
        }
        Ok((rest, ()))
    }

    fn primary(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, kind) = match input.as_bytes().first() {
            Some(b'(') => return self.group(input),
            Some(b'[') => return self.array(input),
            Some(b'{') => return self.object(input, Closer::OBJECT, |input| self.quoted(input)),
            Some(b'"' | b'\'') => return self.quoted(input),
            Some(b'0'..=b'9' | b'.') => self.number_or_dimension(input)?,
            Some(b'@') => self.resource(input)?,
            _ => self.word(input)?,
        };
        Ok((rest, self.node(kind, input, rest)))
    }

    fn resource(&self, input: &'a str) -> Parsed<'a, ExprKind<'a>> {
        match recognize((char('@'), token::identifier)).parse(input) {
            Ok((rest, name)) => Ok((rest, ExprKind::Name(name))),
            Err(_) => Err(self.expected("a resource name", &input[1..])),
        }
    }

    #[inline]
    fn word(&self, input: &'a str) -> Parsed<'a, ExprKind<'a>> {
        let (rest, word) =
            token::identifier(input).map_err(|_| self.expected("an expression", input))?;
        if self.grammar.deferral && word == "eval" && rest.starts_with('(') {
            let (rest, argument) = self.enclosed(rest, Closer::PARENTHESIS)?;
            return Ok((rest, ExprKind::Eval(self.arena.alloc(argument))));
        }
        if self.grammar.reserved_units
            && let Some((unit, _)) = UNITS.iter().find(|(unit, _)| *unit == word)
        {
            return Err(self.fail(Problem::ReservedUnit(unit), input, rest));
        }
        Ok((rest, token::literal_or_name(word)))
    }

    fn number_or_dimension(&self, input: &'a str) -> Parsed<'a, ExprKind<'a>> {
        let (rest, number) = self.number(input, decimal)?;
        if let [b'0', b'0'..=b'9', ..] = input.as_bytes() {
            return Err(self.fail(Problem::LeadingZero, input, rest));
        }
        let after = Self::skip_space(rest);
        let dimension = UNITS.iter().find_map(|&(name, unit)| {
            Some((after.strip_prefix(name)?, ExprKind::Dimension(number, unit)))
        });
        Ok(dimension.unwrap_or((rest, ExprKind::Number(number))))
    }

    fn accesses(&self, base: Expr<'a>, start: &'a str, mut rest: &'a str) -> Parsed<'a, Expr<'a>> {
        let accessible = !start.starts_with('(')
            && matches!(base.kind, ExprKind::Name(_) | ExprKind::Array(_) | ExprKind::Object(_));
        if self.grammar.tight_access && !accessible {
            return Err(self.fail_at(Problem::AccessOnLiteral, Self::skip_space(rest)));
        }
        let mut steps = Vec::with_capacity_in(4, self.arena);
        while Self::skip_space(rest).starts_with(['.', '[', '(']) {
            let (input, ()) = self.gap(rest, Problem::SpaceInAccess)?;
            let kind;
            (rest, kind) = self.step(input)?;
            steps.push(Step { kind, span: self.span(input, rest) });
        }
        let kind = ExprKind::Access(self.arena.alloc(base), steps.into_bump_slice());
        Ok((rest, self.node(kind, start, rest)))
    }

    fn step(&self, input: &'a str) -> Parsed<'a, StepKind<'a>> {
        if let Some(after) = input.strip_prefix('.') {
            let (after, ()) = self.gap(after, Problem::SpaceInAccess)?;
            let (rest, name) =
                token::identifier(after).map_err(|_| self.expected("a property name", after))?;
            Ok((rest, StepKind::Member(name)))
        } else if input.starts_with('[') {
            let (rest, index) = self.enclosed(input, Closer::INDEX)?;
            Ok((rest, StepKind::Index(self.arena.alloc(index))))
        } else {
            let (rest, arguments) = self.arguments(input)?;
            Ok((rest, StepKind::Call(arguments)))
        }
    }

    fn quoted(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let Some(&quote @ (b'"' | b'\'')) = input.as_bytes().first() else {
            return Err(self.expected("a key in quotes", input));
        };
        match self.string_body(&input[1..], Some(quote))? {
            ("", _) => Err(self.fail(Problem::UnclosedString, input, "")),
            (rest, kind) => Ok((&rest[1..], self.node(kind, input, &rest[1..]))),
        }
    }

    /// Text and bindings, up to `quote` or the end.
    fn string_body(&self, mut rest: &'a str, quote: Option<u8>) -> Parsed<'a, ExprKind<'a>> {
        let mut parts = Vec::with_capacity_in(if quote.is_some() { 1 } else { 8 }, self.arena);
        loop {
            let literal;
            (literal, rest) = rest.split_at(self.literal_length(rest.as_bytes(), quote));
            if !literal.is_empty() {
                parts.push(Part::Literal(literal));
            }
            match rest.as_bytes() {
                [b'\\', escaped, ..] => {
                    let text = match escaped {
                        b'n' => "\n",
                        b'r' => "\r",
                        _ => &rest[1..2],
                    };
                    parts.push(Part::Literal(text));
                    rest = &rest[2..];
                }
                [b'$' | b'#', ..] => {
                    let part;
                    (rest, part) = self.binding(rest)?;
                    parts.push(part);
                }
                _ => return Ok((rest, self.string(parts))),
            }
        }
    }

    /// How many leading bytes stand for themselves.
    fn literal_length(&self, text: &[u8], quote: Option<u8>) -> usize {
        let escapes = self.grammar.escapes && quote.is_some();
        let special = |at: usize| match text[at] {
            b'$' => text.get(at + 1) == Some(&b'{'),
            b'#' => self.grammar.deferral && text.get(at + 1) == Some(&b'{'),
            b'\\' => escapes && text.get(at + 1).is_some_and(|next| b"\"'nr\\".contains(next)),
            byte => Some(byte) == quote,
        };
        (0..text.len()).find(|&at| special(at)).unwrap_or(text.len())
    }

    /// `${...}`, or `#{...}`, whose expression is only checked.
    fn binding(&self, opening: &'a str) -> Parsed<'a, Part<'a>> {
        let body = Self::skip_space(&opening[2..]);
        self.descend(opening)?;
        let (rest, mut expr) = if body.is_empty() || body.starts_with('}') {
            (body, self.node(ExprKind::String(""), body, body))
        } else {
            Apl::expression(self, body)?
        };
        self.ascend();
        let rest = self.close_binding(opening, rest)?;
        if opening.starts_with('#') {
            let braces = &opening[1..opening.len() - rest.len()];
            expr = self.node(ExprKind::Deferred(braces), opening, rest);
        }
        Ok((rest, Part::Binding(expr)))
    }
}

fn decimal(input: &str) -> Token<'_, &str> {
    // Under `recognize`, nom 8.0's own `digit0` loses the digits that end the input.
    let digit0 = take_while(|c: char| c.is_ascii_digit());
    alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))))
        .parse(input)
}

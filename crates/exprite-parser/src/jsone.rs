//! The grammar of JSON-e expressions and strings.

use crate::parser::{Closer, Grammar, Parsed, Parser};
use crate::token;
use crate::{BinaryOp, Expr, ExprKind, Part, Problem, Step, StepKind};
use bumpalo::collections::Vec;

pub(crate) struct JsonE;

impl Grammar for JsonE {
    /// JavaScript's `\s`.
    fn is_space(c: char) -> bool {
        (c.is_whitespace() && c != '\u{85}') || c == '\u{feff}'
    }

    fn has_operator(op: BinaryOp) -> bool {
        !matches!(op, BinaryOp::Coalesce | BinaryOp::Remainder)
    }

    #[inline]
    fn expression<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        parser.binary(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn operand<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, unit) = match parser.word(input) {
            Some(word) => word,
            None => parser.unit(input)?,
        };
        if token::begins_step(Parser::<Self>::skip_space(rest)) {
            return parser.accesses(unit, rest);
        }
        Ok((rest, unit))
    }

    fn text<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let mut parts = Vec::with_capacity_in(8, parser.arena);
        let mut rest = input;
        while let Some(at) = find_binding(rest) {
            let (before, opening) = rest.split_at(at);
            let escaped = before.strip_suffix('$');
            let literal = escaped.unwrap_or(before);
            if !literal.is_empty() {
                parts.push(Part::Literal(literal));
            }
            rest = &opening[2..];
            if escaped.is_some() {
                parts.push(Part::Literal("${"));
            } else {
                let (after, binding) = parser.binary(Parser::<Self>::skip_space(rest))?;
                parts.push(Part::Binding(binding));
                rest = parser.close_binding(opening, after)?;
            }
        }
        if !rest.is_empty() {
            parts.push(Part::Literal(rest));
        }
        Ok(("", parser.node(parser.string(parts), input, "")))
    }
}

impl<'a> Parser<'a, JsonE> {
    /// A prefix operator binds tighter than an access: `-a.b` is `(-a).b`, as in every JSON-e.
    fn unit(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, kind) = match input.as_bytes().first() {
            Some(b'(') => return self.group(input),
            Some(b'[') => return self.array(input),
            Some(b'{') => {
                let close = Closer::OBJECT.with_trailing_comma();
                return self.object(input, close, |input| self.key(input));
            }
            Some(b'"' | b'\'') => self.quoted(input)?,
            Some(b'0'..=b'9') => {
                let (rest, number) = self.number(input, token::decimal)?;
                (rest, ExprKind::Number(number))
            }
            _ => return self.word(input).map_or_else(|| self.prefixed(input), Ok),
        };
        Ok((rest, self.node(kind, input, rest)))
    }

    #[inline(always)]
    fn word(&self, input: &'a str) -> Option<(&'a str, Expr<'a>)> {
        let (rest, word) = token::identifier(input).ok().filter(|&(_, word)| word != "in")?;
        Some((rest, self.node(token::literal_or_name(word), input, rest)))
    }

    fn prefixed(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, op) =
            token::prefix_operator(input).ok_or_else(|| self.expected("an expression", input))?;
        self.descend(input)?;
        let (rest, operand) = self.unit(Self::skip_space(rest))?;
        self.ascend();
        Ok((rest, self.node(ExprKind::Unary(op, operand), input, rest)))
    }

    fn quoted(&self, input: &'a str) -> Parsed<'a, ExprKind<'a>> {
        let quote = input.as_bytes()[0];
        match input[1..].bytes().position(|byte| byte == quote) {
            Some(length) => Ok((&input[length + 2..], ExprKind::String(&input[1..=length]))),
            None => Err(self.fail(Problem::UnclosedString, input, "")),
        }
    }

    fn key(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, kind) = if input.starts_with(['"', '\'']) {
            self.quoted(input)?
        } else {
            let (rest, name) = self.property(input)?;
            (rest, ExprKind::String(name))
        };
        Ok((rest, self.node(kind, input, rest)))
    }

    fn property(&self, input: &'a str) -> Parsed<'a, &'a str> {
        match token::identifier(input) {
            Ok((_, "true" | "false" | "null" | "in")) => {
                Err(self.expected("a property name that is not a keyword", input))
            }
            parsed => parsed.map_err(|_| self.expected("a property name", input)),
        }
    }

    fn accesses(&self, base: Expr<'a>, mut rest: &'a str) -> Parsed<'a, Expr<'a>> {
        let mut steps = Vec::with_capacity_in(4, self.arena);
        loop {
            let input = Self::skip_space(rest);
            let kind;
            (rest, kind) = match input.as_bytes().first() {
                Some(b'.') => {
                    let (rest, name) = self.property(Self::skip_space(&input[1..]))?;
                    (rest, StepKind::Member(name))
                }
                Some(b'(') => {
                    let (rest, arguments) = self.arguments(input)?;
                    (rest, StepKind::Call(arguments))
                }
                Some(b'[') => self.index_or_slice(Self::skip_space(&input[1..]))?,
                _ => break,
            };
            steps.push(Step { kind, span: self.span(input, rest) });
        }
        let kind = ExprKind::Access(base, steps.into_bump_slice());
        Ok((rest, self.node_at(kind, base.span.to(self.span(rest, rest)))))
    }

    fn index_or_slice(&self, input: &'a str) -> Parsed<'a, StepKind<'a>> {
        let (rest, from) = self.bound(input, ':')?;
        let (rest, kind) = match (Self::skip_space(rest).strip_prefix(':'), from) {
            (None, Some(index)) => (rest, StepKind::Index(index)),
            (after, _) => {
                let (rest, to) = self.bound(Self::skip_space(after.unwrap_or(rest)), ']')?;
                (rest, StepKind::Slice(from, to))
            }
        };
        Ok((self.close(rest, Closer::INDEX)?, kind))
    }

    /// An expression, unless `next` comes first.
    fn bound(&self, input: &'a str, next: char) -> Parsed<'a, Option<Expr<'a>>> {
        if input.starts_with(next) {
            return Ok((input, None));
        }
        let (rest, bound) = self.binary(input)?;
        Ok((rest, Some(bound)))
    }
}

/// Quicker than `str::find` over the few bytes between two bindings.
fn find_binding(text: &str) -> Option<usize> {
    text.as_bytes().windows(2).position(|pair| pair == b"${")
}

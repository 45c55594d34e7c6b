//! The grammar of APL data-binding expressions and strings.

use crate::parser::{Closer, Grammar, Parsed, Parser};
use crate::token;
use crate::{BinaryOp, Expr, ExprKind, Part, Problem, Step, StepKind, Unit};
use bumpalo::collections::Vec;
use nom::Parser as _;
use nom::character::complete::char;
use nom::combinator::recognize;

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

impl Apl {
    /// Whether `word` may be more than a literal or a name.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_special(&self, word: &str) -> bool {
        self.reserved_units && word.len() == 2 || self.deferral && word == "eval"
    }
}

impl Grammar for Apl {
    fn is_space(c: char) -> bool {
        matches!(c, ' ' | '\t'..='\r')
    }

    fn has_operator(op: BinaryOp) -> bool {
        !matches!(op, BinaryOp::In | BinaryOp::Power)
    }

    #[inline]
    fn expression<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, first) = parser.binary(input)?;
        if token::peek(Parser::<Self>::skip_space(rest)) == b'?' {
            return parser.conditional(first, rest);
        }
        Ok((rest, first))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn operand<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, primary) = match token::identifier(input) {
            Ok((rest, word)) if !parser.grammar.is_special(word) => {
                (rest, parser.node(token::literal_or_name(word), input, rest))
            }
            _ if token::prefix_operator(input).is_some() => return parser.prefixed(input),
            _ => parser.primary(input)?,
        };
        if token::begins_step(Parser::<Self>::skip_space(rest)) {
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
            (rest, last) = self.binary(Self::skip_space(after))?;
        }
        self.ascend();
        let kind = ExprKind::Conditional(arms.into_bump_slice(), last);
        Ok((rest, self.node_at(kind, first.span.to(last.span))))
    }

    fn prefixed(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let Some((after, op)) = token::prefix_operator(input) else {
            return Apl::operand(self, input);
        };
        self.descend(input)?;
        let (rest, operand) = self.prefixed(self.gap(after, Problem::SpaceAfterPrefix)?.0)?;
        self.ascend();
        Ok((rest, self.node(ExprKind::Unary(op, operand), input, rest)))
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

    fn word(&self, input: &'a str) -> Parsed<'a, ExprKind<'a>> {
        let (rest, word) =
            token::identifier(input).map_err(|_| self.expected("an expression", input))?;
        if self.grammar.deferral && word == "eval" && rest.starts_with('(') {
            let (rest, argument) = self.enclosed(rest, Closer::PARENTHESIS)?;
            return Ok((rest, ExprKind::Eval(argument)));
        }
        if self.grammar.reserved_units
            && let Some((unit, _)) = UNITS.iter().find(|(unit, _)| *unit == word)
        {
            return Err(self.fail(Problem::ReservedUnit(unit), input, rest));
        }
        Ok((rest, token::literal_or_name(word)))
    }

    fn number_or_dimension(&self, input: &'a str) -> Parsed<'a, ExprKind<'a>> {
        let (rest, number) = self.number(input, token::loose_decimal)?;
        if let [b'0', b'0'..=b'9', ..] = input.as_bytes() {
            return Err(self.fail(Problem::LeadingZero, input, rest));
        }
        let after = Self::skip_space(rest);
        if !token::peek(after).is_ascii_lowercase() {
            return Ok((rest, ExprKind::Number(number)));
        }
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
        while token::begins_step(Self::skip_space(rest)) {
            let (input, ()) = self.gap(rest, Problem::SpaceInAccess)?;
            let kind;
            (rest, kind) = self.step(input)?;
            steps.push(Step { kind, span: self.span(input, rest) });
        }
        let kind = ExprKind::Access(base, steps.into_bump_slice());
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
            Ok((rest, StepKind::Index(index)))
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
        let is_special = |at: usize| match text[at..] {
            [b'$', b'{', ..] => true,
            [b'#', b'{', ..] => self.grammar.deferral,
            [b'\\', b'"' | b'\'' | b'n' | b'r' | b'\\', ..] => escapes,
            _ => Some(text[at]) == quote,
        };
        let could_be_special = |byte: u8| byte <= b'\'' && byte != b' ' || byte == b'\\';
        (0..text.len())
            .find(|&at| could_be_special(text[at]) && is_special(at))
            .unwrap_or(text.len())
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

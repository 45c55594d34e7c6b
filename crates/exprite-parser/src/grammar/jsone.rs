//! The grammar of JSON-e expressions and strings.

use crate::ast::{BinaryOp, Expr, ExprKind, Part, PostfixKind};
use crate::error::Problem;
use crate::error::mistakes::ForeignSpelling;
use crate::parser::combinator::many;
use crate::parser::rule::{ABSENT, Parsed, Rule, rule};
use crate::parser::token::{self, symbol};
use crate::parser::{Grammar, Parser};
use nom::Parser as _;
use nom::bytes::complete::tag;
use nom::combinator::{not, opt};
use nom::sequence::{delimited, preceded, terminated};

pub(crate) struct JsonE {
    /// Whether `!a.b` is `!(a.b)`.
    pub wide_prefixes: bool,
}

impl Grammar for JsonE {
    const FOREIGN_SPELLINGS: &[ForeignSpelling] = &[
        ("not in", Some("!(a in b)")),
        ("!in", Some("!(a in b)")),
        ("contains", Some("item in list")),
        ("^", Some("**")),
        ("?.", None),
        ("?", None),
        ("if", None),
        ("mod", None),
    ];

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
        // Most operands are words, so this inlined test saves them the call of `primary`.
        let (rest, primary) = match parser.word(input) {
            Ok(word) => word,
            Err(_) => parser.primary(input)?,
        };
        if token::begins_step(Parser::<Self>::skip_space(rest)) {
            return parser.steps(primary, rest);
        }
        Ok((rest, primary))
    }

    fn text<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        parser
            .spanned(many(rule(|input| parser.part(input)), |parts| parser.string(parts)))
            .parse(input)
    }
}

impl<'a> Parser<'a, JsonE> {
    /// An operand without its accesses. That includes a prefix operator, because every JSON-e reads
    /// `-a.b` as `(-a).b`.
    fn primary(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        match token::next_byte(input) {
            b'(' => self.group(input),
            b'[' => self.array(input),
            b'{' => self.object(input),
            b'"' | b'\'' => self.quoted(input),
            b'0'..=b'9' => self.numeral(input),
            b'!' | b'-' | b'+' => self.prefixed(input),
            _ => self.word(input).map_err(|_| self.missing_operand(input)),
        }
    }

    /// `name`, `true`, `false` or `null`
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn word(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        match token::identifier(input)? {
            (_, "in") => Err(ABSENT),
            (rest, word) => Ok((rest, self.node(token::literal_or_name(word), input, rest))),
        }
    }

    /// `1.5`
    fn numeral(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        self.spanned(self.number(token::decimal, number_or_integer)).parse(input)
    }

    /// `!a`
    fn prefixed(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let operand = preceded(Self::space(), |input| {
            if self.grammar.wide_prefixes {
                JsonE::operand(self, input)
            } else {
                self.primary(input)
            }
        });
        let unary = rule(token::prefix_operator)
            .and(operand)
            .map(|(op, operand)| ExprKind::Unary(op, operand));
        self.spanned(self.nested(unary)).parse(input)
    }

    /// `'text'` or `"text"`, which has neither escapes nor bindings.
    fn quoted(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let quote = token::next_byte(input);
        let text = token::until(|rest| rest[0] == quote).map(ExprKind::String);
        self.spanned(delimited(symbol(quote), text, symbol(quote)))
            .parse(input)
            .map_err(|_| self.fail(Problem::UnclosedString, input, ""))
    }

    /// `{key: a, 'key': b}`, which may end in a comma.
    fn object(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let entry = (|input| self.key(input), |input| self.entry_value(input));
        let entries = self.list(entry, terminated(Self::separator(b','), not(symbol(b'}'))), b'}');
        let end = (opt(Self::separator(b',')), self.close(b'}', "`,` or `}`"));
        self.spanned(delimited(Self::open(b'{'), entries, end).map(ExprKind::Object)).parse(input)
    }

    /// `key` or `'key'`
    fn key(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        match token::next_byte(input) {
            b'"' | b'\'' => self.quoted(input),
            _ => self.spanned(self.property().map(ExprKind::String)).parse(input),
        }
    }

    /// The name of a member or a key.
    #[inline]
    fn property(&self) -> impl Rule<'a, &'a str> {
        rule(move |input| {
            match self.required("a property name", rule(token::identifier)).parse(input)? {
                (_, "true" | "false" | "null" | "in") => {
                    Err(self.expected("a property name that is not a keyword", input))
                }
                name => Ok(name),
            }
        })
    }

    /// The `.b[c](d)` after `base`.
    fn steps(&self, base: Expr<'a>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let step = |input| match token::next_byte(input) {
            b'.' => {
                preceded(Self::open(b'.'), self.property()).map(PostfixKind::Member).parse(input)
            }
            b'[' => self.index_or_slice(input),
            b'(' => self.call(input),
            _ => Err(ABSENT),
        };
        self.accesses(base, Self::space(), rule(step), input)
    }

    /// `[a]`, or `[a:b]` with either bound optional.
    fn index_or_slice(&self, input: &'a str) -> Parsed<'a, PostfixKind<'a>> {
        let bounds = (self.bound(b':'), opt(preceded(Self::separator(b':'), self.bound(b']'))));
        let step = bounds.map(|bounds| match bounds {
            (Some(index), None) => PostfixKind::Index(index),
            (from, to) => PostfixKind::Slice(from, to.flatten()),
        });
        delimited(Self::open(b'['), step, self.close(b']', "`]`")).parse(input)
    }

    /// An expression, unless `end` comes first.
    #[inline]
    fn bound(&self, end: u8) -> impl Rule<'a, Option<Expr<'a>>> {
        opt(preceded(not(symbol(end)), self.expression()))
    }

    /// One piece of a string: a binding, the escape `$${`, or the text up to the next of those.
    #[inline]
    fn part(&self, input: &'a str) -> Parsed<'a, Part<'a>> {
        match input.as_bytes() {
            [] => Err(ABSENT),
            [b'$', b'{', ..] => self.binding(input),
            [b'$', b'$', b'{', ..] => {
                preceded(symbol(b'$'), tag("${")).map(Part::Literal).parse(input)
            }
            _ => token::until(ends_literal).map(Part::Literal).parse(input),
        }
    }

    /// `${a}`
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binding(&self, input: &'a str) -> Parsed<'a, Part<'a>> {
        let open = (symbol(b'$'), Self::open(b'{'));
        delimited(open, self.expression(), self.close_binding(input))
            .map(Part::Binding)
            .parse(input)
    }
}

/// Whether `bytes` begin with `${` or `$${`.
#[inline]
fn ends_literal(bytes: &[u8]) -> bool {
    bytes[0] == b'$' && matches!(bytes[1..], [b'{', ..] | [b'$', b'{', ..])
}

/// The literal that `digits` spell. A 64-bit integer stays exact, so that IDs compare correctly.
#[inline]
fn number_or_integer<'a>(digits: &str) -> Option<ExprKind<'a>> {
    if digits.len() > token::EXACT_DIGITS
        && let Ok(integer) = digits.parse::<u64>()
        && integer > 1 << f64::MANTISSA_DIGITS
    {
        return Some(ExprKind::Integer(integer));
    }
    token::value_of(digits).map(ExprKind::Number)
}

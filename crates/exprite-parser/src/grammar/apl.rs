//! The grammar of APL data-binding expressions and strings.

use crate::ast::{BinaryOp, Expr, ExprKind, Part, PostfixKind, Unit};
use crate::error::Problem;
use crate::error::mistakes::ForeignSpelling;
use crate::parser::combinator::{List, many};
use crate::parser::rule::{ABSENT, Parsed, Rule, rule};
use crate::parser::token::{self, symbol};
use crate::parser::{Grammar, Parser};
use nom::Parser as _;
use nom::bytes::complete::take;
use nom::combinator::{opt, recognize};
use nom::sequence::{delimited, preceded};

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
    /// Whether `word` may be a unit or `eval`, rather than a literal or a name.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn may_reserve(&self, word: &str) -> bool {
        self.reserved_units && word.len() == 2 || self.deferral && word == "eval"
    }

    /// Whether `bytes` begin with a binding, an escape, or the `quote` that ends the string.
    #[inline]
    fn ends_literal(&self, bytes: &[u8], quote: Option<u8>) -> bool {
        match *bytes {
            // This arm passes over most bytes with few comparisons.
            [first, ..] if (first > b'\'' || first == b' ') && first != b'\\' => false,
            [b'$', b'{', ..] => true,
            [b'#', b'{', ..] => self.deferral,
            [b'\\', b'"' | b'\'' | b'n' | b'r' | b'\\', ..] => self.escapes && quote.is_some(),
            [first, ..] => Some(first) == quote,
            [] => true,
        }
    }
}

impl Grammar for Apl {
    const FOREIGN_SPELLINGS: &[ForeignSpelling] = &[
        ("^", Some("Math.pow(a, b)")),
        ("?.", Some(".")),
        ("?:", Some("??")),
        ("if", Some("condition ? a : b")),
        ("mod", Some("%")),
        ("not in", None),
        ("!in", None),
        ("contains", None),
    ];

    fn is_space(c: char) -> bool {
        matches!(c, ' ' | '\t'..='\r')
    }

    fn has_operator(op: BinaryOp) -> bool {
        !matches!(op, BinaryOp::In | BinaryOp::Power)
    }

    #[inline]
    fn expression<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, first) = parser.binary(input)?;
        if token::next_byte(Parser::<Self>::skip_space(rest)) == b'?' {
            return parser.conditional(first, rest);
        }
        Ok((rest, first))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn operand<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        // Most operands are plain words, so this inlined test saves them the call of `primary`.
        let (rest, primary) = match token::identifier(input) {
            Ok((rest, word)) if !parser.grammar.may_reserve(word) => {
                (rest, parser.node(token::literal_or_name(word), input, rest))
            }
            _ if token::prefix_operator(input).is_ok() => return parser.prefixed(input),
            _ => parser.primary(input)?,
        };
        if token::begins_step(Parser::<Self>::skip_space(rest)) {
            return parser.steps(primary, input.starts_with('('), rest);
        }
        Ok((rest, primary))
    }

    fn text<'a>(parser: &Parser<'a, Self>, input: &'a str) -> Parsed<'a, Expr<'a>> {
        parser.spanned(parser.string_body(None)).parse(input)
    }
}

/// Expressions.
impl<'a> Parser<'a, Apl> {
    /// The `? b : c ? d : e` after the condition `first`.
    fn conditional(&self, first: Expr<'a>, mut rest: &'a str) -> Parsed<'a, Expr<'a>> {
        let then = delimited(Self::separator(b'?'), self.expression(), self.close(b':', "`:`"));
        let mut arm = opt((then, preceded(Self::space(), |input| self.binary(input))));
        let mut arms = List::new();
        // What follows a `:` is the next condition if a `?` comes after it, or else the last value.
        let mut last = first;
        self.descend(rest)?;
        while let (after, Some((then, otherwise))) = arm.parse(rest)? {
            arms.push((last, then));
            last = otherwise;
            rest = after;
        }
        self.ascend();
        Ok((rest, self.node_from(first, ExprKind::Conditional(self.keep(&arms), last), rest)))
    }

    /// `!a.b`
    fn prefixed(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let operand =
            preceded(self.gap(Problem::SpaceAfterPrefix), |input| Apl::operand(self, input));
        let unary = rule(token::prefix_operator)
            .and(operand)
            .map(|(op, operand)| ExprKind::Unary(op, operand));
        self.spanned(self.nested(unary)).parse(input)
    }

    /// Space that only the forgiving grammar allows.
    #[inline]
    fn gap(&self, problem: Problem) -> impl Rule<'a, ()> {
        rule(move |input: &'a str| match Self::skip_space(input) {
            rest if self.grammar.tight_access && rest.len() < input.len() => {
                Err(self.fail(problem, input, rest))
            }
            rest => Ok((rest, ())),
        })
    }

    /// An operand without its prefixes and accesses.
    fn primary(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        match token::next_byte(input) {
            b'(' => self.group(input),
            b'[' => self.array(input),
            b'{' => self.object(input),
            b'"' | b'\'' => self.quoted(input),
            b'0'..=b'9' | b'.' => self.number_or_dimension(input),
            b'@' => self.resource(input),
            _ => self.word(input),
        }
    }

    /// `{'key': a, 'key': b}`
    fn object(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let entry = (|input| self.quoted(input), |input| self.entry_value(input));
        let entries = self.list(entry, Self::separator(b','), b'}');
        let object = delimited(Self::open(b'{'), entries, self.close(b'}', "`,` or `}`"));
        self.spanned(object.map(ExprKind::Object)).parse(input)
    }

    /// `@name`
    fn resource(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let name =
            recognize((symbol(b'@'), self.required("a resource name", rule(token::identifier))));
        self.spanned(name.map(ExprKind::Name)).parse(input)
    }

    /// `name`, `true`, `false`, `null` or `eval(a)`
    fn word(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let (rest, word) = token::identifier(input).map_err(|_| self.missing_operand(input))?;
        if self.grammar.deferral && word == "eval" && rest.starts_with('(') {
            let eval = preceded(token::identifier, self.parenthesised());
            return self.spanned(eval.map(ExprKind::Eval)).parse(input);
        }
        if self.grammar.reserved_units
            && let Some((unit, _)) = UNITS.iter().find(|(unit, _)| *unit == word)
        {
            return Err(self.fail(Problem::ReservedUnit(unit), input, rest));
        }
        Ok((rest, self.node(token::literal_or_name(word), input, rest)))
    }

    /// `1.5` or `16 dp`
    fn number_or_dimension(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let size = |input: &'a str| {
            let (rest, size) = self.number(token::loose_decimal, token::value_of).parse(input)?;
            match input.as_bytes() {
                [b'0', b'0'..=b'9', ..] => Err(self.fail(Problem::LeadingZero, input, rest)),
                _ => Ok((rest, size)),
            }
        };
        let literal =
            (rule(size), opt(preceded(Self::space(), rule(unit)))).map(|(size, unit)| match unit {
                Some(unit) => ExprKind::Dimension(size, unit),
                None => ExprKind::Number(size),
            });
        self.spanned(literal).parse(input)
    }

    /// The `.b[c](d)` after `base`.
    fn steps(&self, base: Expr<'a>, is_group: bool, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let is_accessible =
            matches!(base.kind, ExprKind::Name(_) | ExprKind::Array(_) | ExprKind::Object(_));
        if self.grammar.tight_access && (is_group || !is_accessible) {
            return Err(self.fail_at(Problem::AccessOnLiteral, Self::skip_space(input)));
        }
        // Space is a problem only if a step follows it.
        let gap = |input| match token::begins_step(Self::skip_space(input)) {
            true => self.gap(Problem::SpaceInAccess).parse(input),
            false => Err(ABSENT),
        };
        let step = |input| match token::next_byte(input) {
            b'.' => self.member(input),
            b'[' => self.index(input),
            _ => self.call(input),
        };
        self.accesses(base, rule(gap), rule(step), input)
    }

    /// `.name`
    #[inline]
    fn member(&self, input: &'a str) -> Parsed<'a, PostfixKind<'a>> {
        let dot = (symbol(b'.'), self.gap(Problem::SpaceInAccess));
        preceded(dot, self.required("a property name", rule(token::identifier)))
            .map(PostfixKind::Member)
            .parse(input)
    }

    /// `[a]`
    fn index(&self, input: &'a str) -> Parsed<'a, PostfixKind<'a>> {
        delimited(Self::open(b'['), self.expression(), self.close(b']', "`]`"))
            .map(PostfixKind::Index)
            .parse(input)
    }
}

/// Strings.
impl<'a> Parser<'a, Apl> {
    /// `'text ${a}'` or `"text ${a}"`
    fn quoted(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let quote @ (b'"' | b'\'') = token::next_byte(input) else {
            return Err(self.expected("a key in quotes", input));
        };
        let close = |rest| {
            symbol(quote).parse(rest).map_err(|_| self.fail(Problem::UnclosedString, input, ""))
        };
        self.spanned(delimited(symbol(quote), self.string_body(Some(quote)), rule(close)))
            .parse(input)
    }

    /// Text, escapes and bindings, up to `quote` or the end.
    #[inline]
    fn string_body(&self, quote: Option<u8>) -> impl Rule<'a, ExprKind<'a>> {
        let ends_literal = move |bytes: &[u8]| self.grammar.ends_literal(bytes, quote);
        let part = move |input: &'a str| match token::next_byte(input) {
            _ if !ends_literal(input.as_bytes()) => {
                token::until(ends_literal).map(Part::Literal).parse(input)
            }
            b'$' | b'#' => self.binding(input),
            b'\\' => escape(input),
            _ => Err(ABSENT),
        };
        many(rule(part), |parts| self.string(parts))
    }

    /// `${a}`, or `#{a}`, whose expression is only checked. Empty braces hold the empty string.
    fn binding(&self, input: &'a str) -> Parsed<'a, Part<'a>> {
        let content = |input: &'a str| match input.as_bytes() {
            [] | [b'}', ..] => Ok((input, self.node(ExprKind::String(""), input, input))),
            _ => Apl::expression(self, input),
        };
        let open = (symbol(token::next_byte(input)), Self::open(b'{'));
        let (rest, mut expr) =
            self.nested(delimited(open, rule(content), self.close_binding(input))).parse(input)?;
        if input.starts_with('#') {
            expr = self.node(ExprKind::Deferred(&input[1..input.len() - rest.len()]), input, rest);
        }
        Ok((rest, Part::Binding(expr)))
    }
}

/// `dp`, `px`, `vw` or `vh`
#[inline]
fn unit(input: &str) -> Parsed<'_, Unit> {
    UNITS.iter().find_map(|&(name, unit)| Some((input.strip_prefix(name)?, unit))).ok_or(ABSENT)
}

/// `\n`, `\r`, or a backslash before a character that stands for itself.
fn escape(input: &str) -> Parsed<'_, Part<'_>> {
    let text = preceded(symbol(b'\\'), take(1_usize)).map(|escaped| match escaped {
        "n" => "\n",
        "r" => "\r",
        other => other,
    });
    text.map(Part::Literal).parse(input)
}

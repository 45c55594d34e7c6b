//! The rules that both grammars have in common.

use crate::ast::{Expr, ExprKind, Part, Postfix, PostfixKind};
use crate::error::Problem;
use crate::parser::combinator::many;
use crate::parser::rule::{Parsed, Rule, rule};
use crate::parser::{Grammar, Parser};
use nom::Parser as _;
use nom::sequence::{delimited, preceded};

impl<'a, G: Grammar> Parser<'a, G> {
    /// The grammar's expression, as a rule to combine with others.
    #[inline]
    pub fn expression(&self) -> impl Rule<'a, Expr<'a>> {
        rule(move |input| G::expression(self, input))
    }

    /// All of `input`, as one expression.
    pub fn bare_expression(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        match delimited(Self::space(), self.expression(), Self::space()).parse(input)? {
            ("", expr) => Ok(("", expr)),
            (rest, _) => Err(self.missing_operator("an operator", rest)),
        }
    }

    /// `(a)`, as the expression within.
    #[inline]
    pub fn parenthesised(&self) -> impl Rule<'a, Expr<'a>> {
        delimited(Self::open(b'('), self.expression(), self.close(b')', "`)`"))
    }

    /// `(a)`, with the parentheses in its span.
    pub fn group(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        self.spanned(self.parenthesised().map(|inner| inner.kind)).parse(input)
    }

    /// `[a, b]`
    pub fn array(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let items = self.list(self.expression(), Self::separator(b','), b']');
        let array = delimited(Self::open(b'['), items, self.close(b']', "`,` or `]`"));
        self.spanned(array.map(ExprKind::Array)).parse(input)
    }

    /// `(a, b)`
    pub fn call(&self, input: &'a str) -> Parsed<'a, PostfixKind<'a>> {
        let arguments = self.list(self.expression(), Self::separator(b','), b')');
        delimited(Self::open(b'('), arguments, self.close(b')', "`,` or `)`"))
            .map(PostfixKind::Call)
            .parse(input)
    }

    /// The `: a` after a key of an object.
    pub fn entry_value(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        let colon = (Self::space(), self.required("`:`", Self::open(b':')));
        preceded(colon, self.expression()).parse(input)
    }

    /// The accesses and calls after `base`, each of which is a `gap` and then a `step`.
    #[inline]
    pub fn accesses(
        &self,
        base: Expr<'a>,
        gap: impl Rule<'a, ()>,
        mut step: impl Rule<'a, PostfixKind<'a>>,
        input: &'a str,
    ) -> Parsed<'a, Expr<'a>> {
        let spanned_step = |input| {
            let (rest, kind) = step.parse(input)?;
            Ok((rest, Postfix { kind, span: self.span(input, rest) }))
        };
        let (rest, steps) =
            many(preceded(gap, rule(spanned_step)), |steps| self.keep(steps)).parse(input)?;
        Ok((rest, self.node_from(base, ExprKind::Access(base, steps), rest)))
    }

    /// The `}` of the binding that begins `opening`.
    #[inline]
    pub fn close_binding(&self, opening: &'a str) -> impl Rule<'a, ()> {
        rule(move |input| match Self::skip_space(input) {
            "" => Err(self.fail(Problem::UnclosedBinding, opening, "")),
            rest => self.close(b'}', "an operator or `}`").parse(rest),
        })
    }

    /// The string that `parts` make, which is plain if none of them is a binding.
    pub fn string(&self, parts: &[Part<'a>]) -> ExprKind<'a> {
        match parts {
            [] => ExprKind::String(""),
            [Part::Literal(text)] => ExprKind::String(text),
            _ if parts.iter().any(|part| matches!(part, Part::Binding(_))) => {
                ExprKind::Text(self.keep(parts))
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
}

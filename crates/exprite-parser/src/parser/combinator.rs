//! The combinators that both grammars are built from.

use crate::ast::{Expr, ExprKind};
use crate::error::Problem;
use crate::parser::rule::{ABSENT, Parsed, Rule, rule};
use crate::parser::token::{self, symbol};
use crate::parser::{Grammar, Parser};
use nom::Parser as _;
use nom::sequence::{delimited, terminated};
use smallvec::SmallVec;

/// A list that is being read. It moves to the arena only once it is complete, because an arena
/// cannot free the copies that a growing list leaves behind.
pub(crate) type List<T> = SmallVec<[T; 8]>;

/// nom's `many0` without its heap allocation: `finish` is lent the items.
#[inline]
pub(crate) fn many<'a, T, U>(
    mut item: impl Rule<'a, T>,
    finish: impl Fn(&[T]) -> U,
) -> impl Rule<'a, U> {
    rule(move |mut input| {
        let mut items = List::new();
        loop {
            match item.parse(input) {
                Ok((rest, parsed)) => {
                    items.push(parsed);
                    input = rest;
                }
                Err(ABSENT) => return Ok((input, finish(&items))),
                Err(failure) => return Err(failure),
            }
        }
    })
}

impl<'a, G: Grammar> Parser<'a, G> {
    /// Any amount of space, or none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn space() -> impl Rule<'a, ()> {
        rule(|input| Ok((Self::skip_space(input), ())))
    }

    /// The `mark` that opens a construct, and the space after it.
    #[inline]
    pub fn open(mark: u8) -> impl Rule<'a, ()> {
        terminated(symbol(mark), Self::space())
    }

    /// A separator and the space around it.
    #[inline]
    pub fn separator(mark: u8) -> impl Rule<'a, ()> {
        delimited(Self::space(), symbol(mark), Self::space())
    }

    /// The `mark` that must end an expression. An error asks for `wanted`.
    #[inline]
    pub fn close(&self, mark: u8, wanted: &'static str) -> impl Rule<'a, ()> {
        rule(move |input| {
            let input = Self::skip_space(input);
            symbol(mark).parse(input).map_err(|_| self.missing_operator(wanted, input))
        })
    }

    /// A `token` that must come next. An error asks for `wanted`.
    #[inline]
    pub fn required<T>(
        &self,
        wanted: &'static str,
        mut token: impl Rule<'a, T>,
    ) -> impl Rule<'a, T> {
        rule(move |input| token.parse(input).map_err(|_| self.expected(wanted, input)))
    }

    /// Counts `inner` as one level of nesting.
    #[inline]
    pub fn nested<T>(&self, mut inner: impl Rule<'a, T>) -> impl Rule<'a, T> {
        rule(move |input| {
            self.descend(input)?;
            let parsed = inner.parse(input);
            self.ascend();
            parsed
        })
    }

    /// Makes a node that spans all that `inner` reads.
    #[inline]
    pub fn spanned(&self, mut inner: impl Rule<'a, ExprKind<'a>>) -> impl Rule<'a, Expr<'a>> {
        rule(move |input| {
            let (rest, kind) = inner.parse(input)?;
            Ok((rest, self.node(kind, input, rest)))
        })
    }

    /// nom's `separated_list0`, into the arena. The list is empty if the bracket `end` comes first.
    #[inline]
    pub fn list<T: Copy + 'a>(
        &self,
        mut item: impl Rule<'a, T>,
        mut separator: impl Rule<'a, ()>,
        end: u8,
    ) -> impl Rule<'a, &'a [T]> {
        rule(move |mut input| {
            if token::next_byte(input) == end {
                return Ok((input, &[][..]));
            }
            let mut items = List::new();
            loop {
                let (rest, parsed) = item.parse(input)?;
                items.push(parsed);
                match separator.parse(rest) {
                    Ok((next, ())) => input = next,
                    Err(_) => return Ok((rest, self.keep(&items))),
                }
            }
        })
    }

    /// The `value` of the digits that `digits` reads, unless an exponent follows them.
    #[inline]
    pub fn number<T>(
        &self,
        digits: impl Fn(&'a str) -> Parsed<'a, &'a str>,
        value: impl Fn(&str) -> Option<T>,
    ) -> impl Rule<'a, T> {
        rule(move |input| {
            let (rest, text) = digits(input)?;
            let number = value(text).ok_or_else(|| self.missing_operand(input))?;
            match rest.as_bytes() {
                [b'e' | b'E', b'0'..=b'9', ..] => {
                    Err(self.fail(Problem::Exponent, input, &rest[2..]))
                }
                _ => Ok((rest, number)),
            }
        })
    }

    /// A copy of `items` in the arena.
    #[inline]
    pub fn keep<T: Copy>(&self, items: &[T]) -> &'a [T] {
        match items {
            // The commonest length needs no call of `memcpy`.
            &[only] => self.arena.alloc([only]),
            _ => self.arena.alloc_slice_copy(items),
        }
    }
}

//! The loop that joins operands by their infix operators.
//!
//! It climbs precedence rather than nesting one rule for each of the nine levels, so that a lone
//! operand costs one call and one stack frame.

use crate::ast::{BinaryOp, Expr, ExprKind};
use crate::parser::combinator::List;
use crate::parser::rule::Parsed;
use crate::parser::token;
use crate::parser::{Grammar, Parser};

/// The input after an operand, and the operator that it begins with, so that each is read once.
struct Ahead<'a> {
    rest: &'a str,
    /// The input after the operator, and the operator.
    operator: Option<(&'a str, BinaryOp)>,
    /// The operator's precedence, or 0 without one.
    precedence: u8,
}

impl<'a, G: Grammar> Parser<'a, G> {
    /// `a + b * c`
    pub fn binary(&self, input: &'a str) -> Parsed<'a, Expr<'a>> {
        self.descend(input)?;
        let (rest, mut first) = G::operand(self, input)?;
        let mut ahead = Self::look_ahead(rest);
        if ahead.operator.is_some() {
            self.extend(&mut first, &mut ahead, 0)?;
        }
        self.ascend();
        Ok((ahead.rest, first))
    }

    /// Joins to `left` the operators `ahead` that bind tighter than `floor`, with their operands.
    fn extend(
        &self,
        left: &mut Expr<'a>,
        ahead: &mut Ahead<'a>,
        floor: u8,
    ) -> Result<(), nom::Err<()>> {
        while ahead.precedence > floor {
            let level = ahead.precedence;
            let mut links = List::new();
            while let Some((after, op)) = ahead.operator.filter(|_| ahead.precedence == level) {
                let (rest, mut right) = G::operand(self, Self::skip_space(after))?;
                *ahead = Self::look_ahead(rest);
                // `**` groups to the right.
                let right_floor = level - u8::from(op == BinaryOp::Power);
                if ahead.precedence > right_floor {
                    self.descend(rest)?;
                    self.extend(&mut right, ahead, right_floor)?;
                    self.ascend();
                }
                links.push((op, right));
            }
            *left = self.node_from(left, ExprKind::Binary(left, self.keep(&links)), ahead.rest);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn look_ahead(rest: &'a str) -> Ahead<'a> {
        let operator = token::infix_operator(Self::skip_space(rest)).ok();
        let operator = operator.filter(|&(_, op)| G::has_operator(op));
        Ahead { rest, operator, precedence: operator.map_or(0, |(_, op)| op.precedence()) }
    }
}

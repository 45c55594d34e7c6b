//! Why a source does not parse.

pub(crate) mod mistakes;

use crate::ast::Span;
use std::fmt;

/// A problem and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// What is wrong.
    pub problem: Problem,
    /// The offending text; empty at the end of the source.
    pub span: Span,
}

/// What is wrong with a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// The grammar wanted one thing, and found a character or the end.
    Expected(&'static str, Option<char>),
    /// A quote is never closed.
    UnclosedString,
    /// A `${` is never closed.
    UnclosedBinding,
    /// `=` or `===` for `==`.
    MisspeltEquality,
    /// `1e3`
    Exponent,
    /// `007`
    LeadingZero,
    /// An operator in another language's spelling, such as `and` for `&&`.
    MisspeltOperator {
        /// The other language's spelling.
        found: &'static str,
        /// This language's spelling.
        right: &'static str,
    },
    /// An operator that this language does not have.
    ForeignOperator(&'static str),
    /// `px` as a variable.
    ReservedUnit(&'static str),
    /// `! a`
    SpaceAfterPrefix,
    /// `a .b`, `a. b` or `a [0]`
    SpaceInAccess,
    /// `(a).b` or `'x'.y`
    AccessOnLiteral,
    /// More nesting than the caller allows.
    TooDeep,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expected(wanted, None) => write!(f, "expected {wanted}, but the text ends"),
            Self::Expected(wanted, Some(found)) if found.is_control() => {
                write!(f, "expected {wanted}, found `{}`", found.escape_debug())
            }
            Self::Expected(wanted, Some(found)) => write!(f, "expected {wanted}, found `{found}`"),
            Self::UnclosedString => f.write_str("this string is never closed"),
            Self::UnclosedBinding => f.write_str("this binding has no closing `}`"),
            Self::MisspeltEquality => f.write_str("equality is written `==` or `!=`"),
            Self::MisspeltOperator { found, right } => write!(f, "`{found}` is written `{right}`"),
            Self::Exponent => f.write_str("a number cannot have an exponent; write out its digits"),
            Self::LeadingZero => f.write_str("a number cannot have a leading zero"),
            Self::ForeignOperator(operator) => {
                write!(f, "this language has no `{operator}` operator")
            }
            Self::ReservedUnit(unit) => {
                write!(f, "a device reserves `{unit}` as a unit, so it cannot name a variable")
            }
            Self::SpaceAfterPrefix => {
                f.write_str("a device allows no space after a leading `!`, `-` or `+`")
            }
            Self::SpaceInAccess => {
                f.write_str("a device allows no space around `.`, or before `[` or `(`")
            }
            Self::AccessOnLiteral => f.write_str(
                "a device allows `.`, `[` and `(` only after a name, a resource, an array or a map",
            ),
            Self::TooDeep => f.write_str("the expression is nested too deeply"),
        }
    }
}

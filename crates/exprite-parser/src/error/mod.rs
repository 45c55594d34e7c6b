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

impl SyntaxError {
    /// The problem in words, with the cure if it lies in a key of `source` that is no name.
    pub fn message(&self, source: &str) -> String {
        let is_part = |c: char| c.is_alphanumeric() || "_$@#".contains(c);
        let (before, after) = source.split_at_checked(self.span.start as usize).unwrap_or_default();
        let lead = before.trim_end_matches(is_part);
        let key = &source[lead.len()..]
            [..before.len() - lead.len() + after.len() - after.trim_start_matches(is_part).len()];
        let subject = lead
            .strip_suffix('.')
            .map(|subject| subject.trim_end_matches(|c: char| c.is_ascii_digit()));
        let is_member = subject
            .is_some_and(|subject| subject.ends_with(|c| is_part(c) || c == ']' || c == ')'));
        let problem = self.problem;
        match problem {
            Problem::Expected(..) if key.len() > 200 || !after.starts_with(is_part) => {
                problem.to_string()
            }
            Problem::Expected(..) if is_member => {
                format!("{problem}; a key that is no name is read as `[\"{key}\"]`")
            }
            Problem::Expected(..) if !key.is_ascii() => {
                format!(
                    "{problem}; a name has only ASCII letters, so give the record a name, and read `r[\"{key}\"]`"
                )
            }
            _ => problem.to_string(),
        }
    }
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

//! Text to a syntax tree with byte spans, for JSON-e and APL.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! The grammars never backtrack over more than one token, so parsing is linear in the input. Runs of
//! operators and accesses are flat lists, so only brackets and prefixes make the parser recurse.

#![forbid(unsafe_code)]

mod apl;
mod ast;
mod error;
mod jsone;
mod parser;
mod token;

pub use apl::Apl;
pub use ast::{BinaryOp, Expr, ExprKind, Node, Part, Span, Step, StepKind, UnaryOp, Unit};
pub use error::{Problem, SyntaxError};
pub use token::is_identifier;

use bumpalo::Bump;
use parser::Parser;

/// The grammar to parse by.
#[derive(Clone, Copy, Debug)]
pub enum Language {
    /// JSON-e.
    JsonE,
    /// APL data binding.
    Apl(Apl),
}

/// What a whole source is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A bare expression: `a + 1`.
    Expression,
    /// A string with expressions in it: `total: ${a + 1}`.
    Text,
}

/// Parses `source` into `arena`, recursing at most `max_depth` levels.
pub fn parse<'a>(
    source: &'a str,
    language: Language,
    form: Form,
    max_depth: usize,
    arena: &'a Bump,
) -> Result<Expr<'a>, SyntaxError> {
    match language {
        Language::JsonE => Parser::new(jsone::JsonE, source, max_depth, arena).whole(form),
        Language::Apl(apl) => Parser::new(apl, source, max_depth, arena).whole(form),
    }
}

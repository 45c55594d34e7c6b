//! Text to a syntax tree with byte spans, for JSON-e and APL.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! `grammar` has one module of nom rules for each language, around a shared operator loop. `parser`
//! has the state of a parse, the tokens and the combinators. When a parse fails, `error` looks for
//! common mistakes, such as the operators of other languages.
//!
//! A rule chooses its form by the next character and never backtracks over more than one token, so
//! parsing is linear in the input. Runs of operators and accesses are flat lists, so only brackets
//! and prefixes make the parser recurse.

#![forbid(unsafe_code)]

mod ast;
mod error;
mod grammar;
mod parser;

pub use ast::{
    BinaryOp, Expr, ExprData, ExprKind, Part, Postfix, PostfixKind, Span, UnaryOp, Unit,
};
pub use error::{Problem, SyntaxError};
pub use grammar::apl::Apl;
pub use parser::token::is_identifier;

use bumpalo::Bump;
use grammar::jsone;
use parser::{Grammar, Parser};

/// The grammar to parse by.
#[derive(Clone, Copy, Debug)]
pub enum Language {
    /// JSON-e.
    JsonE,
    /// JSON-e in which a prefix operator applies to the whole access or call that follows it.
    ExtendedJsonE,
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
        Language::JsonE | Language::ExtendedJsonE => {
            let grammar =
                jsone::JsonE { wide_prefixes: matches!(language, Language::ExtendedJsonE) };
            whole(&Parser::new(grammar, source, max_depth, arena), form)
        }
        Language::Apl(apl) => whole(&Parser::new(apl, source, max_depth, arena), form),
    }
}

fn whole<'a, G: Grammar>(parser: &Parser<'a, G>, form: Form) -> Result<Expr<'a>, SyntaxError> {
    match form {
        Form::Expression => parser.run(|input| parser.bare_expression(input)),
        Form::Text => parser.run(|input| G::text(parser, input)),
    }
}

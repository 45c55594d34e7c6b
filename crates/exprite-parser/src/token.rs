//! Tokens that both languages spell the same way.

use crate::{BinaryOp, ExprKind, UnaryOp};
use nom::bytes::complete::take_while;
use nom::character::complete::satisfy;
use nom::combinator::recognize;
use nom::{IResult, Parser};

/// A token can only be absent, so its error says nothing.
pub(crate) type Token<'a, T> = IResult<&'a str, T, ()>;

pub(crate) fn is_word_start(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

#[inline]
pub(crate) fn identifier(input: &str) -> Token<'_, &str> {
    recognize((satisfy(is_word_start), take_while(is_word_char))).parse(input)
}

/// Whether `text` is `[a-zA-Z_][a-zA-Z0-9_]*`.
pub fn is_identifier(text: &str) -> bool {
    matches!(identifier(text), Ok(("", _)))
}

/// The literal that `word` spells, or else the name.
#[inline]
pub(crate) fn literal_or_name(word: &str) -> ExprKind<'_> {
    match word {
        "true" => ExprKind::Bool(true),
        "false" => ExprKind::Bool(false),
        "null" => ExprKind::Null,
        _ => ExprKind::Name(word),
    }
}

#[inline]
pub(crate) fn prefix_operator(input: &str) -> Option<(&str, UnaryOp)> {
    let op = match input.as_bytes().first()? {
        b'!' => UnaryOp::Not,
        b'-' => UnaryOp::Minus,
        b'+' => UnaryOp::Plus,
        _ => return None,
    };
    Some((&input[1..], op))
}

/// The infix operator of either language that `input` begins with.
#[inline]
pub(crate) fn infix_operator(input: &str) -> Option<(&str, BinaryOp)> {
    let (length, op) = match input.as_bytes() {
        [b'=' | b'!', b'=', b'=', ..] => return None,
        [b'=', b'=', ..] => (2, BinaryOp::Equal),
        [b'!', b'=', ..] => (2, BinaryOp::NotEqual),
        [b'<', b'=', ..] => (2, BinaryOp::LessEqual),
        [b'>', b'=', ..] => (2, BinaryOp::GreaterEqual),
        [b'&', b'&', ..] => (2, BinaryOp::And),
        [b'|', b'|', ..] => (2, BinaryOp::Or),
        [b'?', b'?', ..] => (2, BinaryOp::Coalesce),
        [b'*', b'*', ..] => (2, BinaryOp::Power),
        [b'i', b'n', ..] if !input[2..].starts_with(is_word_char) => (2, BinaryOp::In),
        [b'<', ..] => (1, BinaryOp::Less),
        [b'>', ..] => (1, BinaryOp::Greater),
        [b'+', ..] => (1, BinaryOp::Add),
        [b'-', ..] => (1, BinaryOp::Subtract),
        [b'*', ..] => (1, BinaryOp::Multiply),
        [b'/', ..] => (1, BinaryOp::Divide),
        [b'%', ..] => (1, BinaryOp::Remainder),
        _ => return None,
    };
    Some((&input[length..], op))
}

//! Tokens that both languages spell the same way.

use crate::{BinaryOp, ExprKind, UnaryOp};
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, recognize, verify};
use nom::{IResult, Parser};

/// A token can only be absent, so its error says nothing.
pub(crate) type Token<'a, T> = IResult<&'a str, T, ()>;

#[inline(always)]
fn is_word_byte(byte: u8) -> bool {
    static IS_WORD_BYTE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    IS_WORD_BYTE[usize::from(byte)]
}

/// What `token` recognises in the bytes of `input`. It matches only ASCII, so it need not decode.
#[inline(always)]
fn ascii<'a>(
    input: &'a str,
    mut token: impl Parser<&'a [u8], Output = &'a [u8], Error = ()>,
) -> Token<'a, &'a str> {
    let (_, bytes) = token.parse(input.as_bytes())?;
    let (text, rest) = input.split_at(bytes.len());
    Ok((rest, text))
}

#[inline(always)]
pub(crate) fn identifier(input: &str) -> Token<'_, &str> {
    ascii(input, verify(take_while1(is_word_byte), |word: &[u8]| !word[0].is_ascii_digit()))
}

/// `1` or `1.5`
#[inline]
pub(crate) fn decimal(input: &str) -> Token<'_, &str> {
    ascii(input, recognize((digit1, opt((char('.'), digit1)))))
}

/// `1`, `1.5`, `1.` or `.5`
#[inline]
pub(crate) fn loose_decimal(input: &str) -> Token<'_, &str> {
    // Under `recognize`, nom 8.0's own `digit0` can lose the digits that end the input.
    let digits = || take_while(|byte: u8| byte.is_ascii_digit());
    ascii(input, recognize((digits(), opt((char('.'), digits())))))
}

/// The first byte of `input`, or 0 at its end.
#[inline(always)]
pub(crate) fn peek(input: &str) -> u8 {
    input.as_bytes().first().copied().unwrap_or(0)
}

/// Whether `input` begins with `.`, `[` or `(`.
#[inline(always)]
pub(crate) fn begins_step(input: &str) -> bool {
    matches!(peek(input), b'.' | b'[' | b'(')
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
#[inline(always)]
pub(crate) fn infix_operator(input: &str) -> Option<(&str, BinaryOp)> {
    let bytes = input.as_bytes();
    let at = |position: usize| bytes.get(position).copied().unwrap_or(0);
    let (length, op) = match (*bytes.first()?, at(1)) {
        (b'+', _) => (1, BinaryOp::Add),
        (b'-', _) => (1, BinaryOp::Subtract),
        (b'*', b'*') => (2, BinaryOp::Power),
        (b'*', _) => (1, BinaryOp::Multiply),
        (b'/', _) => (1, BinaryOp::Divide),
        (b'%', _) => (1, BinaryOp::Remainder),
        (b'<', b'=') => (2, BinaryOp::LessEqual),
        (b'<', _) => (1, BinaryOp::Less),
        (b'>', b'=') => (2, BinaryOp::GreaterEqual),
        (b'>', _) => (1, BinaryOp::Greater),
        (b'=', b'=') if at(2) != b'=' => (2, BinaryOp::Equal),
        (b'!', b'=') if at(2) != b'=' => (2, BinaryOp::NotEqual),
        (b'&', b'&') => (2, BinaryOp::And),
        (b'|', b'|') => (2, BinaryOp::Or),
        (b'?', b'?') => (2, BinaryOp::Coalesce),
        (b'i', b'n') if !is_word_byte(at(2)) => (2, BinaryOp::In),
        _ => return None,
    };
    Some((&input[length..], op))
}

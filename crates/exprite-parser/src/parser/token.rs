//! The tokens that both languages spell the same way.

use crate::ast::{BinaryOp, ExprKind, UnaryOp};
use crate::parser::rule::{ABSENT, Parsed, Rule, rule};
use nom::Parser;
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, recognize, verify};

#[inline(always)]
pub(crate) fn is_word_byte(byte: u8) -> bool {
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

/// What `token` recognises in the bytes of `input`. Tokens are ASCII, so nothing is decoded.
#[inline(always)]
fn ascii<'a>(
    input: &'a str,
    mut token: impl Parser<&'a [u8], Output = &'a [u8], Error = ()>,
) -> Parsed<'a, &'a str> {
    let (_, bytes) = token.parse(input.as_bytes())?;
    let (text, rest) = input.split_at(bytes.len());
    Ok((rest, text))
}

/// One ASCII character. This is nom's `char` without the cost of decoding UTF-8.
#[inline(always)]
pub(crate) fn symbol<'a>(wanted: u8) -> impl Rule<'a, ()> {
    rule(
        move |input: &'a str| {
            if next_byte(input) == wanted { Ok((&input[1..], ())) } else { Err(ABSENT) }
        },
    )
}

/// The text up to the first place that `is_end` accepts, or all of it. `is_end` sees the bytes from
/// each place on, and must accept only those that begin with an ASCII character.
#[inline(always)]
pub(crate) fn until<'a>(is_end: impl Fn(&[u8]) -> bool) -> impl Rule<'a, &'a str> {
    rule(move |input: &'a str| {
        let end = (0..input.len()).find(|&at| is_end(&input.as_bytes()[at..]));
        let (text, rest) = input.split_at(end.unwrap_or(input.len()));
        Ok((rest, text))
    })
}

/// `[a-zA-Z_][a-zA-Z0-9_]*`
#[inline(always)]
pub(crate) fn identifier(input: &str) -> Parsed<'_, &str> {
    ascii(input, verify(take_while1(is_word_byte), |word: &[u8]| !word[0].is_ascii_digit()))
}

/// `1` or `1.5`
#[inline]
pub(crate) fn decimal(input: &str) -> Parsed<'_, &str> {
    ascii(input, recognize((digit1, opt((char('.'), digit1)))))
}

/// `1`, `1.5`, `1.` or `.5`
#[inline]
pub(crate) fn loose_decimal(input: &str) -> Parsed<'_, &str> {
    // Under `recognize`, nom 8.0's own `digit0` can lose the digits that end the input.
    let digits = || take_while(|byte: u8| byte.is_ascii_digit());
    ascii(input, recognize((digits(), opt((char('.'), digits())))))
}

/// A double holds every integer of this many digits.
pub(crate) const EXACT_DIGITS: usize = 15;

/// The value of `digits`, which may have a point among them.
#[inline]
pub(crate) fn value_of(digits: &str) -> Option<f64> {
    if digits.len() > EXACT_DIGITS || matches!(digits, "" | ".") {
        return digits.parse().ok();
    }
    // Both parts of the fraction are exact, so one division rounds correctly.
    let mut numerator = 0_i64;
    let mut denominator = 1_i64;
    let mut scale = 1;
    for byte in digits.bytes() {
        if byte == b'.' {
            scale = 10;
        } else {
            numerator = numerator * 10 + i64::from(byte - b'0');
            denominator *= scale;
        }
    }
    Some(numerator as f64 / denominator as f64)
}

/// The first byte of `input`, or 0 at its end.
#[inline(always)]
pub(crate) fn next_byte(input: &str) -> u8 {
    input.as_bytes().first().copied().unwrap_or(0)
}

/// Whether `input` begins with `.`, `[` or `(`.
#[inline(always)]
pub(crate) fn begins_step(input: &str) -> bool {
    matches!(next_byte(input), b'.' | b'[' | b'(')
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

/// `!`, `-` or `+`
#[inline]
pub(crate) fn prefix_operator(input: &str) -> Parsed<'_, UnaryOp> {
    let op = match next_byte(input) {
        b'!' => UnaryOp::Not,
        b'-' => UnaryOp::Minus,
        b'+' => UnaryOp::Plus,
        _ => return Err(ABSENT),
    };
    Ok((&input[1..], op))
}

/// The infix operator of either language that `input` begins with.
#[inline(always)]
pub(crate) fn infix_operator(input: &str) -> Parsed<'_, BinaryOp> {
    let bytes = input.as_bytes();
    let at = |position: usize| bytes.get(position).copied().unwrap_or(0);
    let (length, op) = match (at(0), at(1)) {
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
        _ => return Err(ABSENT),
    };
    Ok((&input[length..], op))
}

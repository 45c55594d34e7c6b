//! Numbers at the start of a string, read as C's `strtod` and `strtoll` read them.

use crate::AplRules;
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_while};
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{map_opt, opt, recognize};
use nom::sequence::preceded;
use nom::{IResult, Parser};

type Parsed<'a> = IResult<&'a str, f64, ()>;

/// C's `isspace`.
pub(super) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

/// `1`, `1.`, `1.5` or `.5`.
pub(super) fn decimal(input: &str) -> Parsed<'_> {
    map_opt(decimal_digits, |digits| digits.parse().ok()).parse(input)
}

fn decimal_digits(input: &str) -> IResult<&str, &str, ()> {
    // Under `recognize`, nom 8.0's own `digit0` loses the digits that end the input.
    let digit0 = take_while(|c: char| c.is_ascii_digit());
    alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))))
        .parse(input)
}

fn exponent<'a>(marks: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    preceded(one_of(marks), recognize((opt(one_of("+-")), digit1)))
}

fn scientific(input: &str) -> Parsed<'_> {
    map_opt(recognize((decimal_digits, opt(exponent("eE")))), |text: &str| text.parse().ok())
        .parse(input)
}

fn hexadecimal(input: &str) -> Parsed<'_> {
    let digits = || take_while(|c: char| c.is_ascii_hexdigit());
    let (rest, (_, whole, fraction, power)) =
        (tag_no_case("0x"), digits(), opt(preceded(char('.'), digits())), opt(exponent("pP")))
            .parse(input)?;
    let digit = |c: char| f64::from(c.to_digit(16).unwrap_or(0));
    let whole = whole.chars().fold(0.0, |sum, c| sum * 16.0 + digit(c));
    let fraction = fraction.unwrap_or("").chars().rfold(0.0, |sum, c| (sum + digit(c)) / 16.0);
    let power = power.and_then(|digits| digits.parse().ok()).unwrap_or(0.0);
    Ok((rest, (whole + fraction) * f64::exp2(power)))
}

/// The text after any space and sign, and whether the sign was `-`.
#[inline]
fn unsigned(text: &str) -> (&str, bool) {
    let text = &text[text.bytes().take_while(|&byte| is_space(byte.into())).count()..];
    match text.as_bytes().first() {
        Some(&sign @ (b'+' | b'-')) => (&text[1..], sign == b'-'),
        _ => (text, false),
    }
}

/// Whether a device wants digits after `read`: it takes the `e` of `3em` for an exponent.
fn is_unfinished(read: &str, rest: &str) -> bool {
    match hexadecimal(read) {
        Ok(_) => read.len() == 2 || !read.contains(['p', 'P']) && rest.starts_with(['p', 'P']),
        Err(_) => !read.contains(char::is_alphabetic) && rest.starts_with(['e', 'E']),
    }
}

pub(super) fn number(rules: &AplRules, text: &str) -> Option<f64> {
    let (text, negative) = unsigned(text);
    let signed = |number: f64| if negative { -number } else { number };
    // Most such strings are nothing but a decimal, which needs no search for its end.
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && let Ok(number) = text.parse()
    {
        return Some(signed(number));
    }
    let infinity = alt((tag_no_case("infinity"), tag_no_case("inf"))).map(|_| f64::INFINITY);
    let nan = tag_no_case("nan").map(|_| f64::NAN);
    let point = (char('.'), opt(exponent("eE"))).map(|_| 0.0);
    let (rest, mut number) =
        alt((hexadecimal, scientific, point, infinity, nan)).parse(text).ok()?;
    if rules.nan_for_non_numbers && is_unfinished(&text[..text.len() - rest.len()], rest) {
        return None;
    }
    if rules.percent_string_is_fraction && rest.trim_start_matches(is_space).starts_with('%') {
        number *= 0.01;
    }
    Some(signed(number))
}

/// The leading integer in `radix`, where 0 means by its prefix; 0 if there is none or it overflows.
pub(super) fn integer(text: &str, radix: u32) -> i64 {
    let (text, negative) = unsigned(text);
    let hex = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    let (text, radix) = match (radix, hex) {
        (0 | 16, Some(digits)) => (digits, 16),
        (0, None) => (text, if text.starts_with('0') { 8 } else { 10 }),
        _ => (text, radix),
    };
    let sign = if negative { -1 } else { 1 };
    text.bytes()
        .map_while(|byte| char::from(byte).to_digit(radix))
        .try_fold(0i64, |sum, digit| {
            sum.checked_mul(radix.into())?.checked_add(sign * i64::from(digit))
        })
        .unwrap_or(0)
}

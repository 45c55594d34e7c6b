//! What a scalar means in YAML's core schema.

use crate::input::parse_error::ParseError;
use exprite::Data;

/// The standard tags that a scalar may have.
pub const TAGS: [&str; 7] = ["str", "null", "bool", "int", "float", "timestamp", "merge"];

/// The value of a scalar, whose `tag` is one of [`TAGS`].
pub fn resolve(
    text: &str,
    is_plain: bool,
    tag: Option<&str>,
    offset: usize,
) -> Result<Data<'static>, ParseError> {
    // JSON has no dates, so a timestamp stays the string that it is without its tag.
    if matches!(tag, Some("str" | "timestamp" | "merge")) || tag.is_none() && !is_plain {
        return Ok(text.to_owned().into());
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (data, implied_tag) = match text {
        "" | "~" | "null" | "Null" | "NULL" => (Data::NULL, "null"),
        "true" | "True" | "TRUE" => (true.into(), "bool"),
        "false" | "False" | "FALSE" => (false.into(), "bool"),
        _ if matches!(unsigned, ".inf" | ".Inf" | ".INF" | ".nan" | ".NaN" | ".NAN") => {
            return Err(ParseError::new(
                format!("JSON has no number `{text}`; quote it to make it a string"),
                offset,
            ));
        }
        _ => match (integer(text), float(text, unsigned)) {
            (Some(integer), _) => (integer, "int"),
            (_, Some(number)) if number.is_finite() => (number.into(), "float"),
            (_, Some(_)) if !is_hash(text) => {
                return Err(ParseError::new(
                    format!("the number `{text}` is too large; quote it to make it a string"),
                    offset,
                ));
            }
            _ => (text.to_owned().into(), "str"),
        },
    };
    match tag {
        Some(tag) if tag != implied_tag && (tag, implied_tag) != ("float", "int") => {
            Err(ParseError::new(format!("`{text}` does not fit its tag `!!{tag}`"), offset))
        }
        _ => Ok(data),
    }
}

fn integer(text: &str) -> Option<Data<'static>> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        _ => {
            return text
                .parse::<i64>()
                .map(Data::from)
                .or_else(|_| text.parse::<u64>().map(Data::from))
                .ok();
        }
    };
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+')).map(Data::from)
}

/// Rust's syntax for floats is YAML's, apart from the words `inf` and `nan`.
fn float(text: &str, unsigned: &str) -> Option<f64> {
    unsigned
        .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        .then(|| text.parse().ok())
        .flatten()
}

/// Whether a number too large for a float reads as a commit hash, as `1234e567` does.
fn is_hash(text: &str) -> bool {
    text.contains(['e', 'E']) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

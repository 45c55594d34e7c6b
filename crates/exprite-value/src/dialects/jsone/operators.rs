//! Truth, arithmetic and comparison, all strict about types, and JavaScript's view of characters.

use crate::value::key::first_difference;
use crate::{Arithmetic, Condition, Fault, Outcome, Runtime, Value, View};
use std::cmp::Ordering;

/// The truth of what [`Value::fast_truth`] leaves open.
pub(crate) fn is_truthy(value: Value<'_>) -> bool {
    match (value.as_array(), value.as_object()) {
        (Some(array), _) => !array.is_empty(),
        (_, Some(object)) => !object.is_empty(),
        _ => true,
    }
}

pub(crate) fn sign(negate: bool, value: Value<'_>) -> Outcome<Value<'_>> {
    match value.as_number() {
        Some(number) => Ok(if negate { Value::number(-number) } else { value }),
        None => Err(Fault::operands(if negate { "-" } else { "+" }, "a number", &[value])),
    }
}

/// `a op b`, for anything but adding two strings.
#[inline]
pub(crate) fn arithmetic<'a>(op: Arithmetic, a: Value<'a>, b: Value<'a>) -> Outcome<Value<'a>> {
    if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
        return match op.apply(a, b) {
            result if result.is_finite() => Ok(Value::number(result)),
            _ if op == Arithmetic::Divide && b == 0.0 => Err(Box::new(Fault::DivisionByZero)),
            _ => Err(Box::new(Fault::NotFinite)),
        };
    }
    let wanted = if op == Arithmetic::Add { "two numbers or two strings" } else { "two numbers" };
    Err(Fault::operands(op.symbol(), wanted, &[a, b]))
}

#[inline]
pub(crate) fn compare<'a>(
    runtime: &mut Runtime<'a>,
    condition: Condition,
    a: Value<'a>,
    b: Value<'a>,
) -> Outcome<bool> {
    let is_number = |value: Value<'_>| matches!(value.view(), View::Number(_) | View::Integer(_));
    if is_number(a) && is_number(b) {
        return Ok(condition.holds(a.numeric_order(b)));
    }
    if condition.is_equality() {
        return Ok(condition.on_sameness(runtime.deep_equal(a, b)?));
    }
    let (Some(left), Some(right)) = (a.as_str(), b.as_str()) else {
        let (comparison, _) = condition.parts();
        return Err(Fault::operands(comparison.symbol(), "two numbers or two strings", &[a, b]));
    };
    runtime.scan(left.len().min(right.len()))?;
    Ok(condition.holds(Some(utf16_order(left, right))))
}

/// JavaScript's order of strings, in which U+E000 to U+FFFF come after all other characters.
pub fn utf16_order(a: &str, b: &str) -> Ordering {
    // Those characters alone begin with 0xEE or 0xEF in UTF-8.
    let rank = |byte: u8| if matches!(byte, 0xEE | 0xEF) { byte + 0x10 } else { byte };
    match first_difference(a.as_bytes(), b.as_bytes()) {
        Some((a, b)) => rank(a).cmp(&rank(b)),
        None => a.len().cmp(&b.len()),
    }
}

/// JavaScript's `\s`.
pub(super) fn is_space(c: char) -> bool {
    (c.is_whitespace() && c != '\u{85}') || c == '\u{feff}'
}

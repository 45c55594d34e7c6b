//! Arithmetic and comparison over numbers, dimensions and everything else.

use super::coerce::{concatenate, write_other_part};
use crate::{AplRules, Arithmetic, Condition, Dimension, Outcome, Runtime, Text, Value, View};
use std::cmp::Ordering;

/// What a quantity counts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Measure {
    Number,
    Dp,
    Percent,
}

#[inline(always)]
fn quantity(value: Value<'_>) -> Option<(f64, Measure)> {
    if let Some(number) = value.as_double() {
        return Some((number, Measure::Number));
    }
    match value.view() {
        View::Dimension(Dimension::Absolute(dp)) => Some((dp, Measure::Dp)),
        View::Dimension(Dimension::Relative(percent)) => Some((percent, Measure::Percent)),
        View::Integer(integer) => Some((integer.to_f64(), Measure::Number)),
        _ => None,
    }
}

#[inline]
fn measured(size: f64, measure: Measure) -> Value<'static> {
    match measure {
        Measure::Number => Value::number(size),
        Measure::Dp => Value::dimension(Dimension::Absolute(size)),
        Measure::Percent => Value::dimension(Dimension::Relative(size)),
    }
}

/// The measure that two quantities can both be taken in: a number takes on the other's.
#[inline]
fn common(a: Measure, b: Measure) -> Option<Measure> {
    match (a, b) {
        (Measure::Number, other) | (other, Measure::Number) => Some(other),
        _ => (a == b).then_some(a),
    }
}

pub(crate) fn sign(negate: bool, value: Value<'_>) -> Value<'_> {
    match quantity(value) {
        Some((size, measure)) if negate => measured(-size, measure),
        Some(_) => value,
        None => Value::number(f64::NAN),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn arithmetic<'a>(
    runtime: &mut Runtime<'a>,
    rules: &AplRules,
    op: Arithmetic,
    a: Value<'a>,
    b: Value<'a>,
) -> Outcome<Value<'a>> {
    if let (Arithmetic::Add, Some(head)) = (op, a.as_text()) {
        return append_as_text(runtime, head, b);
    }
    match compute(rules, op, a, b) {
        Some(result) => Ok(result),
        None if op == Arithmetic::Add => concatenate(runtime, &[a, b]),
        None => Ok(Value::number(f64::NAN)),
    }
}

#[inline(never)]
fn append_as_text<'a>(
    runtime: &mut Runtime<'a>,
    head: Text<'a>,
    tail: Value<'a>,
) -> Outcome<Value<'a>> {
    runtime.extend_string(head, |out| _ = out.push_value(tail, write_other_part))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn compute(rules: &AplRules, op: Arithmetic, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
    let ((mut a, a_measure), (mut b, b_measure)) = (quantity(a)?, quantity(b)?);
    let mut measure = common(a_measure, b_measure)?;
    let both_dimensions = a_measure != Measure::Number && b_measure != Measure::Number;
    let is_fraction = rules.percent_is_fraction && measure == Measure::Percent && !both_dimensions;
    match op {
        Arithmetic::Add | Arithmetic::Subtract if is_fraction => {
            *(if a_measure == Measure::Number { &mut a } else { &mut b }) *= 100.0;
        }
        Arithmetic::Add | Arithmetic::Subtract => {}
        Arithmetic::Multiply if both_dimensions => return None,
        Arithmetic::Multiply => {}
        _ if both_dimensions => measure = Measure::Number,
        _ if b_measure != Measure::Number => return None,
        _ => {}
    }
    Some(measured(op.apply(a, b), measure))
}

#[inline]
pub(crate) fn compare<'a>(
    runtime: &mut Runtime<'a>,
    rules: &AplRules,
    condition: Condition,
    a: Value<'a>,
    b: Value<'a>,
) -> Outcome<bool> {
    Ok(condition.holds(match (a.as_str(), b.as_str()) {
        (Some(a), Some(b)) => {
            runtime.scan(a.len().min(b.len()))?;
            Some(a.cmp(b))
        }
        _ => order(rules, a, b),
    }))
}

/// Values that differ and have no order count as "less", whichever way round they stand.
fn order(rules: &AplRules, a: Value<'_>, b: Value<'_>) -> Option<Ordering> {
    let (left, right) = (quantity(a), quantity(b));
    let is_nan = |quantity| matches!(quantity, Some((size, Measure::Number)) if f64::is_nan(size));
    if is_nan(left) || is_nan(right) {
        return None;
    }
    if let (Some(a), Some(b)) = (left, right)
        && common(a.1, b.1).is_some()
    {
        // Dividing the percentage is exact where multiplying the number is not: 7% is 0.07.
        let as_fraction = rules.percent_is_fraction && a.1 != b.1;
        let size = |(size, measure)| match measure {
            Measure::Percent if as_fraction => size / 100.0,
            _ => size,
        };
        return Some(size(a).partial_cmp(&size(b)).unwrap_or(Ordering::Greater));
    }
    let is_container = |value: Value<'_>| value.is_object() || value.as_array().is_some();
    if !rules.containers_are_less && (is_container(a) || is_container(b)) {
        return None;
    }
    let same = match (a.view(), b.view()) {
        (View::Null, View::Null) => true,
        (View::Bool(a), View::Bool(b)) => a == b,
        (View::Color(a), View::Color(b)) => a == b,
        (View::Dimension(Dimension::Auto), View::Dimension(Dimension::Auto)) => true,
        _ => false,
    };
    Some(if same { Ordering::Equal } else { Ordering::Less })
}

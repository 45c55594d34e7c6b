//! The operators as the loop runs them: the usual case inline, and else one call to the rule.

use super::frame::Inputs;
use super::supply::RuntimeSupply;
use exprite_value::{
    Arithmetic, Condition, Fault, Operation, Outcome, Primitive, Runtime, Text, Value, apl, jsone,
};

/// Why the loop does not simply go on.
pub(super) enum Stop<'a> {
    Done(Value<'a>),
    /// The instruction needs a general step, and has done nothing yet.
    Miss,
    Fault(Box<Fault>),
}

impl From<Box<Fault>> for Stop<'_> {
    #[inline(always)]
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

#[inline(always)]
pub(super) fn usual<'a, T>(case: Option<T>) -> Result<T, Stop<'a>> {
    case.ok_or(Stop::Miss)
}

/// An absent input may be a slot that has yet to be filled.
#[inline(always)]
pub(super) fn present(value: Value<'_>) -> Result<Value<'_>, Stop<'_>> {
    usual(value.is_present().then_some(value))
}

/// `operation` on two inputs that are not its usual case.
#[inline(always)]
fn by_rule<'a>(
    operation: Operation,
    a: Value<'a>,
    b: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    #[cold]
    fn apply<'a>(
        a: Value<'a>,
        b: Value<'a>,
        runtime: &mut Runtime<'a>,
        operation: Operation,
    ) -> Outcome<Value<'a>> {
        operation.apply(runtime, &[a, b])
    }
    Ok(apply(present(a)?, present(b)?, runtime.get(), operation)?)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compute<'a>(
    op: Arithmetic,
    a: Value<'a>,
    b: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    if let Some(number) = op.usual(a, b) {
        return Ok(number);
    }
    match (op, a.as_text(), b.as_text()) {
        (Arithmetic::Add, Some(_), Some(_)) => Ok(append(a, b, runtime.get())?),
        _ => by_rule(Operation::Arithmetic(op), a, b, runtime),
    }
}

#[inline(always)]
fn compare_by_rule<'a>(
    op: Condition,
    a: Value<'a>,
    b: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<bool, Stop<'a>> {
    Ok(by_rule(Operation::Compare(op), a, b, runtime)?.as_bool() == Some(true))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare<'a>(
    op: Condition,
    a: Value<'a>,
    b: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<bool, Stop<'a>> {
    op.usual(a, b).map_or_else(|| compare_by_rule(op, a, b, runtime), Ok)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare_to_number<'a>(
    op: Condition,
    a: Value<'a>,
    k: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<bool, Stop<'a>> {
    match (a.as_double(), k.as_double()) {
        (Some(a), Some(k)) => Ok(op.on_numbers(a, k)),
        _ => compare_by_rule(op, a, k, runtime),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare_to_text<'a>(
    op: Condition,
    a: Value<'a>,
    k: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<bool, Stop<'a>> {
    match k.as_str().and_then(|text| a.usual_sameness_to_text(text)) {
        Some(same) => Ok(op.on_sameness(same)),
        None => compare_by_rule(op, a, k, runtime),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn truth<'a>(
    value: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<bool, Stop<'a>> {
    match value.usual_truth() {
        Some(truth) => Ok(truth),
        None => Ok(by_rule(Operation::Primitive(Primitive::Truth), value, value, runtime)?
            .as_bool()
            == Some(true)),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn access<'a>(
    primitive: Primitive,
    subject: Value<'a>,
    key: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    subject
        .usual_item(key)
        .map_or_else(|| by_rule(Operation::Primitive(primitive), subject, key, runtime), Ok)
}

// These are called rather than inlined, which leaves the processor's registers to the loop.

#[inline(never)]
fn append<'a>(a: Value<'a>, b: Value<'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
    runtime.append(a.as_text().unwrap_or(Text::EMPTY), b.as_text().unwrap_or(Text::EMPTY))
}

#[inline(never)]
pub(super) fn slice<'a>(
    mut inputs: Inputs<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Outcome<Value<'a>> {
    let mut next = || inputs.next().unwrap_or_default();
    jsone::slice(runtime, next(), next(), next())
}

#[inline(never)]
pub(super) fn interpolate<'a>(
    parts: Inputs<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Outcome<Value<'a>> {
    jsone::interpolate(runtime, parts)
}

#[inline(never)]
pub(super) fn concatenate<'a>(
    parts: Inputs<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Outcome<Value<'a>> {
    apl::concatenate(runtime, parts)
}

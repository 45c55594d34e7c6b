//! The operators as the loop runs them: the usual case inline, and else one call to the rule.

use super::frame::Inputs;
use exprite_value::{
    Arithmetic, BuiltinNumber, Condition, Fault, Outcome, Runtime, Value, apl, jsone,
};

/// Why the loop does not simply go on.
pub(super) enum Stop<'a> {
    Done(Value<'a>),
    /// The result is a boolean or a finite number, which any host may have unchecked.
    DoneWithScalar(Value<'a>),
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

/// A fault, or else a miss.
struct Setback(Option<Box<Fault>>);

impl From<Setback> for Stop<'_> {
    #[inline(always)]
    fn from(Setback(fault): Setback) -> Self {
        fault.map_or(Self::Miss, Self::Fault)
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

/// Two inputs where they lie. The usual case then loads only the words that it needs.
pub(super) type Pair<'p, 'a> = [&'p Value<'a>; 2];

/// What `rule` gives for two inputs that are not its usual case.
///
/// Each use is a function of its own, which leaves the processor's registers to the loop.
#[inline(never)]
#[cold]
fn by_rule<'a, T>(
    a: &Value<'a>,
    b: &Value<'a>,
    runtime: &mut Runtime<'a>,
    rule: impl FnOnce(&mut Runtime<'a>, Value<'a>, Value<'a>) -> Outcome<T>,
) -> Result<T, Setback> {
    if !(a.is_present() && b.is_present()) {
        return Err(Setback(None));
    }
    rule(runtime, *a, *b).map_err(|fault| Setback(Some(fault)))
}

/// `a op b` for anything but two doubles with a finite result.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compute_by_rule<'a>(
    op: Arithmetic,
    [a, b]: Pair<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    let rule = move |runtime: &mut Runtime<'a>, a, b| runtime.arithmetic(op, a, b);
    if op != Arithmetic::Add {
        return Ok(by_rule(a, b, runtime, rule)?);
    }
    Ok(by_rule(a, b, runtime, move |runtime, a, b| match a.as_text().zip(b.as_text()) {
        Some((a, b)) => runtime.append(a, b),
        None => rule(runtime, a, b),
    })?)
}

#[inline(always)]
fn compare_by_rule<'a>(
    op: Condition,
    [a, b]: Pair<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<bool, Stop<'a>> {
    Ok(by_rule(a, b, runtime, move |runtime, a, b| runtime.compare(op, a, b))?)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare<'a>(
    op: Condition,
    pair @ [a, b]: Pair<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<bool, Stop<'a>> {
    match op.usual(*a, *b) {
        Some(holds) => Ok(holds),
        None => compare_by_rule(op, pair, runtime),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare_to_number<'a>(
    op: Condition,
    pair @ [a, k]: Pair<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<bool, Stop<'a>> {
    match a.as_double() {
        Some(a) => Ok(op.on_numbers(a, k.known_double())),
        None => compare_by_rule(op, pair, runtime),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare_to_text<'a>(
    op: Condition,
    pair @ [a, k]: Pair<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<bool, Stop<'a>> {
    match a.usual_sameness_to_text(*k) {
        Some(same) => Ok(op.on_sameness(same)),
        None => compare_by_rule(op, pair, runtime),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn truth<'a>(value: &Value<'a>, runtime: &mut Runtime<'a>) -> Result<bool, Stop<'a>> {
    let rule = |runtime: &mut Runtime<'a>, value, _| Ok(runtime.settings.dialect.is_truthy(value));
    match value.usual_truth() {
        Some(truth) => Ok(truth),
        None => Ok(by_rule(value, value, runtime, rule)?),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn access<'a>(
    [subject, key]: Pair<'_, 'a>,
    runtime: &mut Runtime<'a>,
    rule: impl FnOnce(&mut Runtime<'a>, Value<'a>, Value<'a>) -> Outcome<Value<'a>>,
) -> Result<Value<'a>, Stop<'a>> {
    match subject.usual_item(*key) {
        Some(item) => Ok(item),
        None => Ok(by_rule(subject, key, runtime, rule)?),
    }
}

/// A pure built-in, of arguments that are side by side.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn call_builtin<'a, const N: usize>(
    function: BuiltinNumber,
    arguments: [Value<'a>; N],
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    usual(arguments.iter().all(|argument| argument.is_present()).then_some(()))?;
    Ok(function.builtin().call(runtime, &arguments, &())?)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn slice<'a>(
    inputs: Inputs<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    #[inline(never)]
    fn slice<'a>(inputs: Inputs<'_, 'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        match inputs.to_array() {
            Some(all @ [a, from, to]) if all.iter().all(|value| value.is_present()) => {
                jsone::slice(runtime, a, from, to)
            }
            _ => Ok(Value::ABSENT),
        }
    }
    present(slice(inputs, runtime)?)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn interpolate<'a>(
    parts: Inputs<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    #[inline(never)]
    fn write<'a>(parts: Inputs<'_, 'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        runtime.write_parts(parts.iter(), jsone::write_other_part)
    }
    present(write(parts, runtime)?)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn concatenate<'a>(
    parts: Inputs<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    #[inline(never)]
    fn write<'a>(parts: Inputs<'_, 'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        runtime.write_parts(parts.iter(), apl::write_other_part)
    }
    present(write(parts, runtime)?)
}

//! What the loop does for each instruction: its usual case inline, and else one call to its rule.

use super::frame::{Frame, Inputs};
use super::supply::{RuntimeSupply, SlotSupply};
use crate::{Forward, Instruction, List, Output};
use arrayvec::ArrayVec;
use exprite_value::{
    Arithmetic, Condition, Fault, Operation, Outcome, Primitive, Runtime, Text, Value, apl, finite,
    jsone,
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

/// Runs the instruction under the cursor, and moves on.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn handle<'a>(
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<(), Stop<'a>> {
    use Arithmetic::{Add, Divide, Multiply, Power, Remainder, Subtract};
    use Instruction as I;
    macro_rules! put {
        ($to:expr, $value:expr) => {{
            let value = $value;
            put(frame, $to, value, 1)
        }};
    }
    macro_rules! branch {
        ($is_taken:expr, $go:expr) => {
            if $is_taken { jump(frame, $go) } else { advance(frame, 1) }
        };
    }
    match *frame.instruction() {
        I::Move(to, a) => put!(to, present(frame.get(a))?),
        I::Set(to, k) => put!(to, frame.constant(k)),

        I::Add(to, a, b) => put!(to, compute(Add, frame.get(a), frame.get(b), runtime)?),
        I::Subtract(to, a, b) => put!(to, compute(Subtract, frame.get(a), frame.get(b), runtime)?),
        I::Multiply(to, a, b) => put!(to, compute(Multiply, frame.get(a), frame.get(b), runtime)?),
        I::Divide(to, a, b) => put!(to, compute(Divide, frame.get(a), frame.get(b), runtime)?),
        I::Remainder(to, a, b) => {
            put!(to, compute(Remainder, frame.get(a), frame.get(b), runtime)?)
        }
        I::Power(to, a, b) => put!(to, compute(Power, frame.get(a), frame.get(b), runtime)?),
        I::Negate(to, a) => put!(to, usual(frame.get(a).as_double().and_then(|a| finite(-a)))?),

        I::Compare(op, to, a, b) => {
            put!(to, Value::bool(compare(op, frame.get(a), frame.get(b), runtime)?))
        }
        I::CompareNumber(op, to, a, k) => {
            put!(to, Value::bool(compare_to_number(op, frame.get(a), frame.constant(k), runtime)?))
        }
        I::CompareText(op, to, a, k) => {
            put!(to, Value::bool(compare_to_text(op, frame.get(a), frame.constant(k), runtime)?))
        }
        I::Truth(wanted, to, a) => put!(to, Value::bool(truth(frame.get(a), runtime)? == wanted)),

        I::Branch(op, a, b, go) => branch!(compare(op, frame.get(a), frame.get(b), runtime)?, go),
        I::BranchNumber(op, a, k, go) => {
            branch!(compare_to_number(op, frame.get(a), frame.constant(k), runtime)?, go)
        }
        I::BranchText(op, a, k, go) => {
            branch!(compare_to_text(op, frame.get(a), frame.constant(k), runtime)?, go)
        }
        I::Test(wanted, a, go) => branch!(truth(frame.get(a), runtime)? == wanted, go),
        I::Keep(when, to, a, go) => {
            let value = present(frame.get(a))?;
            let is_kept = when.holds(value.is_null(), || matches!(truth(value, runtime), Ok(true)));
            if is_kept { put(frame, to, value, go.0) } else { advance(frame, 1) }
        }
        I::Jump(go) => advance(frame, go.0),

        I::Member(to, a, k) => {
            put!(to, access(Primitive::Member, frame.get(a), frame.constant(k), runtime)?)
        }
        I::Index(to, a, b) => {
            put!(to, access(Primitive::Index, frame.get(a), frame.get(b), runtime)?)
        }
        I::Slice(to, list) => put!(to, slice(inputs(frame, list)?, runtime.get())?),
        I::In(to, a, b) => {
            let (a, b) = (present(frame.get(a))?, present(frame.get(b))?);
            put!(to, Value::bool(jsone::contains(runtime.get(), b, a)?))
        }
        I::InSet(to, a, k) => {
            let a = present(frame.get(a))?;
            let set = frame.constant(k);
            let found = jsone::set::usual_contains(set, a)
                .map_or_else(|| jsone::set::contains(runtime.get(), set, a), Ok);
            put!(to, Value::bool(found?))
        }
        I::Interpolate(to, list) => put!(to, interpolate(inputs(frame, list)?, runtime.get())?),
        I::Concatenate(to, list) => put!(to, concatenate(inputs(frame, list)?, runtime.get())?),
        I::Apply(primitive, to, list) => {
            put!(to, side_by_side(inputs(frame, list)?, |all| primitive.apply(runtime.get(), all))?)
        }

        I::Length(function, to, a) => {
            let a = present(frame.get(a))?;
            put!(
                to,
                a.usual_length()
                    .map_or_else(|| function.builtin().call(runtime.get(), &[a], &()), Ok)?
            )
        }
        I::Math1(function, to, a) => {
            let a = frame.get(a);
            put!(to, usual(function.builtin().usual(a, a))?)
        }
        I::Math2(function, to, a, b) => {
            put!(to, usual(function.builtin().usual(frame.get(a), frame.get(b)))?)
        }
        I::Builtin(function, to, list) => put!(
            to,
            side_by_side(inputs(frame, list)?, |all| function.builtin().call(
                runtime.get(),
                all,
                &()
            ))?
        ),

        I::Resource(to, a) => {
            let value = present(frame.get(a))?;
            put!(to, usual(value.resource_name().is_none().then_some(value))?)
        }
        I::Call(..)
        | I::Lookup(..)
        | I::Eval(..)
        | I::Begin(..)
        | I::Next(..)
        | I::Collect(..)
        | I::End(..)
        | I::Report(..)
        | I::Fail(..)
        | I::Wide(..) => Err(Stop::Miss),
    }
}

#[inline(always)]
fn put<'a>(
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    to: Output<u16>,
    value: Value<'a>,
    distance: u16,
) -> Result<(), Stop<'a>> {
    if to.is_result() {
        return Err(Stop::Done(value));
    }
    frame.set(to, value);
    advance(frame, distance)
}

#[inline(always)]
fn advance<'a>(
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    distance: u16,
) -> Result<(), Stop<'a>> {
    frame.advance(distance);
    Ok(())
}

#[inline(always)]
fn jump<'a>(
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    go: Forward<u16>,
) -> Result<(), Stop<'a>> {
    // This keeps a branch a branch. As a conditional move, it would stop the processor from running ahead.
    std::hint::black_box(());
    advance(frame, go.0)
}

#[inline(always)]
fn usual<'a, T>(case: Option<T>) -> Result<T, Stop<'a>> {
    case.ok_or(Stop::Miss)
}

/// An absent input may be a slot that has yet to be filled.
#[inline(always)]
fn present(value: Value<'_>) -> Result<Value<'_>, Stop<'_>> {
    usual(value.is_present().then_some(value))
}

/// The values of `list`, if they are all present.
#[inline(always)]
fn inputs<'f, 'a>(
    frame: &'f mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    list: List<u16>,
) -> Result<Inputs<'f, 'a>, Stop<'a>> {
    usual(frame.present_inputs(list))
}

/// Calls `operation` with `inputs` in a slice, unless there are many.
#[inline(always)]
fn side_by_side<'a>(
    inputs: Inputs<'_, 'a>,
    operation: impl FnOnce(&[Value<'a>]) -> Outcome<Value<'a>>,
) -> Result<Value<'a>, Stop<'a>> {
    let mut values = ArrayVec::<_, 16>::new();
    for value in inputs {
        usual(values.try_push(value).ok())?;
    }
    Ok(operation(&values)?)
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

#[inline(always)]
fn compute<'a>(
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

#[inline(always)]
fn compare<'a>(
    op: Condition,
    a: Value<'a>,
    b: Value<'a>,
    runtime: &mut impl RuntimeSupply<'a>,
) -> Result<bool, Stop<'a>> {
    op.usual(a, b).map_or_else(|| compare_by_rule(op, a, b, runtime), Ok)
}

#[inline(always)]
fn compare_to_number<'a>(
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

#[inline(always)]
fn compare_to_text<'a>(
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

#[inline(always)]
fn truth<'a>(value: Value<'a>, runtime: &mut impl RuntimeSupply<'a>) -> Result<bool, Stop<'a>> {
    match value.usual_truth() {
        Some(truth) => Ok(truth),
        None => Ok(by_rule(Operation::Primitive(Primitive::Truth), value, value, runtime)?
            .as_bool()
            == Some(true)),
    }
}

#[inline(always)]
fn access<'a>(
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
fn slice<'a>(mut inputs: Inputs<'_, 'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
    let mut next = || inputs.next().unwrap_or_default();
    jsone::slice(runtime, next(), next(), next())
}

#[inline(never)]
fn interpolate<'a>(parts: Inputs<'_, 'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
    jsone::interpolate(runtime, parts)
}

#[inline(never)]
fn concatenate<'a>(parts: Inputs<'_, 'a>, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
    apl::concatenate(runtime, parts)
}

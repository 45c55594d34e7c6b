//! What the loop does for each instruction.

use super::frame::{Frame, Inputs, Operands};
use super::loops::Loops;
use super::operators::{
    Stop, access, compare, compare_to_number, compare_to_text, compute, concatenate, interpolate,
    present, slice, truth, usual,
};
use super::scope::ScopeAt;
use super::supply::{RuntimeSupply, SlotSupply};
use crate::{Forward, Instruction, List, Locals, Output, Position};
use arrayvec::ArrayVec;
use exprite_value::{Arithmetic, Outcome, Primitive, Runtime, Value, finite, jsone};

/// Runs the instruction under the cursor, and moves on.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn handle<'a>(
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    runtime: &mut impl RuntimeSupply<'a>,
    loops: &mut Loops<'a>,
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
        I::Call(to, callee, list) => {
            put!(to, call(present(frame.get(callee))?, list, frame, runtime.get())?)
        }

        I::Next(locals, cost, go) => {
            let locals = Locals(locals.0.into()).range();
            let has_round = frame.operands().lend(|registers, _| {
                loops.next(runtime.get(), cost.0.into(), &mut registers[locals])
            })?;
            branch!(!has_round, go)
        }
        I::Collect(a, go) => {
            loops.collect(present(frame.get(a))?)?;
            frame.go_to(Position(frame.position().0 - u32::from(go.0)));
            Ok(())
        }
        I::Lookup(..)
        | I::Eval(..)
        | I::Begin(..)
        | I::End(..)
        | I::Report(..)
        | I::Fail(..)
        | I::Wide(..) => Err(Stop::Miss),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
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

/// The values of `list`, if they are all present.
#[cfg_attr(not(debug_assertions), inline(always))]
fn inputs<'f, 'a>(
    frame: &'f mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    list: List<u16>,
) -> Result<Inputs<'f, 'a>, Stop<'a>> {
    usual(frame.present_inputs(list))
}

/// Calls `operation` with `inputs` in a slice, unless there are many.
#[cfg_attr(not(debug_assertions), inline(always))]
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

/// Calls a function that may look up the names in force.
#[cfg_attr(not(debug_assertions), inline(always))]
fn call<'a>(
    callee: Value<'a>,
    list: List<u16>,
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Stop<'a>> {
    #[inline(never)]
    fn in_scope<'a>(
        operands: &mut Operands<'_, 'a, impl SlotSupply<'a>>,
        position: Position,
        callee: Value<'a>,
        arguments: &[Value<'a>],
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        let bytecode = operands.bytecode();
        operands.lend(|registers, slots| {
            slots.with_variables(|variables| {
                runtime.call(
                    callee,
                    arguments,
                    &ScopeAt::new(bytecode, position, registers, variables),
                )
            })
        })
    }
    let mut arguments = ArrayVec::<_, 8>::new();
    for value in inputs(frame, list)? {
        usual(arguments.try_push(value).ok())?;
    }
    let position = frame.position();
    Ok(in_scope(frame.operands(), position, callee, &arguments, runtime)?)
}

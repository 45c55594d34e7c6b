//! What the loop does for each instruction.

use super::frame::{Frame, Inputs, Operands};
use super::loops::Loops;
use super::operators::{
    Stop, access, call_builtin, compare, compare_to_number, compare_to_text, compute_by_rule,
    concatenate, interpolate, present, slice, truth, usual,
};
use super::scope::ScopeAt;
use super::supply::SlotSupply;
use crate::{Forward, Instruction, Locals, Output, Position};
use arrayvec::ArrayVec;
use exprite_value::{Arithmetic, Runtime, Value, finite, jsone};

/// Runs the instruction under the cursor, and moves on.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn handle<'a>(
    frame: &mut Frame<'_, '_, 'a, impl SlotSupply<'a>>,
    runtime: &mut Runtime<'a>,
    loops: &mut Loops<'a>,
) -> Result<(), Stop<'a>> {
    use Arithmetic::{Add, Divide, Multiply, Power, Remainder, Subtract};
    use Instruction as I;
    macro_rules! put {
        ($to:expr, $value:expr) => {{
            let value = $value;
            put(frame, $to, value, 1, Stop::Done)
        }};
    }
    macro_rules! put_scalar {
        ($to:expr, $value:expr) => {{
            let value = $value;
            put(frame, $to, value, 1, Stop::DoneWithScalar)
        }};
    }
    macro_rules! put_bool {
        ($to:expr, $flag:expr) => {
            put_scalar!($to, Value::bool($flag))
        };
    }
    macro_rules! compute {
        ($op:expr, $to:expr, $a:expr, $b:expr) => {{
            let pair @ [a, b] = frame.pair($a, $b);
            match $op.usual(*a, *b) {
                Some(number) => put_scalar!($to, number),
                None => put!($to, compute_by_rule($op, pair, runtime)?),
            }
        }};
    }
    macro_rules! branch {
        ($is_taken:expr, $go:expr) => {
            if $is_taken { jump(frame, $go) } else { advance(frame, 1) }
        };
    }
    match *frame.instruction() {
        I::Move(to, a) => put!(to, present(*frame.get(a))?),
        I::Set(to, k) => put!(to, *frame.constant(k)),
        I::SetBool(flag, to) => put_bool!(to, flag),

        I::Add(to, a, b) => compute!(Add, to, a, b),
        I::Subtract(to, a, b) => compute!(Subtract, to, a, b),
        I::Multiply(to, a, b) => compute!(Multiply, to, a, b),
        I::Divide(to, a, b) => compute!(Divide, to, a, b),
        I::Remainder(to, a, b) => compute!(Remainder, to, a, b),
        I::Power(to, a, b) => compute!(Power, to, a, b),
        I::Negate(to, a) => {
            put_scalar!(to, usual(frame.get(a).as_double().and_then(|a| finite(-a)))?)
        }

        I::Compare(op, to, a, b) => put_bool!(to, compare(op, frame.pair(a, b), runtime)?),
        I::CompareNumber(op, to, a, k) => {
            put_bool!(to, compare_to_number(op, frame.with_constant(a, k), runtime)?)
        }
        I::CompareText(op, to, a, k) => {
            put_bool!(to, compare_to_text(op, frame.with_constant(a, k), runtime)?)
        }
        I::Truth(wanted, to, a) => put_bool!(to, truth(frame.get(a), runtime)? == wanted),

        I::Branch(op, a, b, go) => branch!(compare(op, frame.pair(a, b), runtime)?, go),
        I::BranchNumber(op, a, k, go) => {
            branch!(compare_to_number(op, frame.with_constant(a, k), runtime)?, go)
        }
        I::BranchText(op, a, k, go) => {
            branch!(compare_to_text(op, frame.with_constant(a, k), runtime)?, go)
        }
        I::Test(wanted, a, go) => branch!(truth(frame.get(a), runtime)? == wanted, go),
        I::Keep(when, to, a, go) => {
            let place = frame.get(a);
            let value = present(*place)?;
            let is_kept = when.holds(value.is_null(), || matches!(truth(place, runtime), Ok(true)));
            if is_kept { put(frame, to, value, go.0, Stop::Done) } else { advance(frame, 1) }
        }
        I::Jump(go) => advance(frame, go.0),

        I::Member(to, a, k) => {
            put!(to, access(frame.with_constant(a, k), runtime, Runtime::member_named)?)
        }
        I::Index(to, a, b) => put!(to, access(frame.pair(a, b), runtime, Runtime::index)?),
        I::Slice(to, list) => put!(to, slice(frame.inputs(list), runtime)?),
        I::In(to, a, b) => {
            let [a, b] = frame.pair(a, b);
            put_bool!(to, jsone::contains(runtime, present(*b)?, present(*a)?)?)
        }
        I::InSet(to, a, k) => {
            let [a, set] = frame.with_constant(a, k);
            put_bool!(to, jsone::set::contains(runtime, *set, present(*a)?)?)
        }
        I::Print(to, a) => {
            let a = *frame.get(a);
            put!(to, if a.as_str().is_some() { a } else { present(jsone::print(runtime, a)?)? })
        }
        I::Interpolate(to, list) => put!(to, interpolate(frame.inputs(list), runtime)?),
        I::Concatenate(to, list) => put!(to, concatenate(frame.inputs(list), runtime)?),
        I::Apply(primitive, to, list) => {
            let mut all = ArrayVec::<_, 16>::new();
            gather(frame.inputs(list), &mut all)?;
            put!(to, primitive.apply(runtime, &all)?)
        }

        I::Length(function, to, a) => {
            let a = *frame.get(a);
            match a.usual_length() {
                Some(length) => put_scalar!(to, length),
                None => put!(to, call_builtin(function, [a], runtime)?),
            }
        }
        I::Math1(function, to, a) => {
            let a = *frame.get(a);
            put_scalar!(to, usual(function.builtin().usual(a, a))?)
        }
        I::Math2(function, to, a, b) => {
            let [a, b] = frame.pair(a, b);
            put_scalar!(to, usual(function.builtin().usual(*a, *b))?)
        }
        I::Builtin1(function, to, a) => put!(to, call_builtin(function, [*frame.get(a)], runtime)?),
        I::Builtin2(function, to, a, b) => {
            let [a, b] = frame.pair(a, b);
            put!(to, call_builtin(function, [*a, *b], runtime)?)
        }
        I::Builtin(function, to, list) => {
            let mut all = ArrayVec::<_, 8>::new();
            gather(frame.inputs(list), &mut all)?;
            put!(to, function.builtin().call(runtime, &all, &())?)
        }

        I::Defined(to, name, a) => {
            let (name, position) = (*frame.constant(name), frame.position());
            let is_set = frame.get(a).is_present();
            put_bool!(
                to,
                is_set
                    || in_scope(frame.operands(), position, |scope| scope.defines(runtime, name))?
            )
        }
        I::Resource(to, a) => {
            let value = present(*frame.get(a))?;
            put!(to, usual(value.resource_name().is_none().then_some(value))?)
        }
        I::Call(to, callee, list) => {
            let callee = present(*frame.get(callee))?;
            let mut arguments = ArrayVec::<_, 8>::new();
            gather(frame.inputs(list), &mut arguments)?;
            let position = frame.position();
            put!(
                to,
                in_scope(frame.operands(), position, |scope| runtime
                    .call(callee, &arguments, scope))?
            )
        }

        I::Next(locals, cost, go) => {
            let locals = Locals(locals.0.into()).range();
            let has_round = frame
                .operands()
                .lend(|registers, _| loops.next(runtime, cost.0.into(), &mut registers[locals]))?;
            branch!(!has_round, go)
        }
        I::Collect(a, go) => {
            loops.collect(present(*frame.get(a))?)?;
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
    done: fn(Value<'a>) -> Stop<'a>,
) -> Result<(), Stop<'a>> {
    if to.is_result() {
        return Err(done(value));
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

/// Puts `inputs` side by side in `values`, unless one is absent or there are too many.
#[cfg_attr(not(debug_assertions), inline(always))]
fn gather<'a, const N: usize>(
    inputs: Inputs<'_, 'a>,
    values: &mut ArrayVec<Value<'a>, N>,
) -> Result<(), Stop<'a>> {
    for value in inputs.iter() {
        usual(values.try_push(present(value)?).ok())?;
    }
    Ok(())
}

/// Lends `work` the names in force at `position`.
#[inline(never)]
fn in_scope<'a, T>(
    operands: &mut Operands<'_, 'a, impl SlotSupply<'a>>,
    position: Position,
    work: impl FnOnce(&ScopeAt<'_, '_, 'a>) -> T,
) -> T {
    let bytecode = operands.bytecode();
    operands.lend(|registers, slots| {
        slots.with_variables(|variables| {
            work(&ScopeAt::new(bytecode, position, registers, variables))
        })
    })
}

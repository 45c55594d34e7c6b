//! What the loop does for each instruction.

use super::frame::Frame;
use super::provider::Provider;
use super::rules::{self, present};
use crate::{Constant, Forward, Input, Instruction, Output};
use exprite_value::{
    Arithmetic, Condition, Runtime, Value, apl, cold_path, finite, jsone, keep_branch,
};

/// Where the loop stands after a handler.
pub(super) enum Flow<'a> {
    Next,
    Done(Value<'a>),
    /// The result is a boolean, a finite number, or a string that has just been charged for.
    DoneUnchecked(Value<'a>),
}

/// Runs the instruction under the cursor, and moves on. It gives none for a miss or a fault.
///
/// Fields stay references until they are needed, so that none has to be kept across a call.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn handle<'a>(frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>) -> Option<Flow<'a>> {
    use Arithmetic::{Add, Divide, Multiply, Power, Remainder, Subtract};
    use Instruction as I;
    macro_rules! put {
        ($to:expr, $value:expr) => {{
            let value = $value;
            put(frame, *$to, value, 1, Flow::Done)
        }};
    }
    macro_rules! put_unchecked {
        ($to:expr, $value:expr) => {{
            let value = $value;
            put(frame, *$to, value, 1, Flow::DoneUnchecked)
        }};
    }
    macro_rules! put_bool {
        ($to:expr, $flag:expr) => {
            put_unchecked!($to, Value::bool($flag))
        };
    }
    // The usual case, or else the rule.
    macro_rules! or {
        ($usual:expr, $by_rule:expr) => {
            match $usual {
                Some(answer) => answer,
                None => $by_rule?,
            }
        };
    }
    macro_rules! compute {
        ($op:ident, $to:expr, $a:expr, $b:expr, $usual:expr) => {{
            let rule = |runtime: &mut Runtime<'a>, a, b| runtime.arithmetic($op, a, b);
            match $usual {
                Some(number) => put_unchecked!($to, number),
                None => put!($to, rules::compute(frame.operands(), *$a, (*$b).into(), rule)?),
            }
        }};
        ($op:ident, $to:expr, $a:expr, constant $k:expr) => {{
            let (a, k) = (frame.one($a)?, frame.constant($k).known_double());
            compute!($op, $to, $a, $k, $op.fast(a, Value::number(k)))
        }};
        ($op:ident, $to:expr, $a:expr, $b:expr) => {{
            let [a, b] = frame.get([$a, $b])?;
            compute!($op, $to, $a, $b, $op.fast(a, b))
        }};
    }
    macro_rules! branch {
        ($go:expr, $is_taken:expr) => {
            if $is_taken { jump(frame, *$go) } else { advance(frame, 1) }
        };
    }
    // Each way to the answer has its own copy of what follows, so that the answer is never stored.
    macro_rules! compare {
        ($then:ident($place:expr), $op:expr, $a:expr, $b:expr, $usual:ident) => {
            match $usual(frame, $op, $a, $b)? {
                Some(holds) => $then!($place, holds),
                None => $then!($place, rules::compare(frame.operands(), *$op, *$a, (*$b).into())?),
            }
        };
    }
    Some(match frame.instruction() {
        I::Move(to, a) => put!(to, present(frame.one(a)?)?),
        I::Set(to, k) => put!(to, frame.constant(k)),
        I::SetBool(flag, to) => put_bool!(to, *flag),

        I::Add(to, a, b) => compute!(Add, to, a, b),
        I::Subtract(to, a, b) => compute!(Subtract, to, a, b),
        I::Multiply(to, a, b) => compute!(Multiply, to, a, b),
        I::Divide(to, a, b) => compute!(Divide, to, a, b),
        I::Remainder(to, a, b) => compute!(Remainder, to, a, b),
        // A power, like `Math1` and `Math2`, makes a call. If that gives no finite number it misses, so
        // that its fields need not be kept for the rule to try too.
        I::Power(to, a, b) => match frame.get([a, b])? {
            [a, b] if a.as_double().and(b.as_double()).is_some() => {
                put_unchecked!(to, Power.fast(a, b)?)
            }
            _ => compute!(Power, to, a, b, None),
        },
        I::AddNumber(to, a, k) => compute!(Add, to, a, constant k),
        I::SubtractNumber(to, a, k) => compute!(Subtract, to, a, constant k),
        I::MultiplyNumber(to, a, k) => compute!(Multiply, to, a, constant k),
        I::DivideNumber(to, a, k) => compute!(Divide, to, a, constant k),
        I::Negate(to, a) => put_unchecked!(to, finite(-frame.one(a)?.as_double()?)?),
        I::Plus(to, a) => put_unchecked!(to, finite(frame.one(a)?.as_double()?)?),

        I::Compare(op, to, a, b) => compare!(put_bool(to), op, a, b, plain_values),
        I::CompareNumber(op, to, a, k) => compare!(put_bool(to), op, a, k, numbers),
        I::CompareText(op, to, a, k) => compare!(put_bool(to), op, a, k, texts),
        I::Truth(wanted, to, a) => put_bool!(to, truth(frame, a)? == *wanted),

        I::Branch(op, a, b, go) => compare!(branch(go), op, a, b, plain_values),
        I::BranchNumber(op, a, k, go) => compare!(branch(go), op, a, k, numbers),
        I::BranchText(op, a, k, go) => compare!(branch(go), op, a, k, texts),
        I::Test(wanted, a, go) => branch!(go, truth(frame, a)? == *wanted),
        I::Keep(when, to, a, go) => {
            let value = present(frame.one(a)?)?;
            let is_kept = match when.usually_keeps(value) {
                Some(is_kept) => is_kept,
                None => rules::keeps(frame.operands(), *when, value),
            };
            if is_kept {
                put(frame, *to, frame.peek(a), go.0, Flow::Done)
            } else {
                advance(frame, 1)
            }
        }
        I::Jump(go) => advance(frame, go.0),

        I::Member(to, a, k) => {
            let field = frame.one(a)?.fast_field(frame.constant(k));
            put!(to, or!(field, rules::member(frame.operands(), *a, *k)))
        }
        I::Index(to, a, b) => {
            let [subject, key] = frame.get([a, b])?;
            put!(to, or!(subject.fast_item(key), rules::index(frame.operands(), *a, *b)))
        }
        I::Slice(to, list) => put!(to, rules::slice(frame.filled()?, *list)?),
        I::In(to, a, b) => {
            let [needle, haystack] = frame.get([a, b])?;
            let is_in = haystack.fast_contains(needle);
            put_bool!(to, or!(is_in, rules::is_in(frame.operands(), *a, *b)))
        }
        I::InSet(to, a, k) => {
            let is_in = jsone::set::fast_contains(frame.constant(k), frame.one(a)?);
            put_bool!(to, or!(is_in, rules::is_in_set(frame.operands(), *a, *k)))
        }
        I::Print(to, a) => {
            let text = Some(frame.one(a)?).filter(|a| a.as_str().is_some());
            put!(to, or!(text, rules::print(frame.operands(), *a)))
        }
        I::Interpolate(to, list) => {
            put_unchecked!(to, rules::join(frame.filled()?, *list, jsone::write_other_part)?)
        }
        I::Concatenate(to, list) => {
            put_unchecked!(to, rules::join(frame.filled()?, *list, apl::write_other_part)?)
        }
        I::Array(to, list) => put!(to, rules::array(frame.filled()?, *list)?),
        I::Record(to, list) => put!(to, rules::record(frame.filled()?, *list)?),
        I::Apply(primitive, to, list) => {
            put!(to, rules::primitive(frame.filled()?, *primitive, *list)?)
        }

        I::Length(function, to, a) => match frame.one(a)?.fast_length() {
            Some(count) => put_unchecked!(to, count),
            None => put!(to, rules::length(frame.operands(), *function, *a)?),
        },
        I::Math1(function, to, a) => match frame.one(a)? {
            a if a.as_double().is_some() => put_unchecked!(to, function.fast(a, a)?),
            _ => put!(to, rules::builtin(frame.operands(), *function, [*a])?),
        },
        I::Math2(function, to, a, b) => match frame.get([a, b])? {
            [a, b] if a.as_double().and(b.as_double()).is_some() => {
                put_unchecked!(to, function.fast(a, b)?)
            }
            _ => put!(to, rules::builtin(frame.operands(), *function, [*a, *b])?),
        },
        I::Math(function, to, list) => put!(to, rules::math(frame.filled()?, *function, *list)?),
        I::ChangeCase(function, to, a) => {
            put!(to, rules::change_case(frame.filled_for([a])?, *function, *a)?)
        }
        I::TextTest(function, to, a, b) => {
            let [text, other] = frame.get([a, b])?;
            match function.fast_text_test(text, other) {
                Some(holds) => put_bool!(to, holds),
                None => put!(to, rules::builtin(frame.operands(), *function, [*a, *b])?),
            }
        }
        I::Substring(function, to, list) => {
            put!(to, rules::substring(frame.filled()?, *function, *list)?)
        }
        I::Builtin1(function, to, a) => {
            put!(to, rules::builtin(frame.filled_for([a])?, *function, [*a])?)
        }
        I::Builtin2(function, to, a, b) => {
            put!(to, rules::builtin(frame.filled_for([a, b])?, *function, [*a, *b])?)
        }
        I::Builtin(function, to, list) => {
            put!(to, rules::builtin_on_list(frame.filled()?, *function, *list)?)
        }
        I::Call(to, callee, list) => {
            let position = frame.position();
            put!(to, rules::call(frame.filled()?, position, *callee, *list)?)
        }

        I::Bound(to, _, a) => put!(to, present(frame.peek(a))?),
        I::Defined(to, name, a) => {
            let (name, position) = (frame.constant(name), frame.position());
            let is_set = frame.peek(a).is_present();
            put_bool!(to, is_set || rules::is_defined(frame.operands(), position, name)?)
        }
        I::Resource(to, a) => {
            put!(to, present(frame.one(a)?).filter(|value| value.resource_name().is_none())?)
        }

        I::Next(locals, cost, go) => {
            branch!(go, !rules::next_round(frame.operands(), *locals, cost.0)?)
        }
        I::Collect(a, go) => {
            rules::collect(frame.filled_for([a])?, *a)?;
            frame.go_back(*go);
            Flow::Next
        }
        I::Lookup(..)
        | I::Eval(..)
        | I::Begin(..)
        | I::End(..)
        | I::Report(..)
        | I::Fail(..)
        | I::Wide(..) => return None,
    })
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn put<'a>(
    frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>,
    mut to: Output<u16>,
    value: Value<'a>,
    distance: u16,
    done: fn(Value<'a>) -> Flow<'a>,
) -> Flow<'a> {
    if to.may_end() {
        let Some(register) = to.plain().filter(|_| value.resource_name().is_some()) else {
            return done(value);
        };
        cold_path();
        to = register;
    }
    frame.set(to, value);
    advance(frame, distance)
}

#[inline(always)]
fn advance<'a>(frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>, distance: u16) -> Flow<'a> {
    frame.advance(distance);
    Flow::Next
}

#[inline(always)]
fn jump<'a>(frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>, go: Forward<u16>) -> Flow<'a> {
    keep_branch();
    advance(frame, go.0)
}

// The usual cases of a comparison. Each gives `None` if reading an input failed, and `Some(None)` if
// the values are not of the usual types.

#[cfg_attr(not(debug_assertions), inline(always))]
fn plain_values<'a>(
    frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>,
    op: &Condition,
    a: &Input<u16>,
    b: &Input<u16>,
) -> Option<Option<bool>> {
    let [a, b] = frame.get([a, b])?;
    Some(op.fast(a, b))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn numbers<'a>(
    frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>,
    op: &Condition,
    a: &Input<u16>,
    k: &Constant<u16>,
) -> Option<Option<bool>> {
    Some(frame.one(a)?.as_double().map(|a| op.on_numbers(a, frame.constant(k).known_double())))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn texts<'a>(
    frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>,
    op: &Condition,
    a: &Input<u16>,
    k: &Constant<u16>,
) -> Option<Option<bool>> {
    Some(frame.one(a)?.fast_sameness_to_text(frame.constant(k)).map(|same| op.on_sameness(same)))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn truth<'a>(frame: &mut Frame<'_, '_, 'a, impl Provider<'a>>, a: &Input<u16>) -> Option<bool> {
    match frame.one(a)?.fast_truth() {
        Some(truth) => Some(truth),
        None => rules::truth(frame.operands(), *a),
    }
}

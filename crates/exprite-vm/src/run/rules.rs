//! What an instruction does beyond its usual case: one call to the rule.
//!
//! These functions are kept out of line, and read the instruction's inputs themselves. That leaves the
//! processor's registers to the loop, which then has few to save when a run starts. Each gives none
//! for a miss, and also for a fault, which it [notes](Operands::note).

use super::frame::Operands;
use super::provider::{Loan, Provider};
use super::scope::ScopeAt;
use crate::{Constant, Input, Keep, List, Locals, Position};
use arrayvec::ArrayVec;
use exprite_value::{
    BuiltinNumber, Condition, FastPath, OtherPartWriter, Outcome, Primitive, Runtime, Value, View,
    jsone,
};

/// An absent input may be a slot that has yet to be filled.
#[inline(always)]
pub(super) fn present(value: Value<'_>) -> Option<Value<'_>> {
    value.is_present().then_some(value)
}

/// What `rule` gives for `inputs`.
#[inline(never)]
fn by_rule<'a, T, const N: usize>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    inputs: [Input<u16>; N],
    rule: impl FnOnce(&mut Runtime<'a>, &[Value<'a>; N]) -> Outcome<T>,
) -> Option<T> {
    apply(operands, inputs, rule)
}

/// The same for an arithmetic `rule`, which the loop should expect not to need.
#[cold]
#[inline(never)]
pub(super) fn compute<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
    b: Input<u16>,
    rule: impl FnOnce(&mut Runtime<'a>, Value<'a>, Value<'a>) -> Outcome<Value<'a>>,
) -> Option<Value<'a>> {
    apply(
        operands,
        [a, b],
        #[inline(always)]
        |runtime, &[a, b]| rule(runtime, a, b),
    )
}

#[inline(always)]
fn apply<'a, T, const N: usize>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    inputs: [Input<u16>; N],
    rule: impl FnOnce(&mut Runtime<'a>, &[Value<'a>; N]) -> Outcome<T>,
) -> Option<T> {
    let (runtime, values) = operands.with_runtime(inputs);
    values.iter().all(|value| value.is_present()).then_some(())?;
    let outcome = rule(runtime, &values);
    operands.note(outcome)
}

/// What `rule` gives for a `list` of up to `N` inputs.
#[inline(never)]
fn by_rule_on_list<'a, const N: usize>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    list: List<u16>,
    rule: impl FnOnce(&mut Runtime<'a>, &[Value<'a>]) -> Outcome<Value<'a>>,
) -> Option<Value<'a>> {
    let (runtime, inputs) = operands.with_list(list);
    let mut values = ArrayVec::<_, N>::new();
    inputs.gather(&mut values)?;
    let outcome = rule(runtime, &values);
    operands.note(outcome)
}

/// Whether `op` holds for `a` and `b`.
#[cold]
#[inline(never)]
pub(super) fn compare<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    op: Condition,
    a: Input<u16>,
    b: Input<u16>,
) -> Option<bool> {
    match present(operands.get(a))?.fast_text_order(operands.get(b)) {
        Some(order) => Some(op.holds(Some(order))),
        None => by_rule(operands, [a, b], move |runtime, &[a, b]| runtime.compare(op, a, b)),
    }
}

#[inline(always)]
pub(super) fn member<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
    name: Constant<u16>,
) -> Option<Value<'a>> {
    by_rule(operands, [a, name.into()], |runtime, &[a, name]| runtime.member_named(a, name))
}

#[inline(always)]
pub(super) fn index<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
    b: Input<u16>,
) -> Option<Value<'a>> {
    by_rule(operands, [a, b], |runtime, &[a, b]| runtime.index(a, b))
}

#[inline(always)]
pub(super) fn is_in<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
    b: Input<u16>,
) -> Option<bool> {
    by_rule(operands, [a, b], |runtime, &[a, b]| jsone::contains(runtime, b, a))
}

#[inline(always)]
pub(super) fn is_in_set<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
    set: Constant<u16>,
) -> Option<bool> {
    by_rule(operands, [a, set.into()], |runtime, &[a, set]| jsone::set::contains(runtime, set, a))
}

#[inline(always)]
pub(super) fn print<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
) -> Option<Value<'a>> {
    present(by_rule(operands, [a], |runtime, &[a]| jsone::print(runtime, a))?)
}

#[inline(never)]
pub(super) fn truth<'a>(
    operands: &Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
) -> Option<bool> {
    Some(operands.dialect().is_truthy(present(operands.get(a))?))
}

#[inline(always)]
pub(super) fn primitive<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    primitive: Primitive,
    list: List<u16>,
) -> Option<Value<'a>> {
    by_rule_on_list::<16>(operands, list, move |runtime, all| primitive.apply(runtime, all))
}

#[inline(never)]
pub(super) fn array<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    list: List<u16>,
) -> Option<Value<'a>> {
    if !operands.list(list).are_present() {
        return primitive(operands, Primitive::Array, list);
    }
    let (runtime, items) = operands.with_list(list);
    let outcome = runtime.array(items.iter());
    operands.note(outcome)
}

#[inline(never)]
pub(super) fn record<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    list: List<u16>,
) -> Option<Value<'a>> {
    if !operands.list(list).are_present() {
        return primitive(operands, Primitive::Record, list);
    }
    let (runtime, inputs) = operands.with_list(list);
    let View::Record(layout) = inputs.iter().next_back()?.view() else { return None };
    let outcome = runtime.whole_record(layout, inputs.iter());
    operands.note(outcome)
}

#[inline(always)]
pub(super) fn builtin_on_list<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    function: BuiltinNumber,
    list: List<u16>,
) -> Option<Value<'a>> {
    by_rule_on_list::<8>(operands, list, move |runtime, all| {
        function.builtin().call(runtime, all, None)
    })
}

/// A pure built-in.
#[inline(always)]
pub(super) fn builtin<'a, const N: usize>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    function: BuiltinNumber,
    inputs: [Input<u16>; N],
) -> Option<Value<'a>> {
    by_rule(operands, inputs, move |runtime, all| function.builtin().call(runtime, all, None))
}

#[inline(never)]
pub(super) fn slice<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    list: List<u16>,
) -> Option<Value<'a>> {
    let [subject, from, to] = operands.list(list).to_array()?;
    let usual = subject.fast_slice(from, to).or_else(|| subject.fast_array_slice(from, to));
    usual.or_else(|| primitive(operands, Primitive::Slice, list))
}

#[inline(never)]
pub(super) fn keeps<'a>(
    operands: &Operands<'_, 'a, impl Provider<'a>>,
    when: Keep,
    value: Value<'_>,
) -> bool {
    when.keeps(value, operands.dialect())
}

/// A built-in whose usual case is a function of several numbers.
#[inline(never)]
pub(super) fn math<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    function: BuiltinNumber,
    list: List<u16>,
) -> Option<Value<'a>> {
    let usual = function.fast_of_several(operands.list(list).iter());
    usual.or_else(|| builtin_on_list(operands, function, list))
}

/// A built-in whose usual case is a length.
#[inline(never)]
pub(super) fn length<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    function: BuiltinNumber,
    a: Input<u16>,
) -> Option<Value<'a>> {
    function.fast_count(operands.get(a)).or_else(|| builtin(operands, function, [a]))
}

/// A built-in whose usual case is a slice of a string.
#[inline(never)]
pub(super) fn substring<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    function: BuiltinNumber,
    list: List<u16>,
) -> Option<Value<'a>> {
    let mut inputs = operands.list(list).iter();
    let (text, from, to) = (inputs.next()?, inputs.next()?, inputs.next());
    drop(inputs);
    text.fast_substring(from, to).or_else(|| builtin_on_list(operands, function, list))
}

/// A built-in whose usual case is a string in another case.
#[inline(never)]
pub(super) fn change_case<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    function: BuiltinNumber,
    a: Input<u16>,
) -> Option<Value<'a>> {
    let (runtime, [text]) = operands.with_runtime([a]);
    let (Some(FastPath::ChangeCase { upper }), Some(text)) =
        (function.builtin().fast_path(1), text.as_text())
    else {
        return builtin(operands, function, [a]);
    };
    let outcome = runtime.change_case(text, upper);
    operands.note(outcome)
}

/// The inputs of `list` as one string.
#[inline(never)]
pub(super) fn join<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    list: List<u16>,
    write_other: impl OtherPartWriter,
) -> Option<Value<'a>> {
    let (runtime, parts) = operands.with_list(list);
    let outcome = runtime.write_parts(parts.iter(), write_other);
    present(operands.note(outcome)?)
}

#[inline(never)]
pub(super) fn is_defined<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    position: Position,
    name: Value<'a>,
) -> Option<bool> {
    let bytecode = operands.bytecode();
    let outcome = operands.lend(|registers, Loan { variables, runtime, .. }| {
        Ok(variables.has_in_data(bytecode.paths_of(position))
            || ScopeAt::new(bytecode, position, registers, variables).defines(runtime, name)?)
    });
    operands.note(outcome)
}

#[inline(never)]
pub(super) fn call<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    position: Position,
    callee: Input<u16>,
    list: List<u16>,
) -> Option<Value<'a>> {
    let callee = present(operands.get(callee))?;
    let mut arguments = ArrayVec::<_, 8>::new();
    operands.list(list).gather(&mut arguments)?;
    let bytecode = operands.bytecode();
    let outcome = operands.lend(|registers, Loan { variables, runtime, .. }| {
        runtime.call(callee, &arguments, &ScopeAt::new(bytecode, position, registers, variables))
    });
    operands.note(outcome)
}

/// Whether the innermost loop has another round.
#[inline(never)]
pub(super) fn next_round<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    locals: Locals<u16>,
    cost: u16,
) -> Option<bool> {
    let outcome = operands.lend(|registers, Loan { runtime, loops, .. }| {
        loops.next(runtime, cost.into(), &mut registers[Locals(locals.0.into()).range()])
    });
    operands.note(outcome)
}

#[inline(never)]
pub(super) fn collect<'a>(
    operands: &mut Operands<'_, 'a, impl Provider<'a>>,
    a: Input<u16>,
) -> Option<()> {
    let value = present(operands.get(a))?;
    let outcome = operands.lend_rest(|Loan { loops, .. }| loops.collect(value));
    operands.note(outcome)
}

//! The plain cases of the instructions that use registers.

use super::direct::{evaluate_apart, interpolate, write};
use super::{Exit, Node, Registers, Variables};
use crate::formula::is_finite;
use crate::{Bytecode, Instr, List, Operand, Reg, Source, Target};
use exprite_value::jsone::set;
use exprite_value::{Comparison, Primitive, SHORT_TEXT, ShortText, Value, same_text};

/// Runs `bytecode` from `pc` for as long as its values are plain.
#[inline(always)]
pub fn resume<'a>(
    bytecode: &Bytecode<'a>,
    variables: impl Variables<'a>,
    mut pc: Target,
    registers: &mut Registers<'a>,
    text: &mut ShortText,
) -> Exit<'a> {
    Frame { bytecode, variables, registers }.dispatch(&mut pc, text).unwrap_or(Exit::Stuck(pc))
}

struct Frame<'f, 'a, V> {
    bytecode: &'f Bytecode<'a>,
    variables: V,
    registers: &'f mut Registers<'a>,
}

impl<'a, V: Variables<'a>> Frame<'_, 'a, V> {
    #[inline(always)]
    fn dispatch(&mut self, pc: &mut Target, text: &mut ShortText) -> Option<Exit<'a>> {
        while let Some(instr) = self.bytecode.code.get(pc.index()) {
            let mut next = Target(pc.0 + 1);
            // Each instruction writes for itself, so that a number or a boolean is never copied as a
            // whole value.
            macro_rules! put {
                ($dst:expr, $value:expr) => {{
                    let value = $value;
                    if $dst == Reg::RESULT {
                        return self.exit_with(value);
                    }
                    *self.registers.get_mut($dst.index())? = value;
                }};
            }
            let mut branch = |holds, yes, no| next = if holds { yes } else { no };
            match *instr {
                Instr::Jump { target } => next = target,
                Instr::Test { when, a, target } => {
                    branch(self.truth(a)? == when, target, Target(pc.0 + 1))
                }
                Instr::Branch { op, a, b, yes, no } => {
                    branch(compare(op, self.value(a)?, self.value(b)?)?, yes, no)
                }
                Instr::BranchNumber { op, a, b, yes, no } => {
                    branch(compare(op, self.value(a)?, Value::Number(b))?, yes, no)
                }
                Instr::BranchText { a, b, same, different } => {
                    branch(
                        compare(Comparison::Equal, self.value(a)?, Value::String(b))?,
                        same,
                        different,
                    );
                }
                Instr::Formula { formula, dst, target, .. } => {
                    if let Some(number) = finite(evaluate_apart(formula, self.variables)) {
                        put!(dst, Value::Number(number));
                        next = target;
                    }
                }
                Instr::Keep { when, dst, a, target } => {
                    let value = self.value(a)?;
                    if when.holds(value.plain_truth()?, matches!(value, Value::Null)) {
                        put!(dst, value);
                        next = target;
                    }
                }
                Instr::Move { dst, a } => put!(dst, self.value(a)?),
                Instr::Arithmetic { op, dst, a, b } => {
                    put!(dst, Value::Number(finite(op.apply(self.number(a)?, self.number(b)?))?));
                }
                Instr::Compare { op, dst, a, b } => {
                    put!(dst, Value::Bool(compare(op, self.value(a)?, self.value(b)?)?))
                }
                Instr::Resource { dst, a } => {
                    put!(
                        dst,
                        self.value(a)
                            .filter(|value| !value.as_str().is_some_and(|s| s.starts_with('@')))?
                    );
                }
                Instr::Text { pieces, .. } => {
                    let written =
                        interpolate(pieces, text, |part, out| write(&self.value(part)?, out));
                    return written.map(|()| Exit::Text);
                }
                Instr::Apply { primitive, dst, operands } => {
                    put!(dst, self.apply(primitive, operands)?)
                }
                Instr::Call { dst, operands } => put!(dst, Value::Number(self.call(operands)?)),
                _ => return None,
            }
            *pc = next;
        }
        Some(Exit::Bool(*pc == Target::TRUE))
    }

    #[inline(always)]
    fn exit_with(&self, value: Value<'a>) -> Option<Exit<'a>> {
        match value {
            Value::Null => Some(Exit::Null),
            Value::Bool(flag) => Some(Exit::Bool(flag)),
            Value::Number(number) => finite(number).map(Exit::Number),
            Value::String(text) if text.len() <= self.bytecode.quick_text_limit as usize => {
                Some(Exit::String(text))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn number(&self, operand: Operand) -> Option<f64> {
        (&self.value(operand)?).number()
    }

    #[inline(always)]
    fn value(&self, operand: Operand) -> Option<Value<'a>> {
        let at_hand = match operand.source() {
            Source::Register(reg) => *self.registers.get(reg.index())?,
            Source::Constant(index) => *self.bytecode.constants.get(index)?,
            Source::Read(index) => match self.variables.in_slot(operand) {
                Some(value) => *value,
                None => follow(self.bytecode, self.variables, index),
            },
        };
        at_hand.is_present().then_some(at_hand)
    }

    #[inline(always)]
    fn truth(&self, operand: Operand) -> Option<bool> {
        self.value(operand)?.plain_truth()
    }

    #[inline(always)]
    fn apply(&self, primitive: Primitive, operands: List) -> Option<Value<'a>> {
        Some(match (primitive, self.bytecode.lists.get(operands.range())?) {
            (Primitive::Not | Primitive::Truth, &[(a, _)]) => {
                Value::Bool(self.truth(a)? == (primitive == Primitive::Truth))
            }
            (Primitive::Index | Primitive::Member, &[(a, _), (b, _)]) => {
                self.value(a)?.plain_item(self.value(b)?)?
            }
            (Primitive::Negate, &[(a, _)]) => Value::Number(-self.number(a)?),
            (Primitive::InSet, &[(a, _), (b, _)]) => {
                Value::Bool(in_set(self.value(a)?, self.value(b)?)?)
            }
            _ => return None,
        })
    }

    /// A call of a built-in that takes numbers to a number.
    #[inline(always)]
    fn call(&self, operands: List) -> Option<f64> {
        let (&(callee, _), arguments) = self.bytecode.lists.get(operands.range())?.split_first()?;
        let Source::Constant(callee) = callee.source() else { return None };
        let Value::Builtin(builtin) = self.bytecode.constants.get(callee)? else { return None };
        let function = builtin.on_numbers(arguments.len())?;
        let mut numbers = [0.0; 3];
        for (number, &(argument, _)) in numbers.iter_mut().zip(arguments) {
            *number = finite(self.number(argument)?)?;
        }
        finite(function(numbers[0], numbers[1], numbers[2]))
    }
}

/// The value of the read at `index`, or absent if it is the machine's to find.
#[inline(never)]
fn follow<'a>(bytecode: &Bytecode<'a>, variables: impl Variables<'a>, index: usize) -> Value<'a> {
    let value = || {
        let read = bytecode.reads.get(index)?;
        let root = variables.root(read)?;
        let Some((last, steps)) = read.steps.split_last() else { return Some(root.value()) };
        let subject = root.walk(steps)?;
        match subject.walk(std::slice::from_ref(last)) {
            Some(found) => Some(found.value()),
            None if bytecode.is_lenient => {
                exprite_value::apl::absent_member(subject.value(), last.key()?)
            }
            None => None,
        }
    };
    value().unwrap_or_default()
}

#[inline(always)]
fn finite(number: f64) -> Option<f64> {
    is_finite(number).then_some(number)
}

#[inline(always)]
fn compare(op: Comparison, a: Value<'_>, b: Value<'_>) -> Option<bool> {
    let same = match (a, b) {
        (Value::Number(a), Value::Number(b)) => return Some(op.apply(a, b)),
        (Value::String(a), Value::String(b)) => (b.len() <= SHORT_TEXT).then(|| same_text(a, b))?,
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Null, other) | (other, Value::Null) => matches!(other, Value::Null),
        _ => a.plain_truth().and(b.plain_truth()).map(|_| false)?,
    };
    Some(same == op.wants_same()?)
}

#[inline]
pub(crate) fn in_set(needle: Value<'_>, set: Value<'_>) -> Option<bool> {
    needle.as_str().is_none_or(|text| text.len() <= SHORT_TEXT).then(|| set::contains(set, needle))
}

//! The plain cases of the instructions that use registers.

use super::direct::{compute_apart, interpolate, write};
use super::{Exit, Node, Registers, Variables};
use crate::formula::is_finite;
use crate::{Bytecode, Instr, List, Operand, Reg, Target};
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
                Instr::Branch { op, a, b, yes, no } => branch(self.compare(op, a, b)?, yes, no),
                Instr::BranchNumber { op, a, b, yes, no } => {
                    branch(self.with(a, |a| compare(op, a, &Value::Number(b)))?, yes, no)
                }
                Instr::BranchText { a, b, same, different } => {
                    let holds =
                        self.with(a, |a| compare(Comparison::Equal, a, &Value::String(b.text())))?;
                    branch(holds, same, different);
                }
                Instr::Formula { formula, dst, target, .. } => {
                    if let Some(number) = finite(compute_apart(formula, || self.variables)) {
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
                    put!(dst, Value::Bool(self.compare(op, a, b)?))
                }
                Instr::Resource { dst, a } => {
                    put!(
                        dst,
                        self.value(a)
                            .filter(|value| !value.as_str().is_some_and(|s| s.starts_with('@')))?
                    );
                }
                Instr::Text { pieces, .. } => {
                    let written = interpolate(pieces, text, |part, out| {
                        self.with(part, |part| write(part, out))
                    });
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

    /// What `take` makes of the value of `operand`, which it sees in place where it can.
    #[inline(always)]
    fn with<T>(&self, operand: Operand, take: impl FnOnce(&Value<'a>) -> Option<T>) -> Option<T> {
        let at_hand = match (operand.slot(), operand.register()) {
            (Some(slot), _) => self.variables.in_slot(slot),
            (_, Some(reg)) => self.registers.get(reg.index()),
            _ => operand.constant().and_then(|index| self.bytecode.constants.get(index)),
        };
        let found;
        take(match at_hand {
            Some(value) if value.is_present() => value,
            _ => {
                found = follow(self.bytecode, &self.variables, operand);
                found.as_ref()?
            }
        })
    }

    #[inline(always)]
    fn value(&self, operand: Operand) -> Option<Value<'a>> {
        self.with(operand, |value| Some(*value))
    }

    #[inline(always)]
    fn number(&self, operand: Operand) -> Option<f64> {
        self.with(operand, |value| value.number())
    }

    #[inline(always)]
    fn truth(&self, operand: Operand) -> Option<bool> {
        self.with(operand, Value::plain_truth)
    }

    #[inline(always)]
    fn compare(&self, op: Comparison, a: Operand, b: Operand) -> Option<bool> {
        self.with(a, |a| self.with(b, |b| compare(op, a, b)))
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
        let Value::Builtin(builtin) = self.bytecode.constants.get(callee.constant()?)? else {
            return None;
        };
        let function = builtin.on_numbers(arguments.len())?;
        let argument = |position: usize| match arguments.get(position) {
            Some(&(argument, _)) => finite(self.number(argument)?),
            None => Some(0.0),
        };
        finite(function(argument(0)?, argument(1)?, argument(2)?))
    }
}

/// The value at the end of the path that `operand` reads, unless it is the machine's to find.
#[inline(never)]
fn follow<'a>(
    bytecode: &Bytecode<'a>,
    variables: &impl Variables<'a>,
    operand: Operand,
) -> Option<Value<'a>> {
    let read = bytecode.reads.get(operand.read()?)?;
    let root = variables.root(read)?;
    let Some((last, steps)) = read.steps.split_last() else {
        return Some(root.value()).filter(|value| value.is_present());
    };
    let subject = root.walk(steps)?;
    match subject.walk(std::slice::from_ref(last)) {
        Some(found) => Some(found.value()),
        None if bytecode.is_lenient => {
            exprite_value::apl::absent_member(subject.value(), last.key()?)
        }
        None => None,
    }
}

#[inline(always)]
fn finite(number: f64) -> Option<f64> {
    is_finite(number).then_some(number)
}

#[inline(always)]
fn compare(op: Comparison, a: &Value<'_>, b: &Value<'_>) -> Option<bool> {
    if let (&Value::Number(a), &Value::Number(b)) = (a, b) {
        return Some(op.apply(a, b));
    }
    let same = match (a, b) {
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

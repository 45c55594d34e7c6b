//! The quick tier: instructions over plain numbers, short strings, booleans and `null`.
//!
//! It needs no arena, budget or error path, so it costs next to nothing to enter. An instruction
//! that meets anything else has no effect here, and the [`Machine`](crate::Machine) carries on from
//! it. What is done here is what every dialect does, and takes time bounded by the program's size.

use crate::{Bytecode, Instr, List, Operand, Read, Reg, Root, Source, StepKind, Target};
use exprite_value::jsone::set;
use exprite_value::{
    Arithmetic, Comparison, Json, JsonMap, Key, Primitive, Value, same_text, write_integer,
};

/// The registers that the quick tier has. An instruction that needs another is left to the machine.
pub type Registers<'a> = [Value<'a>; 4];

/// The longest string that is compared without counting the work.
pub(crate) const SHORT_TEXT: usize = 64;

/// How the quick tier ended.
pub enum Exit<'a> {
    /// With this result, which needs no further checks.
    Bool(bool),
    /// Likewise.
    Number(f64),
    /// Likewise.
    String(&'a str),
    /// With the result in the text buffer.
    Text,
    /// At an instruction that it leaves to the machine.
    Stuck(Target),
}

/// A value where it lies.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Place<'p, 'a> {
    Value(&'p Value<'a>),
    Json(&'a Json),
}

impl<'a> Place<'_, 'a> {
    #[inline(always)]
    fn number(self) -> Option<f64> {
        match self {
            Self::Value(&Value::Number(number)) => Some(number),
            Self::Json(Json::Number(number)) => number.as_f64(),
            _ => None,
        }
    }

    #[inline(always)]
    fn text(self) -> Option<&'a str> {
        match self {
            Self::Value(&Value::String(text)) => Some(text),
            Self::Json(Json::String(text)) => Some(text),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn value(self) -> Value<'a> {
        match self {
            Self::Value(value) => *value,
            Self::Json(json) => json.into(),
        }
    }
}

/// Where the quick tier finds variables.
pub trait Variables<'a>: Copy {
    /// The variable that `operand` is, if that takes no [`Read`].
    fn direct(self, operand: Operand) -> Option<Option<Place<'a, 'a>>>;

    /// The value at the end of `read`.
    fn follow(self, read: &Read<'_>) -> Option<Place<'a, 'a>>;
}

impl<'a> Variables<'a> for &'a [Value<'a>] {
    #[inline(always)]
    fn direct(self, operand: Operand) -> Option<Option<Place<'a, 'a>>> {
        operand.slot().map(|slot| self.get(slot).map(Place::Value))
    }

    #[inline(always)]
    fn follow(self, read: &Read<'_>) -> Option<Place<'a, 'a>> {
        follow_values(self.get(read.slot.index())?, read).map(Place::Value)
    }
}

/// The value at the end of `read` in `slots`, or absent if that is the machine's to find.
pub(crate) fn single_value<'a>(slots: &[Value<'a>], read: &Read<'_>) -> Value<'a> {
    slots
        .get(read.slot.index())
        .and_then(|root| follow_values(root, read))
        .copied()
        .unwrap_or_default()
}

#[inline(never)]
fn follow_values<'v, 'a>(mut value: &'v Value<'a>, read: &Read<'_>) -> Option<&'v Value<'a>> {
    for step in read.steps {
        value = match (&step.kind, value) {
            (StepKind::Field { key, .. }, &Value::Record(record)) => step.find(key, record)?,
            (&StepKind::Item(position), Value::Array(items)) => items.get(position as usize)?,
            _ => return None,
        };
    }
    Some(value)
}

impl<'a> Variables<'a> for &'a JsonMap {
    #[inline(always)]
    fn direct(self, _: Operand) -> Option<Option<Place<'a, 'a>>> {
        None
    }

    #[inline(always)]
    fn follow(self, read: &Read<'_>) -> Option<Place<'a, 'a>> {
        follow_json(self, read).map(Place::Json)
    }
}

#[inline(never)]
fn follow_json<'a>(variables: &'a JsonMap, read: &Read<'_>) -> Option<&'a Json> {
    let Root::Variable(name) = read.root else { return None };
    let mut json = Key::new(name).find_in(variables)?;
    for step in read.steps {
        json = match (&step.kind, json) {
            (StepKind::Field { key, .. }, Json::Object(map)) => key.find_in(map)?,
            (&StepKind::Item(position), Json::Array(items)) => items.get(position as usize)?,
            _ => return None,
        };
    }
    Some(json)
}

/// Runs `bytecode` from its start for as long as its values are plain.
#[inline(always)]
pub fn run<'a, V: Variables<'a>>(
    bytecode: &Bytecode<'a>,
    variables: V,
    registers: &mut Registers<'a>,
    text: &mut String,
) -> Exit<'a> {
    let mut pc = Target(0);
    let mut frame = Frame { bytecode, variables, registers };
    frame.dispatch(&mut pc, text).unwrap_or(Exit::Stuck(pc))
}

struct Frame<'f, 'a, V> {
    bytecode: &'f Bytecode<'a>,
    variables: V,
    registers: &'f mut Registers<'a>,
}

/// Every method gives `None` for a case that is the machine's.
impl<'a, V: Variables<'a>> Frame<'_, 'a, V> {
    #[inline(always)]
    fn dispatch(&mut self, pc: &mut Target, text: &mut String) -> Option<Exit<'a>> {
        let code = &*self.bytecode.code;
        while let Some(instr) = code.get(pc.index()) {
            let mut next = Target(pc.0 + 1);
            macro_rules! write {
                ($dst:expr, $kind:ident($value:expr)) => {{
                    let (dst, value) = ($dst, $value);
                    if dst == Reg::RESULT {
                        return Some(Exit::$kind(value));
                    }
                    *self.registers.get_mut(dst.index())? = Value::$kind(value);
                }};
            }
            macro_rules! copy {
                ($dst:expr, $value:expr) => {{
                    let (dst, value) = ($dst, $value);
                    if dst == Reg::RESULT {
                        return self.exit_with(value);
                    }
                    *self.registers.get_mut(dst.index())? = value;
                }};
            }
            match *instr {
                Instr::Arithmetic { op, dst, a, b } => {
                    write!(dst, Number(finite(compute(op, self.number(a)?, self.number(b)?))?));
                }
                Instr::FusedLeft { inner, outer, dst, a, b, c } => {
                    let left = finite(compute(inner, self.number(a)?, self.number(b)?))?;
                    write!(dst.widen(), Number(finite(compute(outer, left, self.number(c)?))?));
                }
                Instr::FusedRight { inner, outer, dst, a, b, c } => {
                    let right = finite(compute(inner, self.number(b)?, self.number(c)?))?;
                    write!(dst.widen(), Number(finite(compute(outer, self.number(a)?, right))?));
                }
                Instr::Compare { op, dst, a, b } => write!(dst, Bool(self.compare(op, a, b)?)),
                Instr::Branch { op, when, a, b, target } => {
                    if self.compare(op, a, b)? == when {
                        next = target;
                    }
                }
                Instr::Test { when, a, target } => {
                    if self.value(a)?.plain_truth()? == when {
                        next = target;
                    }
                }
                Instr::Jump { target } => next = target,
                Instr::Move { dst, a } => copy!(dst, self.value(a)?),
                Instr::Keep { when, dst, a, target } => {
                    let value = self.value(a)?;
                    if when.holds(value.plain_truth()?, matches!(value, Value::Null)) {
                        copy!(dst, value);
                        next = target;
                    }
                }
                Instr::Resource { dst, a } => {
                    let names_none =
                        |value: &Value<'_>| !value.as_str().is_some_and(|s| s.starts_with('@'));
                    copy!(dst, self.value(a).filter(names_none)?);
                }
                Instr::Apply { primitive: Primitive::Text, dst: Reg::RESULT, operands } => {
                    return self.interpolate(operands, text);
                }
                Instr::Apply { primitive, dst, operands } => {
                    copy!(dst, self.apply(primitive, operands)?);
                }
                _ => return None,
            }
            *pc = next;
        }
        Some(Exit::Bool(*pc == Target::TRUE))
    }

    #[inline(always)]
    fn place(&self, operand: Operand) -> Option<Place<'_, 'a>> {
        if let Some(variable) = self.variables.direct(operand) {
            return variable;
        }
        match operand.source() {
            Source::Constant(index) => self.bytecode.constants.get(index).map(Place::Value),
            Source::Register(reg) => self.registers.get(reg.index()).map(Place::Value),
            Source::Read(index) => self.variables.follow(self.bytecode.reads.get(index)?),
        }
    }

    #[inline(always)]
    fn number(&self, operand: Operand) -> Option<f64> {
        self.place(operand)?.number()
    }

    #[inline(always)]
    fn value(&self, operand: Operand) -> Option<Value<'a>> {
        Some(self.place(operand)?.value()).filter(|value| value.is_present())
    }

    #[inline(always)]
    fn compare(&self, op: Comparison, a: Operand, b: Operand) -> Option<bool> {
        let (a, b) = (self.place(a)?, self.place(b)?);
        if let (Some(a), Some(b)) = (a.number(), b.number()) {
            return Some(op.apply(a, b));
        }
        if let (Some(a), Some(b)) = (a.text(), b.text()) {
            return Some(same_short_text(a, b)? == op.wants_same()?);
        }
        Some(same_plain_value(a.value(), b.value())? == op.wants_same()?)
    }

    #[inline(always)]
    fn exit_with(&self, value: Value<'a>) -> Option<Exit<'a>> {
        match value {
            Value::Bool(flag) => Some(Exit::Bool(flag)),
            Value::Number(number) => finite(number).map(Exit::Number),
            Value::String(text) if text.len() <= self.bytecode.quick_text_limit as usize => {
                Some(Exit::String(text))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn apply(&self, primitive: Primitive, operands: List) -> Option<Value<'a>> {
        Some(match (primitive, self.bytecode.lists.get(operands.range())?) {
            (Primitive::Not, &[(a, _)]) => Value::Bool(!self.value(a)?.plain_truth()?),
            (Primitive::Truth, &[(a, _)]) => Value::Bool(self.value(a)?.plain_truth()?),
            (Primitive::Negate, &[(a, _)]) => Value::Number(-self.number(a)?),
            (Primitive::InSet, &[(a, _), (b, _)]) => {
                Value::Bool(in_set(self.value(a)?, self.value(b)?)?)
            }
            _ => return None,
        })
    }

    #[inline(always)]
    fn interpolate(&self, parts: List, out: &mut String) -> Option<Exit<'a>> {
        out.clear();
        for &(part, _) in self.bytecode.lists.get(parts.range())? {
            let place = self.place(part)?;
            let text = place.text();
            if out.len() + text.map_or(INTEGER_DIGITS, str::len)
                > self.bytecode.quick_text_limit as usize
            {
                return None;
            }
            match (text, place.value()) {
                (Some(text), _) => out.push_str(text),
                (_, Value::Number(number)) if write_integer(number, out) => {}
                _ => return None,
            }
        }
        Some(Exit::Text)
    }
}

/// The most bytes that `write_integer` writes.
const INTEGER_DIGITS: usize = 17;

#[inline(always)]
fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}

#[inline(always)]
fn compute(op: Arithmetic, a: f64, b: f64) -> f64 {
    op.apply(a, b)
}

#[inline(always)]
pub(crate) fn same_short_text(a: &str, b: &str) -> Option<bool> {
    (b.len() <= SHORT_TEXT).then(|| same_text(a, b))
}

/// Equality of plain values that are not both numbers or both strings.
#[inline]
pub(crate) fn same_plain_value(a: Value<'_>, b: Value<'_>) -> Option<bool> {
    match (a, b) {
        (Value::Absent, _) | (_, Value::Absent) => None,
        (Value::Bool(a), Value::Bool(b)) => Some(a == b),
        (Value::Null, other) | (other, Value::Null) => Some(matches!(other, Value::Null)),
        _ => a.plain_truth().and(b.plain_truth()).map(|_| false),
    }
}

#[inline]
pub(crate) fn in_set(needle: Value<'_>, set: Value<'_>) -> Option<bool> {
    needle.as_str().is_none_or(|text| text.len() <= SHORT_TEXT).then(|| set::contains(set, needle))
}

//! The one loop that runs a row.
//!
//! Each instruction handles its usual case inline. Anything else is a miss: a slot that has not been
//! filled yet, an uncommon type, a rare instruction. A miss takes one [general step](super::general),
//! and the loop carries on.

use super::frame::{Bases, Cursor, Frame};
use super::general::{Machine, Progress};
use super::variables::Variables;
use crate::{Bytecode, Failure, Forward, Instruction, List, Output};
use arrayvec::ArrayVec;
use exprite_value::{Arithmetic, Fault, Outcome, Runtime, Scope, Value, apl, finite, jsone};

/// The registers that every run gets without asking. Few programs need more.
const FEW_REGISTERS: usize = 4;

/// The levels of nesting that one more interpreter on the stack counts as.
const INTERPRETER_LEVELS: usize = 8;

impl<'a> Bytecode<'a> {
    /// Runs it, and gives a result that is fit to hand to the host.
    #[inline(always)]
    pub fn run(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let value = if self.register_count() <= FEW_REGISTERS {
            interpret(self, &mut [Value::ABSENT; FEW_REGISTERS], variables, runtime)?
        } else {
            self.run_with(&[], variables, runtime)?
        };
        Ok(runtime.finish(value)?)
    }

    /// Runs it as the body of a formula, which is called with `arguments` from `caller`.
    pub fn call(
        &self,
        name: &str,
        arguments: &[Value<'a>],
        caller: &dyn Scope<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        runtime.spend(self.cost())?;
        self.run_within(name, arguments, &mut Variables::of_formula(caller), runtime)
    }

    /// Runs it inside another run, on behalf of the function `name`.
    pub(super) fn run_within(
        &self,
        name: &str,
        arguments: &[Value<'a>],
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        runtime.nested_by(INTERPRETER_LEVELS, |runtime| {
            self.run_with(arguments, variables, runtime).map_err(|failure| {
                let location = self.locate(&failure);
                failure.within(name, &location)
            })
        })
    }

    /// Runs it with `arguments` in its first registers, and leaves its result unchecked.
    #[inline(never)]
    pub fn run_with(
        &self,
        arguments: &[Value<'a>],
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, Failure> {
        let mut on_stack = [Value::ABSENT; 4 * FEW_REGISTERS];
        let registers = match on_stack.get_mut(..self.register_count()) {
            Some(registers) => registers,
            None => {
                let mut registers = runtime.room_for(self.register_count())?;
                registers.resize(self.register_count(), Value::ABSENT);
                registers.into_bump_slice_mut()
            }
        };
        registers.iter_mut().zip(arguments).for_each(|(register, argument)| *register = *argument);
        interpret(self, registers, variables, runtime)
    }
}

#[inline(never)]
fn interpret<'a>(
    bytecode: &Bytecode<'a>,
    registers: &mut [Value<'a>],
    variables: &mut Variables<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Failure> {
    let mut cursor = Cursor::new(bytecode);
    let mut bases = Bases::default();
    let mut loops = None;
    loop {
        let mut frame = Frame::new(&mut bases, bytecode, registers, variables.slots());
        let trouble = loop {
            match usual_step(cursor.instruction(), &frame, runtime) {
                Ok(Effect::Write(to, value, _)) if to.is_result() => return Ok(value),
                Ok(Effect::Write(to, value, distance)) => {
                    frame.set(to, value);
                    cursor.advance(distance);
                }
                Ok(Effect::Advance(distance)) => cursor.advance(distance),
                Err(trouble) => break trouble,
            }
        };
        let position = cursor.position();
        if matches!(trouble, Trouble::Miss)
            && loops.is_none()
            && variables.fill_slots(bytecode, position, runtime)?
        {
            continue;
        }
        let mut machine =
            Machine { bytecode, position, registers, variables, runtime, loops: &mut loops };
        match trouble {
            Trouble::Fault(fault) => return Err(machine.failure(fault)),
            Trouble::Miss => match machine.step()? {
                Progress::GoTo(position) => cursor.go_to(position),
                Progress::Done(value) => return Ok(value),
            },
        }
    }
}

/// What an instruction does.
enum Effect<'a> {
    /// Writes a value, and advances by this many instructions.
    Write(Output<u16>, Value<'a>, u16),
    Advance(u16),
}

/// Why an instruction has no [`Effect`] yet.
enum Trouble {
    Miss,
    Fault(Box<Fault>),
}

impl From<Box<Fault>> for Trouble {
    #[inline(always)]
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

#[inline(always)]
fn usual<T>(case: Option<T>) -> Result<T, Trouble> {
    case.ok_or(Trouble::Miss)
}

/// An absent input may be a slot that has yet to be filled.
#[inline(always)]
fn present(value: Value<'_>) -> Result<Value<'_>, Trouble> {
    usual(value.is_present().then_some(value))
}

#[inline(always)]
fn truth(value: Value<'_>, runtime: &Runtime<'_>) -> Result<bool, Trouble> {
    value.usual_truth().map_or_else(|| Ok(runtime.settings.dialect.is_truthy(present(value)?)), Ok)
}

#[inline(always)]
fn branch<'a>(is_taken: bool, go: Forward<u16>) -> Result<Effect<'a>, Trouble> {
    Ok(Effect::Advance(if is_taken { go.0 } else { 1 }))
}

/// The values of `list`, if they are all present.
#[inline(always)]
fn parts<'a>(
    frame: &Frame<'_, 'a>,
    list: List<u16>,
) -> Result<impl ExactSizeIterator<Item = Value<'a>>, Trouble> {
    let values = frame.list(list);
    usual(values.clone().all(Value::is_present).then_some(values))
}

/// Calls `operation` with the values of `list`, if they are few and all present.
#[inline(always)]
fn with_values<'a>(
    frame: &Frame<'_, 'a>,
    list: List<u16>,
    operation: impl FnOnce(&[Value<'a>]) -> Outcome<Value<'a>>,
) -> Result<Value<'a>, Trouble> {
    let mut values = ArrayVec::<_, 16>::new();
    for value in frame.list(list) {
        usual(values.try_push(present(value)?).ok())?;
    }
    Ok(operation(&values)?)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn usual_step<'a>(
    instruction: &Instruction<u16>,
    frame: &Frame<'_, 'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Effect<'a>, Trouble> {
    use Instruction as I;
    let get = |input| frame.get::<u16>(input);
    let compute = |op: Arithmetic, a, b| usual(op.usual(get(a), get(b)));
    let doubles = |a, k| usual(get(a).as_double().zip(frame.constant(k).as_double()));
    let sameness = |a, k| usual(get(a).usual_sameness_to_text(usual(frame.constant(k).as_str())?));
    let (to, value) = match *instruction {
        I::Move(to, a) => (to, present(get(a))?),
        I::Set(to, k) => (to, frame.constant(k)),

        I::Add(to, a, b) => match compute(Arithmetic::Add, a, b) {
            Ok(sum) => (to, sum),
            Err(_) => (to, runtime.append(usual(get(a).as_text())?, usual(get(b).as_text())?)?),
        },
        I::Subtract(to, a, b) => (to, compute(Arithmetic::Subtract, a, b)?),
        I::Multiply(to, a, b) => (to, compute(Arithmetic::Multiply, a, b)?),
        I::Divide(to, a, b) => (to, compute(Arithmetic::Divide, a, b)?),
        I::Remainder(to, a, b) => (to, compute(Arithmetic::Remainder, a, b)?),
        I::Power(to, a, b) => (to, compute(Arithmetic::Power, a, b)?),
        I::Negate(to, a) => (to, usual(finite(-usual(get(a).as_double())?))?),

        I::Compare(op, to, a, b) => (to, Value::bool(usual(op.usual(get(a), get(b)))?)),
        I::CompareNumber(op, to, a, k) => {
            (to, doubles(a, k).map(|(a, k)| Value::bool(op.on_numbers(a, k)))?)
        }
        I::CompareText(op, to, a, k) => (to, Value::bool(op.on_sameness(sameness(a, k)?))),
        I::Truth(wanted, to, a) => (to, Value::bool(truth(get(a), runtime)? == wanted)),

        I::Branch(op, a, b, go) => return branch(usual(op.usual(get(a), get(b)))?, go),
        I::BranchNumber(op, a, k, go) => {
            return branch(doubles(a, k).map(|(a, k)| op.on_numbers(a, k))?, go);
        }
        I::BranchText(op, a, k, go) => return branch(op.on_sameness(sameness(a, k)?), go),
        I::Test(wanted, a, go) => return branch(truth(get(a), runtime)? == wanted, go),
        I::Keep(when, to, a, go) => {
            let value = present(get(a))?;
            let is_kept = when.holds(value.is_null(), || runtime.settings.dialect.is_truthy(value));
            return Ok(if is_kept { Effect::Write(to, value, go.0) } else { Effect::Advance(1) });
        }
        I::Jump(go) => return branch(true, go),

        I::Member(to, a, k) => (to, usual(get(a).usual_item(frame.constant(k)))?),
        I::Index(to, a, b) => (to, usual(get(a).usual_item(get(b)))?),
        I::Slice(to, list) => {
            let mut operands = frame.list(list);
            let mut next = || present(usual(operands.next())?);
            (to, jsone::slice(runtime, next()?, next()?, next()?)?)
        }
        I::In(to, a, b) => {
            (to, Value::bool(jsone::contains(runtime, present(get(b))?, present(get(a))?)?))
        }
        I::InSet(to, a, k) => {
            (to, Value::bool(jsone::set::contains(runtime, frame.constant(k), present(get(a))?)?))
        }
        I::Interpolate(to, list) => (to, jsone::interpolate(runtime, parts(frame, list)?)?),
        I::Concatenate(to, list) => (to, apl::concatenate(runtime, parts(frame, list)?)?),
        I::Apply(primitive, to, list) => {
            (to, with_values(frame, list, |values| primitive.apply(runtime, values))?)
        }

        I::Length(_, to, a) => (to, jsone::length(runtime, present(get(a))?)?),
        I::Math1(function, to, a) => (to, usual(function.builtin().usual(get(a), get(a)))?),
        I::Math2(function, to, a, b) => (to, usual(function.builtin().usual(get(a), get(b)))?),
        I::Builtin(function, to, list) => {
            (to, with_values(frame, list, |values| function.builtin().call(runtime, values, &()))?)
        }

        I::Resource(to, a) => {
            let value = present(get(a))?;
            (to, usual(value.resource_name().is_none().then_some(value))?)
        }
        I::Call(..)
        | I::Lookup(..)
        | I::Eval(..)
        | I::Begin(..)
        | I::Next(..)
        | I::Collect(..)
        | I::End(..)
        | I::Fail(..)
        | I::Wide(..) => return Err(Trouble::Miss),
    };
    Ok(Effect::Write(to, value, 1))
}

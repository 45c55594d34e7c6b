//! One instruction in full: any types, any operands, the wide form, and the place of a fault.

use super::loops::Loops;
use super::scope::ScopeAt;
use super::variables::Variables;
use crate::code::Operand;
use crate::failure::malformed_bytecode;
use crate::{Bytecode, Failure, Input, Instruction, Position};

use exprite_value::jsone::Iteration;
use exprite_value::{Fault, Outcome, Runtime, Value};
use smallvec::SmallVec;

/// How deep a device lets `eval()` call `eval()`. Past this it returns its argument.
const EVAL_DEPTH: u8 = 5;

/// A run, paused at one instruction.
pub(super) struct Machine<'m, 'v, 'a> {
    pub bytecode: &'m Bytecode<'a>,
    pub position: Position,
    pub registers: &'m mut [Value<'a>],
    pub variables: &'m mut Variables<'v, 'a>,
    pub runtime: &'m mut Runtime<'a>,
    pub loops: &'m mut Loops<'a>,
}

/// Where a run stands after one instruction.
pub(super) enum Progress<'a> {
    GoTo(Position),
    Done(Value<'a>),
}

/// What an instruction gives: a value for its output, if it writes one, and whether it jumps.
type Effect<'a> = (Option<Value<'a>>, bool);

impl<'a> Machine<'_, '_, 'a> {
    /// Runs the instruction.
    #[inline(never)]
    pub fn step(&mut self) -> Result<Progress<'a>, Failure> {
        let instruction = self.bytecode.instruction(self.position);
        let mut inputs = SmallVec::<[_; 16]>::new();
        self.bytecode.each_input(instruction, |input| inputs.push(self.at_hand(input)));
        let (output, target) = instruction.destinations(self.position);
        if !inputs.iter().all(|value| value.is_present()) && !only_peeks(instruction) {
            self.read_slots(instruction, &mut inputs)?;
        }
        let verdict = match instruction.operation() {
            Some(operation) => operation
                .apply(self.runtime, &inputs)
                .map(|value| (Some(value), value.as_bool() == Some(true))),
            None => self.control(instruction, &inputs),
        };
        let (value, jumps) = verdict.map_err(|fault| self.failure(fault))?;
        if let (Some(output), Some(value)) = (output, value) {
            let register = output.register().filter(|_| !self.loops.end_the_run());
            let Some(register) = register else { return Ok(Progress::Done(value)) };
            self.registers[register.index()] = value;
        }
        Ok(Progress::GoTo(target.filter(|_| jumps).unwrap_or(Position(self.position.0 + 1))))
    }

    #[inline]
    fn at_hand(&self, input: Input) -> Value<'a> {
        match input.operand() {
            Some(Operand::Register(register)) => self.registers[register.index()],
            Some(Operand::Constant(index)) => self.bytecode.constants()[index],
            Some(Operand::Slot(slot)) => self.variables.slots()[slot.index()],
            None => Value::ABSENT,
        }
    }

    /// Reads the path of each input whose slot is empty, in order.
    fn read_slots(
        &mut self,
        instruction: Instruction,
        values: &mut [Value<'a>],
    ) -> Result<(), Failure> {
        let bytecode = self.bytecode;
        let mut reads = bytecode.reads_of(self.position);
        let mut values = values.iter_mut();
        let mut empty = SmallVec::<[_; 4]>::new();
        bytecode.each_input(instruction, |input| {
            let read =
                matches!(input.operand(), Some(Operand::Slot(_))).then(|| reads.next()).flatten();
            empty.extend(values.next().filter(|value| !value.is_present()).zip(read));
        });
        for (value, (number, path)) in empty {
            let read = self.variables.read(path, self.runtime);
            *value = read.map_err(|fault| self.loops.placed(Failure::of_read(fault, number)))?;
        }
        Ok(())
    }

    /// Runs an instruction that is more than an operation on its inputs.
    fn control(&mut self, instruction: Instruction, inputs: &[Value<'a>]) -> Outcome<Effect<'a>> {
        let a = inputs.first().copied().unwrap_or_default();
        let scope = ScopeAt::new(self.bytecode, self.position, self.registers, self.variables);
        let value = match instruction {
            Instruction::Jump(_) => return Ok((None, true)),
            Instruction::Keep(when, ..) => {
                let is_kept = when.keeps(a, self.runtime.settings.dialect);
                return Ok((is_kept.then_some(a), is_kept));
            }
            Instruction::Begin(kind, ..) => {
                self.loops.begin(self.runtime, kind, a, inputs[1])?;
                return Ok((None, false));
            }
            Instruction::Next(locals, cost, _) => {
                let locals = &mut self.registers[locals.range()];
                return Ok((None, !self.loops.next(self.runtime, cost.0, locals)?));
            }
            Instruction::Collect(..) => return self.loops.collect(a).map(|()| (None, true)),
            Instruction::End(_) => self.loops.end(self.runtime)?,
            Instruction::Fail(index) => {
                return Err(self
                    .bytecode
                    .fault(index)
                    .cloned()
                    .map_or_else(malformed_bytecode, Box::new));
            }
            Instruction::Call(..) => self.runtime.call(a, &inputs[1..], &scope)?,
            Instruction::Lookup(..) | Instruction::Bound(..) => {
                scope.read(self.runtime, a.as_str().unwrap_or_default())?
            }
            Instruction::Defined(..) => Value::bool(scope.defines(self.runtime, a)?),
            Instruction::Resource(..) => {
                self.bytecode.environment().constants.resolve(self.runtime, a)?
            }
            Instruction::Eval(..) => self.eval(a)?,
            Instruction::SetBool(flag, _) => Value::bool(flag),
            Instruction::Move(..) | Instruction::Set(..) | Instruction::Report(..) => a,
            _ => return Err(malformed_bytecode()),
        };
        Ok((Some(value), false))
    }

    fn eval(&mut self, template: Value<'a>) -> Outcome<Value<'a>> {
        if self.variables.eval_depth >= EVAL_DEPTH {
            return Ok(template);
        }
        let environment = self.bytecode.environment();
        let compiled =
            (environment.compile)(environment, template, self.runtime).map_err(|failure| {
                let location = failure.location().cloned().unwrap_or_default();
                failure.within("eval()", &location)
            })?;
        self.variables.eval_depth += 1;
        let result = compiled.run_within("eval()", &[], self.variables, self.runtime);
        self.variables.eval_depth -= 1;
        result
    }

    /// The loops in progress, outermost first.
    pub fn loops(&self) -> &[Iteration<'a>] {
        self.loops.as_slice()
    }

    /// `fault`, placed at the instruction.
    #[cold]
    fn failure(&self, fault: Box<Fault>) -> Failure {
        self.loops.placed(Failure::of_instruction(fault, self.position))
    }
}

/// Whether `instruction` looks at its slot without reading the variable, which may not be set.
#[inline(always)]
pub(super) fn only_peeks(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::Defined(..))
}

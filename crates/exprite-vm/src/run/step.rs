//! One instruction in full: any types, any operands, the wide form, and the place of a fault.

use super::slow_paths::Interrupt;
use super::state::{Cursor, State};
use crate::failure::malformed_bytecode;
use crate::{Failure, Goal, Input, Instruction, Locals, Operand, Position};
use exprite_value::jsone::Iteration;
use exprite_value::{NameUse, Operation, Outcome, Value};
use smallvec::SmallVec;

/// How deep a device lets `eval()` call `eval()`. Past this it returns its argument.
const EVAL_DEPTH: u8 = 5;

/// Where a run stands after one instruction.
pub(super) enum Progress<'a> {
    GoTo(Position),
    Done(Value<'a>),
}

/// What an instruction gives: a value for its output, if it writes one, and whether it jumps.
type Effect<'a> = (Option<Value<'a>>, bool);

impl<'a> State<'_, '_, 'a> {
    /// Fills the slots of the instruction at `cursor` from the event, and says whether that was all
    /// that it lacked. Most misses end here.
    #[inline(never)]
    pub fn try_quick_fill(&mut self, cursor: Cursor<'_>) -> bool {
        let paths = self.bytecode().paths_of(cursor.position(self.bytecode()));
        self.with_variables(
            #[inline(always)]
            |variables, runtime| variables.fill_from_event(paths, runtime.settings),
        )
    }

    /// Handles any other miss of the instruction at `position`, or places its fault.
    #[inline(never)]
    pub fn recover(&mut self, interrupt: Interrupt, position: Position) -> Option<Progress<'a>> {
        let progress = match interrupt {
            Interrupt::Fault(fault) => Err(self.placed(Failure::of_instruction(fault, position))),
            Interrupt::Miss => match self.fill_slots(position) {
                Ok(true) => Ok(Progress::GoTo(position)),
                Ok(false) => self.step(position),
                Err(failure) => Err(failure),
            },
        };
        progress.map_err(|failure| *self.failure() = Some(failure)).ok()
    }

    /// Fills the instruction's empty slots in order, up to one that cannot be kept. Says whether there
    /// were any, and all are filled now.
    #[inline]
    fn fill_slots(&mut self, position: Position) -> Result<bool, Failure> {
        let reads = self.bytecode().reads_of(position);
        let filled = self.with_variables(
            #[inline(always)]
            |variables, runtime| {
                let mut has_filled = false;
                for (number, path) in reads {
                    if !variables.slots()[path.slot().index()].is_present() {
                        let value =
                            variables.fill(path, runtime).map_err(|fault| (fault, number))?;
                        if !value.is_present() {
                            return Ok(false);
                        }
                        has_filled = true;
                    }
                }
                Ok(has_filled)
            },
        );
        filled.or_else(|(fault, number)| match self.bytecode().instruction(position) {
            Instruction::Defined(..) => Ok(false),
            _ => Err(self.placed(Failure::of_read(fault, number))),
        })
    }

    /// Runs the instruction at `position`.
    #[inline(never)]
    pub fn step(&mut self, position: Position) -> Result<Progress<'a>, Failure> {
        let instruction = self.bytecode().instruction(position);
        let inputs = self.inputs(instruction, position)?;
        let effect = self.effect(instruction, position, &inputs);
        let (value, jumps) =
            effect.map_err(|fault| self.placed(Failure::of_instruction(fault, position)))?;
        let (output, target) = instruction.destinations(position);
        if let (Some(output), Some(value)) = (output, value) {
            let is_last = self.goal() == Goal::OneValue && self.loops().0.as_slice().is_empty();
            let register = output.register().filter(|_| !is_last);
            let Some(register) = register else { return Ok(Progress::Done(value)) };
            self.registers()[register.index()] = value;
        }
        Ok(Progress::GoTo(target.filter(|_| jumps).unwrap_or(Position(position.0 + 1))))
    }

    /// The values of the inputs, with the path of each empty slot read in order.
    fn inputs(
        &mut self,
        instruction: Instruction,
        position: Position,
    ) -> Result<SmallVec<[Value<'a>; 16]>, Failure> {
        let bytecode = self.bytecode();
        let mut inputs = SmallVec::<[Input; 16]>::new();
        // `Defined` asks about its variable, and must not fail for lack of it.
        let only_peeks = matches!(instruction, Instruction::Defined(..));
        bytecode.each_input(instruction, |input| inputs.push(input));
        let mut reads = bytecode.reads_of(position);
        let mut values = SmallVec::with_capacity(inputs.len());
        for input in inputs {
            values.push(match input.operand().ok_or_else(malformed_bytecode)? {
                Operand::Register(register) => self.registers()[register.index()],
                Operand::Constant(index) => bytecode.constants()[index],
                Operand::Slot(offset) => {
                    let (number, path) = reads.next().ok_or_else(malformed_bytecode)?;
                    match self.variables().slots()[bytecode.slot(offset).index()] {
                        value if value.is_present() || only_peeks => value,
                        _ => self
                            .with_variables(|variables, runtime| variables.read(path, runtime))
                            .map_err(|fault| self.placed(Failure::of_read(fault, number)))?,
                    }
                }
            });
        }
        Ok(values)
    }

    fn effect(
        &mut self,
        instruction: Instruction,
        position: Position,
        inputs: &[Value<'a>],
    ) -> Outcome<Effect<'a>> {
        use Instruction as I;
        let a = inputs.first().copied().unwrap_or_default();
        let environment = self.bytecode().environment();
        let (scope, runtime) = self.scope_at(position);
        let value = match instruction {
            I::Move(..) | I::Set(..) | I::Report(..) => a,
            I::SetBool(flag, _) => Value::bool(flag),
            I::Jump(_) => return Ok((None, true)),
            I::Keep(when, ..) => {
                let is_kept = when.keeps(a, runtime.settings.dialect);
                return Ok((is_kept.then_some(a), is_kept));
            }
            I::Call(..) => runtime.call(a, &inputs[1..], &scope)?,
            I::Lookup(usage, ..) => scope.read(runtime, a, usage)?,
            I::Bound(..) => scope.read(runtime, a, NameUse::Value)?,
            I::Defined(..) => Value::bool(scope.defines(runtime, a)?),
            I::Resource(..) => environment.constants.resolve(runtime, a)?,
            I::Eval(..) => self.eval(a)?,
            I::Begin(kind, ..) => {
                let (loops, runtime) = self.loops();
                loops.begin(runtime, kind, a, inputs[1])?;
                return Ok((None, false));
            }
            I::Next(locals, cost, _) => return Ok((None, !self.start_round(locals, cost.0)?)),
            I::Collect(..) => {
                let (loops, runtime) = self.loops();
                return loops.collect(runtime, a).map(|()| (None, true));
            }
            I::End(_) => {
                let (loops, runtime) = self.loops();
                loops.end(runtime)?
            }
            I::Fail(index) => {
                let fault = self.bytecode().fault(index).cloned();
                return Err(fault.map_or_else(malformed_bytecode, Box::new));
            }
            crate::operations!() | I::Wide(..) => {
                let operation: Operation =
                    instruction.operation().ok_or_else(malformed_bytecode)?;
                let value = operation.apply(runtime, inputs)?;
                return Ok((Some(value), value.as_bool() == Some(true)));
            }
        };
        Ok((Some(value), false))
    }

    /// Pays `cost` for a round of the innermost loop, and sets its `locals`. Says whether there is one.
    #[inline(always)]
    pub fn start_round(&mut self, locals: Locals, cost: u32) -> Outcome<bool> {
        let (loops, runtime) = self.loops();
        let round = loops.next(runtime, cost)?;
        Ok(round.map(|values| self.registers()[locals.range()].copy_from_slice(&values)).is_some())
    }

    fn eval(&mut self, template: Value<'a>) -> Outcome<Value<'a>> {
        if self.variables().eval_depth >= EVAL_DEPTH {
            return Ok(template);
        }
        let environment = self.bytecode().environment();
        let compiled =
            (environment.compile)(environment, template, self.runtime()).map_err(|failure| {
                let location = failure.location().cloned().unwrap_or_default();
                failure.within("eval()", &location)
            })?;
        self.with_variables(|variables, runtime| {
            variables.eval_depth += 1;
            let result = compiled.run_within("eval()", &[], variables, runtime);
            variables.eval_depth -= 1;
            result
        })
    }

    /// `failure`, with the round that each loop has reached.
    #[cold]
    fn placed(&mut self, Failure { fault, site }: Failure) -> Failure {
        Failure { fault: Iteration::within(self.loops().0.as_slice(), fault), site }
    }
}

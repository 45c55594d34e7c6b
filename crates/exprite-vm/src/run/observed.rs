//! A run that shows its reports to an observer. It takes only general steps, so the interpreter's
//! loop knows nothing of it.

use super::general::{Machine, Progress};
use super::loops::Loops;
use super::variables::Variables;
use crate::code::{Bytecode, Instruction, Position};
use crate::failure::Failure;
use exprite_value::jsone::Iteration;
use exprite_value::{Runtime, Value};

impl<'a> Bytecode<'a> {
    /// Runs it as [`run`](Self::run) does. At each `Report`, `observe` gets the probe's number, the
    /// value, and the loops in progress.
    pub fn run_observed(
        &self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
        mut observe: impl FnMut(usize, Value<'a>, &[Iteration<'a>]),
    ) -> Result<Value<'a>, Failure> {
        let mut machine = Machine {
            bytecode: self,
            position: Position(0),
            registers: &mut vec![Value::ABSENT; self.register_count()],
            variables,
            runtime,
            loops: &mut Loops::default(),
        };
        loop {
            let progress = machine.step()?;
            if let Instruction::Report(to, _, probe) = self.instruction(machine.position) {
                let value = match (&progress, to.register()) {
                    (Progress::Done(value), _) => *value,
                    (_, to) => to.map_or(Value::ABSENT, |to| machine.registers[to.index()]),
                };
                observe(probe.0 as usize, value, machine.loops());
            }
            match progress {
                Progress::GoTo(position) => machine.position = position,
                Progress::Done(value) => return Ok(machine.runtime.finish(value)?),
            }
        }
    }
}

//! The dispatch loop that gives every instruction its meaning.

use crate::frame::Frame;
use crate::{Bytecode, Failure, Inputs, Instr, Keep, List, Operand, Reg, Site, Target};
use exprite_value::jsone::Iteration;
use exprite_value::{Arithmetic, Comparison, Fault, Outcome, Primitive, Record, Runtime, Value};
use smallvec::SmallVec;

/// How deep a device lets `eval()` call `eval()`. Past this it returns its argument.
const EVAL_DEPTH: u8 = 5;

/// The levels of nesting that one more machine on the stack counts as.
const MACHINE_LEVELS: usize = 8;

const INLINE_REGISTERS: usize = 8;

type Ran<T> = Result<T, Box<Failure>>;

/// One run of a program.
pub struct Machine<'m, 'a> {
    frame: Frame<'m, 'a>,
    runtime: &'m mut Runtime<'a>,
    loops: Vec<Iteration<'a>>,
    /// Room for a long list of operands.
    arguments: bumpalo::collections::Vec<'a, Value<'a>>,
    /// The instruction that is running.
    pc: usize,
    result: Value<'a>,
    eval_depth: u8,
}

/// Not an instruction: the result has been written.
const DONE: Target = Target(Target::FALSE.0 - 1);

impl<'a> Machine<'_, 'a> {
    /// Runs `bytecode` from `start`, with its first registers set to `preset`.
    #[inline]
    pub fn run(
        bytecode: &Bytecode<'a>,
        inputs: &Inputs<'_, 'a>,
        runtime: &mut Runtime<'a>,
        start: Target,
        preset: &[Value<'a>],
    ) -> Ran<Value<'a>> {
        Self::run_at_depth(bytecode, inputs, runtime, start, preset, 0)
    }

    /// Runs `bytecode` as part of another run, with `arguments` in its first registers.
    pub fn call(
        bytecode: &Bytecode<'a>,
        inputs: &Inputs<'_, 'a>,
        runtime: &mut Runtime<'a>,
        arguments: &[Value<'a>],
        what: impl FnOnce() -> String,
    ) -> Outcome<Value<'a>> {
        runtime.spend(bytecode.cost)?;
        runtime.nested_by(MACHINE_LEVELS, |runtime| {
            Self::run(bytecode, inputs, runtime, Target(0), arguments)
                .map_err(|failure| failure.within(what()))
        })
    }

    fn run_at_depth(
        bytecode: &Bytecode<'a>,
        inputs: &Inputs<'_, 'a>,
        runtime: &mut Runtime<'a>,
        start: Target,
        preset: &[Value<'a>],
        eval_depth: u8,
    ) -> Ran<Value<'a>> {
        let mut inline = [Value::Absent; INLINE_REGISTERS];
        let registers = match bytecode.registers as usize {
            ..=INLINE_REGISTERS => &mut inline[..],
            count => {
                let mut registers = runtime.room_for(count)?;
                registers.resize(count, Value::Absent);
                registers.into_bump_slice_mut()
            }
        };
        registers.iter_mut().zip(preset).for_each(|(register, value)| *register = *value);
        let frame = Frame { bytecode, inputs, registers };
        let arguments = bumpalo::collections::Vec::new_in(&runtime.arena.bump);
        let (loops, pc, result) = (Vec::new(), start.index(), Value::Absent);
        Machine { frame, runtime, arguments, loops, pc, result, eval_depth }.dispatch()
    }

    fn dispatch(&mut self) -> Ran<Value<'a>> {
        let code = &*self.frame.bytecode.code;
        while let Some(instr) = code.get(self.pc) {
            self.pc = self.step(instr)?.index();
        }
        Ok(if self.pc == DONE.index() {
            self.result
        } else {
            Value::Bool(self.pc == Target::TRUE.index())
        })
    }

    /// Runs `instr`, and says where to go next.
    #[inline(always)]
    fn step(&mut self, instr: &Instr<'a>) -> Ran<Target> {
        let (dst, value) = match *instr {
            Instr::Move { dst, a } => (dst, self.get(a)),
            Instr::Arithmetic { op, dst, a, b } => {
                let (a, b) = (self.get(a)?, self.get(b)?);
                if matches!((op, a), (Arithmetic::Add, Value::String(_))) {
                    return self.append(dst, a, b);
                }
                (dst, self.attempt(|runtime| runtime.arithmetic(op, a, b)))
            }
            Instr::Formula { .. } => return Ok(self.next()),
            Instr::Compare { op, dst, a, b } => {
                let (a, b) = (self.get(a)?, self.get(b)?);
                (dst, self.attempt(|runtime| runtime.compare(op, a, b)).map(Value::Bool))
            }
            Instr::Branch { op, a, b, yes, no } => {
                let (a, b) = (self.get(a)?, self.get(b)?);
                return self.branch(op, a, b, yes, no);
            }
            Instr::BranchNumber { op, a, b, yes, no } => {
                let a = self.get(a)?;
                return self.branch(op, a, Value::Number(b), yes, no);
            }
            Instr::BranchText { a, b, same, different } => {
                let a = self.get(a)?;
                return self.branch(Comparison::Equal, a, Value::String(b.text()), same, different);
            }
            Instr::Test { when, a, target } => {
                let truth = self.runtime.settings.dialect.is_truthy(self.get(a)?);
                return Ok(if truth == when { target } else { self.next() });
            }
            Instr::Keep { when, dst, a, target } => return self.keep(when, dst, a, target),
            Instr::Jump { target } => return Ok(target),
            Instr::Apply { primitive, dst, operands } => (dst, self.apply(primitive, operands)),
            Instr::Text { operands, .. } => (Reg::RESULT, self.apply(Primitive::Text, operands)),
            Instr::Record { dst, shape, operands } => (dst, self.record(shape, operands)),
            Instr::Call { dst, operands } => (dst, self.call_function(operands)),
            Instr::Resource { dst, a } => (dst, self.resource(a)),
            Instr::Eval { dst, a } => (dst, self.eval(a)),
            Instr::Begin { .. }
            | Instr::Next { .. }
            | Instr::Collect { .. }
            | Instr::End { .. } => return self.step_loop(instr),
            Instr::Fail { fault } => {
                let fault = self.frame.bytecode.faults[fault as usize].clone();
                return Err(self.fail(fault, self.site()));
            }
        };
        Ok(self.write(dst, value?, self.next()))
    }

    #[inline(always)]
    fn next(&self) -> Target {
        Target(self.pc as u32 + 1)
    }

    /// Sets `dst`, and says to go to `then`, unless that ends the run.
    #[inline(always)]
    fn write(&mut self, dst: Reg, value: Value<'a>, then: Target) -> Target {
        if dst == Reg::RESULT {
            self.result = value;
            return DONE;
        }
        self.frame.registers[dst.index()] = value;
        then
    }

    #[inline(always)]
    fn get(&mut self, operand: Operand) -> Ran<Value<'a>> {
        match self.frame.at_hand(operand) {
            Some(&value) => Ok(value),
            None => self.frame.read(self.runtime, operand),
        }
    }

    fn site(&self) -> Site<'a> {
        self.frame.bytecode.sites[self.pc]
    }

    #[cold]
    fn fail(&self, fault: Fault, site: Site<'_>) -> Box<Failure> {
        Failure::at(fault, site, self.frame.bytecode.source)
    }

    /// Runs `operation`, and places its fault at the running instruction.
    #[inline(always)]
    fn attempt<T>(&mut self, operation: impl FnOnce(&mut Runtime<'a>) -> Outcome<T>) -> Ran<T> {
        operation(self.runtime).map_err(|fault| self.fail(*fault, self.site()))
    }

    #[inline(always)]
    fn branch(
        &mut self,
        op: Comparison,
        a: Value<'a>,
        b: Value<'a>,
        yes: Target,
        no: Target,
    ) -> Ran<Target> {
        Ok(if self.attempt(|runtime| runtime.compare(op, a, b))? { yes } else { no })
    }

    /// `dst = text + last`, and the additions to `dst` that follow, built as one string. Building
    /// each in turn would take quadratic time.
    #[inline(never)]
    fn append(&mut self, mut dst: Reg, text: Value<'a>, mut last: Value<'a>) -> Ran<Target> {
        let mut parts = SmallVec::<[_; 8]>::from_slice(&[text]);
        while self.runtime.settings.dialect.appends(last) {
            parts.push(last);
            match self.frame.bytecode.code.get(self.pc + 1) {
                Some(&Instr::Arithmetic { op: Arithmetic::Add, dst: next, a, b })
                    if dst != Reg::RESULT
                        && a == dst.into()
                        && b != a
                        && [dst, Reg::RESULT].contains(&next) =>
                {
                    (self.pc, dst) = (self.pc + 1, next);
                    last = self.get(b)?;
                }
                _ => {
                    let text = self.attempt(|runtime| Primitive::Text.apply(runtime, &parts))?;
                    return Ok(self.write(dst, text, self.next()));
                }
            }
        }
        let sum = self.attempt(|runtime| {
            let text = Primitive::Text.apply(runtime, &parts)?;
            runtime.arithmetic(Arithmetic::Add, text, last)
        });
        Ok(self.write(dst, sum?, self.next()))
    }

    fn keep(&mut self, when: Keep, dst: Reg, a: Operand, target: Target) -> Ran<Target> {
        let value = self.get(a)?;
        let truthy = self.runtime.settings.dialect.is_truthy(value);
        let is_kept = when.holds(truthy, matches!(value, Value::Null));
        Ok(if is_kept { self.write(dst, value, target) } else { self.next() })
    }

    /// Calls `operation` with the values of `list`.
    #[inline(always)]
    fn with_values(
        &mut self,
        list: List,
        operation: impl FnOnce(&Frame<'_, 'a>, &mut Runtime<'a>, &[Value<'a>]) -> Outcome<Value<'a>>,
    ) -> Ran<Value<'a>> {
        let operands = &self.frame.bytecode.lists[list.range()];
        let mut few = [Value::Absent; 4];
        let values = match few.get_mut(..operands.len()) {
            Some(few) => few,
            None => {
                if self.arguments.len() < operands.len() {
                    self.runtime.reserve(
                        2 * size_of::<Value<'_>>() * (operands.len() - self.arguments.len()),
                    )?;
                    self.arguments.resize(operands.len().max(16), Value::Absent);
                }
                &mut self.arguments[..operands.len()]
            }
        };
        for (value, &(operand, _)) in values.iter_mut().zip(operands) {
            match self.frame.at_hand(operand) {
                Some(found) => *value = *found,
                None => *value = self.frame.read(self.runtime, operand)?,
            }
        }
        operation(&self.frame, self.runtime, values)
            .map_err(|fault| self.frame.fail_in_list(*fault, self.pc, list, values))
    }

    fn apply(&mut self, primitive: Primitive, list: List) -> Ran<Value<'a>> {
        self.with_values(list, |_, runtime, values| primitive.apply(runtime, values))
    }

    fn record(&mut self, shape: Record<'a>, list: List) -> Ran<Value<'a>> {
        self.with_values(list, |_, runtime, values| runtime.fill_record(shape, values))
    }

    fn call_function(&mut self, list: List) -> Ran<Value<'a>> {
        let origin = self.site().origin;
        self.with_values(list, |frame, runtime, values| {
            runtime.call(values[0], &values[1..], &frame.scope(origin))
        })
    }

    fn resource(&mut self, a: Operand) -> Ran<Value<'a>> {
        let value = self.get(a)?;
        let Some(name) = value.as_str().filter(|name| name.starts_with('@')) else {
            return Ok(value);
        };
        self.attempt(|runtime| runtime.scan(name.len()))?;
        Ok(self.frame.inputs.host.constant(name).unwrap_or(value))
    }

    fn eval(&mut self, a: Operand) -> Ran<Value<'a>> {
        let template = self.get(a)?;
        if self.eval_depth >= EVAL_DEPTH {
            return Ok(template);
        }
        let (inputs, depth) = (self.frame.inputs, self.eval_depth + 1);
        self.attempt(|runtime| {
            runtime.nested_by(MACHINE_LEVELS, |runtime| {
                let result = inputs.host.compile(template, runtime).and_then(|bytecode| {
                    Self::run_at_depth(&bytecode, inputs, runtime, Target(0), &[], depth)
                });
                result.map_err(|failure| failure.within("`eval()`".to_owned()))
            })
        })
    }

    fn step_loop(&mut self, instr: &Instr<'a>) -> Ran<Target> {
        const INSIDE: &str = "the compiler puts these between `Begin` and `End`";
        let next = self.next();
        let target = match *instr {
            Instr::Begin { kind, subject, initial } => {
                let (subject, initial) = (self.get(subject)?, self.get(initial)?);
                Iteration::begin(self.runtime, kind, subject, initial).map(|iteration| {
                    self.loops.push(iteration);
                    next
                })
            }
            Instr::Next { variables, cost, target } => {
                self.attempt(|runtime| runtime.spend(cost as usize))?;
                self.loops.last_mut().expect(INSIDE).advance(self.runtime).map(|round| {
                    let Some(values) = round else { return target };
                    self.frame.registers[variables.index()..][..3].copy_from_slice(&values);
                    next
                })
            }
            Instr::Collect { a, target } => {
                let value = self.get(a)?;
                self.loops.last_mut().expect(INSIDE).collect(value).map(|()| target)
            }
            Instr::End { dst } => {
                self.loops.pop().expect(INSIDE).end(self.runtime).map(|v| self.write(dst, v, next))
            }
            _ => Ok(next),
        };
        target.map_err(|fault| self.fail(*fault, self.site()))
    }
}

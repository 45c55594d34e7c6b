//! The instructions, over one chunk of rows.

use super::Job;
use super::lanes::{Lanes, Plane, Register, Types, compute, finite, plane};
use super::mask::Mask;
use crate::formula::{Cell, Formula};
use crate::{Instr, Keep, List, Operand, Reg, Source, Target};
use exprite_value::{Arithmetic, Comparison, Primitive, Value};

/// The registers and scratch space for running a job's chunks.
pub(super) struct Chunk<'j, 'a> {
    operands: Operands<'j, 'a>,
    result: Register<'a>,
    /// For each instruction, the rows that have jumped to it. Empty if the job is not vectorised.
    arrivals: Vec<Mask>,
    /// No row has jumped past this instruction.
    furthest: usize,
    /// For operands that are not in memory as a plane of numbers already.
    spares: [Plane; 2],
    /// Where results are computed.
    output: Plane,
    /// Those of a formula; empty until there is one.
    cells: Vec<Plane>,
    staging: Register<'a>,
}

/// The right side of a comparison.
enum Right<'a> {
    Operand(Operand),
    Constant(Value<'a>),
}

struct Operands<'j, 'a> {
    job: Job<'j, 'a>,
    registers: Vec<Register<'a>>,
    start: usize,
    len: usize,
}

impl<'a> Operands<'_, 'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lanes<'l>(&'l self, operand: Operand, spare: &'l mut Plane) -> Lanes<'l, 'a> {
        let spare = &mut spare.0[..self.len];
        let read = match operand.source() {
            Source::Register(reg) => return self.registers[reg.index()].lanes(self.len),
            Source::Constant(index) => {
                return Lanes::repeat(self.job.bytecode.constants[index], spare);
            }
            Source::Read(index) => &self.job.bytecode.reads[index],
        };
        match self.job.column(read.slot) {
            Some(column) => Lanes::of_column(column, self.start, spare),
            _ => Lanes::repeat(self.job.inputs.follow(read).unwrap_or_default(), spare),
        }
    }
}

impl<'j, 'a> Chunk<'j, 'a> {
    pub fn new(job: Job<'j, 'a>, vectorize: bool) -> Self {
        let count = |count: usize| if vectorize { count } else { 0 };
        let registers =
            (0..count(job.bytecode.registers as usize)).map(|_| Register::new()).collect();
        Self {
            operands: Operands { job, registers, start: 0, len: 0 },
            result: Register::new(),
            arrivals: vec![Mask::NONE; count(job.bytecode.code.len())],
            furthest: 0,
            spares: [plane(), plane()],
            output: plane(),
            cells: Vec::new(),
            staging: Register::new(),
        }
    }

    /// The results of `len` rows from `start`, and the rows that are left to the machine.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run(&mut self, start: usize, len: usize) -> (Lanes<'_, 'a>, Mask) {
        (self.operands.start, self.operands.len, self.furthest) = (start, len, 0);
        for register in self.operands.registers.iter_mut().chain([&mut self.result]) {
            register.types = Types::default();
        }
        let mut rows = Mask::first(len);
        let code = &self.operands.job.bytecode.code;
        for (pc, instr) in code.iter().enumerate().take(self.arrivals.len()) {
            rows = rows | std::mem::take(&mut self.arrivals[pc]);
            if !rows.is_empty() {
                rows = self.step(instr, rows);
            } else if pc >= self.furthest {
                break;
            }
        }
        (self.result.lanes(len), Mask::first(len) & !self.result.types.plain())
    }

    /// Runs `instr` for `rows`, and gives those that go on to the next instruction.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, instr: &Instr<'a>, rows: Mask) -> Mask {
        let (test, yes, no) = match *instr {
            Instr::Formula { formula, dst, target, .. } => {
                let done = rows & self.formula(formula);
                let going_on = self.write_numbers(dst, done);
                self.jump(target, going_on);
                return rows & !done;
            }
            Instr::Arithmetic { op, dst, a, b } => return self.arithmetic(op, dst, a, b, rows),
            Instr::Compare { op, dst, a, b } => {
                let holds = self.compare(op, a, Right::Operand(b), rows);
                return self.write(dst, &holds, rows);
            }
            Instr::Branch { op, a, b, yes, no } => {
                (self.compare(op, a, Right::Operand(b), rows), yes, no)
            }
            Instr::BranchNumber { op, a, b, yes, no } => {
                (self.compare(op, a, Right::Constant(Value::Number(b)), rows), yes, no)
            }
            Instr::BranchText { a, b, same, different } => (
                self.compare(Comparison::Equal, a, Right::Constant(Value::String(b.text())), rows),
                same,
                different,
            ),
            Instr::Test { when, a, target } => {
                let truth = self.truth(a, rows);
                let taken = if when { truth.flags } else { !truth.flags };
                self.jump(target, truth.types.boolean & taken);
                return truth.types.boolean & !taken;
            }
            Instr::Jump { target } => (Lanes::booleans(rows, rows), target, target),
            Instr::Move { dst, a } => return self.copy(dst, a, rows),
            Instr::Keep { when, dst, a, target } => return self.keep(when, dst, a, target, rows),
            Instr::Resource { dst, a } => {
                let lanes = self.operands.lanes(a, &mut self.spares[0]);
                let named =
                    (rows & lanes.types.text).filter(|row| lanes.texts.get(row).starts_with('@'));
                return self.copy(dst, a, rows & !named);
            }
            Instr::Apply { primitive, dst, operands } => {
                return self.apply(primitive, dst, operands, rows);
            }
            _ => return Mask::NONE,
        };
        self.jump(yes, test.types.boolean & test.flags);
        self.jump(no, test.types.boolean & !test.flags);
        Mask::NONE
    }

    /// Leaves the result of `formula` in the output, and gives the rows in which that stands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn formula(&mut self, formula: &Formula<'_>) -> Mask {
        let (job, len, mut rows) = (self.operands.job, self.operands.len, Mask::ALL);
        self.cells.resize_with(Cell::ALL.len(), plane);
        for (cell, constant) in self.cells.iter_mut().zip(formula.constants) {
            if cell.0[0].to_bits() != constant.to_bits() {
                cell.0.fill(constant);
            }
        }
        // A column of numbers is read where it lies, in place of its cell.
        let mut columns = [None; Cell::ALL.len()];
        for (position, input) in (Cell::CONSTANTS..).zip(formula.inputs) {
            let spare = &mut self.cells[position].0[..len];
            let lanes = match job.column(input.slot) {
                Some(column) => {
                    columns[position] =
                        column.numbers().map(|numbers| &numbers[self.operands.start..][..len]);
                    Lanes::of_column(column, self.operands.start, spare)
                }
                None => Lanes::repeat(
                    job.inputs.slots.get(input.slot.index()).copied().unwrap_or_default(),
                    spare,
                ),
            };
            rows = rows & lanes.types.number;
        }
        let mut first = true;
        for term in formula.terms {
            let side = |at: usize| {
                let cell = term.operands[at] as usize;
                columns[cell].unwrap_or(&self.cells[cell].0[..len])
            };
            let sides = [side(0), side(1), side(2)];
            term.kernel.add_to_all(&mut self.output.0, first, term.scale, sides);
            first = term.ends.is_some();
            if let Some(cell) = term.ends {
                std::mem::swap(&mut self.output, &mut self.cells[cell as usize]);
            }
        }
        rows & finite(&self.output.0[..len])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn arithmetic(&mut self, op: Arithmetic, dst: Reg, a: Operand, b: Operand, rows: Mask) -> Mask {
        let [first, second] = &mut self.spares;
        let (a, b) = (self.operands.lanes(a, first), self.operands.lanes(b, second));
        let out = &mut self.output.0[..self.operands.len];
        compute(op, a.numbers, b.numbers, out);
        let rows = rows & a.types.number & b.types.number & finite(out);
        self.write_numbers(dst, rows)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn compare(&mut self, op: Comparison, a: Operand, b: Right<'a>, rows: Mask) -> Lanes<'a, 'a> {
        let [first, second] = &mut self.spares;
        let b = match b {
            Right::Operand(b) => self.operands.lanes(b, second),
            Right::Constant(b) => Lanes::repeat(b, &mut second.0[..self.operands.len]),
        };
        self.operands.lanes(a, first).compare(op, &b, rows)
    }

    fn truth(&mut self, a: Operand, rows: Mask) -> Lanes<'a, 'a> {
        let lanes = self.operands.lanes(a, &mut self.spares[0]);
        Lanes::booleans(rows & lanes.types.plain(), lanes.truth(rows))
    }

    fn keep(&mut self, when: Keep, dst: Reg, a: Operand, target: Target, rows: Mask) -> Mask {
        let lanes = self.operands.lanes(a, &mut self.spares[0]);
        let rows = rows & lanes.types.plain();
        let kept = match when {
            Keep::Truthy => lanes.truth(rows),
            Keep::Falsy => !lanes.truth(rows),
            Keep::NotNull => !lanes.types.null,
        };
        let going_on = self.copy(dst, a, rows & kept);
        self.jump(target, going_on);
        rows & !kept
    }

    fn apply(&mut self, primitive: Primitive, dst: Reg, operands: List, rows: Mask) -> Mask {
        let bytecode = self.operands.job.bytecode;
        let lanes = match (primitive, &bytecode.lists[operands.range()]) {
            (Primitive::Truth, &[(a, _)]) => self.truth(a, rows),
            (Primitive::Not, &[(a, _)]) => {
                let truth = self.truth(a, rows);
                Lanes { flags: !truth.flags, ..truth }
            }
            (Primitive::InSet, &[(a, _), (set, _)]) => {
                let Source::Constant(set) = set.source() else { return Mask::NONE };
                self.operands.lanes(a, &mut self.spares[0]).in_set(bytecode.constants[set], rows)
            }
            (Primitive::Negate, &[(a, _)]) => {
                let lanes = self.operands.lanes(a, &mut self.spares[0]);
                self.output
                    .0
                    .iter_mut()
                    .zip(lanes.numbers)
                    .for_each(|(out, number)| *out = -number);
                let finite = finite(lanes.numbers);
                let rows = rows & lanes.types.number & finite;
                return self.write_numbers(dst, rows);
            }
            _ => return Mask::NONE,
        };
        self.write(dst, &lanes, rows)
    }

    fn copy(&mut self, dst: Reg, a: Operand, mut rows: Mask) -> Mask {
        let lanes = self.operands.lanes(a, &mut self.spares[0]);
        if dst == Reg::RESULT {
            // A result must be finite, and within the budget.
            let limit = self.operands.job.bytecode.quick_text_limit as usize;
            let finite = finite(lanes.numbers);
            let long = (rows & lanes.types.text).filter(|row| lanes.texts.get(row).len() > limit);
            rows = rows & (finite | !lanes.types.number) & !long;
            self.result.write(&lanes, rows);
            return Mask::NONE;
        }
        // The source may be another register.
        rows = rows & lanes.types.plain();
        self.staging.write(&lanes, rows);
        self.operands.registers[dst.index()].write(&self.staging.lanes(self.operands.len), rows);
        rows
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&mut self, dst: Reg, lanes: &Lanes<'_, 'a>, rows: Mask) -> Mask {
        let rows = rows & lanes.types.plain();
        self.operands.registers.get_mut(dst.index()).unwrap_or(&mut self.result).write(lanes, rows);
        rows & Mask::all_if(dst != Reg::RESULT)
    }

    /// Writes the output.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_numbers(&mut self, dst: Reg, rows: Mask) -> Mask {
        let register = self.operands.registers.get_mut(dst.index()).unwrap_or(&mut self.result);
        register.take_numbers(&mut self.output, rows);
        rows & Mask::all_if(dst != Reg::RESULT)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn jump(&mut self, target: Target, rows: Mask) {
        match self.arrivals.get_mut(target.index()) {
            _ if rows.is_empty() => {}
            Some(arrivals) => {
                *arrivals = *arrivals | rows;
                self.furthest = self.furthest.max(target.index());
            }
            None => self
                .result
                .write(&Lanes::booleans(rows, Mask::all_if(target == Target::TRUE)), rows),
        }
    }
}

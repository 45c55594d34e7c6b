//! The loop that runs the instructions over one chunk of rows.
//!
//! Each instruction runs once, under a mask of the rows that have reached it. Its [kernel](super::kernels)
//! takes the usual case, and the other rows go through its rule one at a time. A row that fails, or
//! that reaches what must happen in the order of the rows, leaves, and the interpreter resumes it there.

use super::mask::Mask;
use super::operate::Gathered;
use super::plan::{Plan, VectorIndex};
use super::table::Row;
use super::vector::Vector;
use super::vectors::Vectors;
use crate::failure::Place;
use crate::{Failure, Instruction, Keep, Output, Position};
use exprite_value::{Limits, Operation, Primitive, Runtime, with_widest_vectors};
use smallvec::SmallVec;

/// A run over one chunk.
pub(super) struct Chunk<'c, 'a> {
    pub vectors: Vectors<'c, 'a>,
    plan: &'a Plan<'a>,
    runtime: &'c mut Runtime<'a>,
    position: Position,
    /// The rows that have jumped ahead, by their target, the nearest last.
    waiting: Vec<(Position, Mask)>,
    /// The rows that have left, and where.
    pub departures: Vec<(Position, Mask)>,
    /// The rows for which a call into the host failed, which must not be made again.
    pub failed_calls: Vec<(usize, Failure)>,
    /// Whether the host has been called, so that no row may start again.
    pub has_called: bool,
    skips_failures: bool,
}

impl<'c, 'a> Chunk<'c, 'a> {
    /// Runs every row as far as it can go in columns.
    pub fn run(
        vectors: Vectors<'c, 'a>,
        plan: &'a Plan<'a>,
        runtime: &'c mut Runtime<'a>,
        skips_failures: bool,
    ) -> Self {
        let mut rows = Mask::first(vectors.len);
        let mut chunk = Self {
            vectors,
            plan,
            runtime,
            position: Position(0),
            waiting: Vec::new(),
            departures: Vec::new(),
            failed_calls: Vec::new(),
            has_called: false,
            skips_failures,
        };
        loop {
            // A step works on dozens of masks, each as large as two of the widest vectors.
            rows = with_widest_vectors(
                #[inline(always)]
                || chunk.step(plan.code[chunk.position.index()], rows),
            );
            chunk.position.0 += 1;
            let arrives =
                |(target, _): &mut (Position, Mask)| rows.is_empty() || *target == chunk.position;
            if let Some((target, arrivals)) = chunk.waiting.pop_if(arrives) {
                chunk.position = target;
                rows = rows | arrivals;
            } else if rows.is_empty() {
                return chunk;
            }
        }
    }

    /// What remains of the budgets that its rows share.
    pub fn budget_left(&self) -> Limits {
        self.runtime.left()
    }

    /// Runs `instruction` for `rows`, and gives those that go on to the next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, instruction: Instruction, rows: Mask) -> Mask {
        let mut inputs = SmallVec::<[_; 4]>::new();
        self.plan.bytecode.each_input(instruction, |input| inputs.push(self.plan.vector_of(input)));
        let readable =
            inputs.iter().fold(rows, |rows, &input| self.vectors.load(input, rows, self.runtime));
        self.depart(rows & !readable);
        let rows = readable;
        let (output, target) = instruction.destinations(self.position);
        let values = match (instruction, instruction.operation()) {
            _ if rows.is_empty() => return rows,
            (Instruction::Jump(_), _) => return self.jump(target, rows, rows),
            (Instruction::Move(to, _) | Instruction::Set(to, _), _) => {
                return self.copy(to, inputs[0], rows);
            }
            (Instruction::Keep(when, to, ..), _) => {
                let kept = self.kept(when, inputs[0], rows);
                let going_on = self.copy(to, inputs[0], kept);
                return self.jump(target, going_on, rows) & !kept;
            }
            (_, Some(operation)) => self.vectors.operate(self.runtime, operation, &inputs, rows),
            (Instruction::Resource(..), _) => self.resources(inputs[0], rows),
            _ if self.plan.lone_call == Some(self.position) && self.departures.is_empty() => {
                self.call(&inputs, rows)
            }
            _ => Vector::default(),
        };
        let done = rows & values.is_filled();
        self.depart(rows & !done);
        match output {
            Some(to) => {
                let parked = self.parked();
                self.vectors.store(to, values, done, parked)
            }
            None => self.jump(target, done & values.flags, done),
        }
    }

    /// Sends `taken` to `target`, and gives the rest of `rows`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn jump(&mut self, target: Option<Position>, taken: Mask, rows: Mask) -> Mask {
        if let Some(target) = target.filter(|_| !taken.is_empty()) {
            match self.waiting.binary_search_by(|(other, _)| target.cmp(other)) {
                Ok(at) => self.waiting[at].1 = self.waiting[at].1 | taken,
                Err(at) => self.waiting.insert(at, (target, taken)),
            }
        }
        rows & !taken
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn depart(&mut self, rows: Mask) {
        if !rows.is_empty() {
            self.departures.push((self.position, rows));
        }
    }

    /// The rows that are elsewhere, and still need their registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn parked(&self) -> Mask {
        self.waiting.iter().chain(&self.departures).fold(Mask::NONE, |all, (_, rows)| all | *rows)
    }

    fn copy(&mut self, to: Output, from: VectorIndex, rows: Mask) -> Mask {
        self.vectors.copy(to, from, rows);
        rows & Mask::all_if(to != Output::RESULT)
    }

    fn kept(&mut self, when: Keep, a: VectorIndex, rows: Mask) -> Mask {
        if when == Keep::NotNull {
            return rows & !self.vectors.get(a).is_null;
        }
        let truths =
            self.vectors.operate(self.runtime, Operation::Primitive(Primitive::Truth), &[a], rows);
        rows & if when == Keep::Truthy { truths.flags } else { !truths.flags }
    }

    fn resources(&mut self, a: VectorIndex, rows: Mask) -> Vector<'a> {
        let len = self.vectors.len;
        let constants = &self.plan.bytecode.environment().constants;
        let mut values = Vector::default();
        let (a_vector, _, planes) = self.vectors.ends(&[a]).expect("there is one input");
        let others = a_vector.needs_listing(rows);
        values.blend(a_vector, rows & !others, len, planes);
        let (lists, planes) = self.vectors.listed(&[a], others);
        values.set_each(others, len, planes, |row| {
            constants.resolve(self.runtime, lists[0].get(row)).ok()
        });
        values
    }

    /// Makes the plan's lone call for each of `rows` in turn, with budgets of its own.
    fn call(&mut self, inputs: &[VectorIndex], rows: Mask) -> Vector<'a> {
        let Vectors { start, len, .. } = self.vectors;
        let mut values = Vector::default();
        let (lists, planes) = self.vectors.listed(inputs, rows);
        let mut operands = Gathered::new(&lists);
        let mut is_over = false;
        self.has_called = true;
        values.set_each(rows, len, planes, |row| {
            // A row that is passed over resumes before its call.
            is_over |= self.runtime.left().memory == 0;
            let (callee, arguments) = operands.of(row).split_first().filter(|_| !is_over)?;
            let scope = Row { table: self.plan.table, row: start + row };
            let called =
                self.runtime.with_own_budgets(|runtime| runtime.call(*callee, arguments, &scope));
            let called = called.map_err(|fault| {
                let place = Place::Instruction {
                    position: self.position.0,
                    operand: fault.operand().map(|at| at as u32),
                };
                self.failed_calls.push((row, Failure { fault, place }));
                is_over = !self.skips_failures;
            });
            called.ok()
        });
        values
    }
}

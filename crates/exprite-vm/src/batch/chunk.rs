//! The loop that runs the instructions over one chunk of rows.
//!
//! Each instruction runs once, under a mask of the rows that have reached it. Its [kernel](super::kernels)
//! takes the usual case, and the other rows go through its rule one at a time. A row that fails, or
//! that reaches what must happen in the order of the rows, leaves, and the interpreter resumes it there.

use super::kernels::{self, Verdicts};
use super::mask::Mask;
use super::plan::{Plan, VectorIndex};
use super::table::Row;
use super::vector::{Listed, Vector};
use super::vectors::Vectors;
use crate::failure::Place;
use crate::{Failure, Instruction, Keep, Output, Position};
use exprite_value::{
    Arithmetic, Limits, Operation, Outcome, Primitive, Runtime, Value, apl, jsone,
    with_widest_vectors,
};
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
            (_, Some(operation)) => self.operate(operation, &inputs, rows),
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
        let truths = self.operate(Operation::Primitive(Primitive::Truth), &[a], rows);
        rows & if when == Keep::Truthy { truths.flags } else { !truths.flags }
    }

    /// `operation` in each of `rows`. A row in which it fails gets no value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn operate(&mut self, operation: Operation, inputs: &[VectorIndex], rows: Mask) -> Vector<'a> {
        let mut values = self.by_kernel(operation, inputs, rows);
        let rest = rows & !values.is_filled();
        if !rest.is_empty() {
            self.by_rule(operation, inputs, rest, &mut values);
        }
        values
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn by_kernel(
        &mut self,
        operation: Operation,
        inputs: &[VectorIndex],
        rows: Mask,
    ) -> Vector<'a> {
        let len = self.vectors.len;
        if let Some((from, to)) = self.constant_slice(operation, inputs) {
            let (a, _, planes) = self.vectors.ends(inputs).expect("there are inputs");
            return kernels::slices(a, from, to, rows, len, planes);
        }
        let Some((a, b, planes)) = self.vectors.ends(inputs) else { return Vector::default() };
        let verdicts = match operation {
            Operation::Arithmetic(op) => return kernels::arithmetic(op, a, b, rows, len, planes),
            Operation::Primitive(Primitive::Negate) => {
                return kernels::function(&|a: f64, _| -a, a, a, rows, len, planes);
            }
            Operation::Builtin(number) if inputs.len() == 3 => {
                let Some([outer, inner]) = number.builtin().as_two_steps() else {
                    return Vector::default();
                };
                let (middle, last, planes) =
                    self.vectors.ends(&inputs[1..]).expect("there are inputs");
                let within = kernels::function(inner, middle, last, rows, len, planes);
                let (first, _, planes) = self.vectors.ends(inputs).expect("there are inputs");
                let values = kernels::function(outer, first, &within, rows, len, planes);
                planes.give_back(within.doubles);
                return values;
            }
            Operation::Builtin(number) => {
                return match number.builtin().on_numbers(inputs.len()) {
                    Some(function) => kernels::function(function, a, b, rows, len, planes),
                    None if number.builtin().is_length(inputs.len()) => {
                        kernels::lengths(a, rows, len, planes)
                    }
                    None => Vector::default(),
                };
            }
            Operation::Compare(op) => Some(kernels::compare(op, a, b, rows, len)),
            Operation::Primitive(Primitive::Truth) => Some(kernels::truth(a, rows, len)),
            Operation::Primitive(Primitive::Not) => {
                let truths = kernels::truth(a, rows, len);
                Some(Verdicts { is_true: !truths.is_true, ..truths })
            }
            Operation::Primitive(Primitive::InSet) => {
                b.as_same().and_then(|set| kernels::membership(a, set, rows, len))
            }
            Operation::Primitive(_) => None,
        };
        let mut values = Vector::default();
        verdicts.inspect(|verdicts| values.set_booleans(verdicts.decided, verdicts.is_true));
        values
    }

    /// The bounds of a slice, if `operation` is one and they are the same whole numbers in every row.
    fn constant_slice(&self, operation: Operation, inputs: &[VectorIndex]) -> Option<(i64, i64)> {
        let bound = |at: usize| self.vectors.get(*inputs.get(at)?).as_same();
        let is_open = match operation {
            Operation::Primitive(Primitive::Slice) => bound(2)?.is_null(),
            Operation::Builtin(number) if number.builtin().is_slice(inputs.len()) => {
                inputs.len() == 2
            }
            _ => return None,
        };
        Some((
            bound(1)?.usual_position()?,
            if is_open { i64::MAX } else { bound(2)?.usual_position()? },
        ))
    }

    /// The commonest rules each get a loop of their own, into which they are inlined.
    #[inline(never)]
    fn by_rule(
        &mut self,
        operation: Operation,
        inputs: &[VectorIndex],
        rows: Mask,
        values: &mut Vector<'a>,
    ) {
        let len = self.vectors.len;
        let runtime = &mut *self.runtime;
        let (lists, planes) = self.vectors.listed(inputs, rows);
        let parts = |row| lists.iter().map(move |list| list.get(row));
        let mut decide = |[decided, is_true]: [Mask; 2]| values.set_booleans(decided, is_true);
        let verdict =
            |outcome: Outcome<bool>| outcome.map_or([false; 2], |is_true| [true, is_true]);
        match (operation, &lists[..]) {
            (Operation::Compare(op), &[a, b]) => decide(rows.sort(|row| {
                let (a, b) = (a.get(row), b.get(row));
                verdict(op.usual(a, b).map_or_else(|| runtime.compare(op, a, b), Ok))
            })),
            (Operation::Primitive(wanted @ (Primitive::Truth | Primitive::Not)), &[a]) => {
                decide(rows.sort(|row| {
                    [
                        true,
                        runtime.settings.dialect.is_truthy(a.get(row))
                            == (wanted == Primitive::Truth),
                    ]
                }));
            }
            (Operation::Primitive(Primitive::In), &[a, b]) => {
                decide(rows.sort(|row| verdict(jsone::contains(runtime, b.get(row), a.get(row)))))
            }
            (Operation::Primitive(Primitive::InSet), &[a, b]) => decide(
                rows.sort(|row| verdict(jsone::set::contains(runtime, b.get(row), a.get(row)))),
            ),
            (Operation::Primitive(Primitive::Slice), &[a, from, to]) => {
                values.set_each(rows, len, planes, |row| {
                    jsone::slice(runtime, a.get(row), from.get(row), to.get(row)).ok()
                });
            }
            (Operation::Arithmetic(Arithmetic::Add), &[a, b]) => {
                values.set_each(rows, len, planes, |row| {
                    let (a, b) = (a.get(row), b.get(row));
                    match a.as_text().zip(b.as_text()) {
                        Some((a, b)) => runtime.append(a, b).ok(),
                        None => operation.apply(runtime, &[a, b]).ok(),
                    }
                })
            }
            (Operation::Primitive(Primitive::Interpolate), _) => {
                values
                    .set_each(rows, len, planes, |row| jsone::interpolate(runtime, parts(row)).ok())
            }
            (Operation::Primitive(Primitive::Concatenate), _) => {
                values.set_each(rows, len, planes, |row| apl::concatenate(runtime, parts(row)).ok())
            }
            (Operation::Builtin(number), _) => {
                let mut arguments = Gathered::new(&lists);
                values.set_each(rows, len, planes, |row| {
                    number.builtin().call(runtime, arguments.of(row), &()).ok()
                });
            }
            _ => {
                let mut operands = Gathered::new(&lists);
                values.set_each(rows, len, planes, |row| {
                    operation.apply(runtime, operands.of(row)).ok()
                });
            }
        }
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

/// One row's values of several inputs, side by side.
struct Gathered<'g, 'a> {
    lists: &'g [Listed<'g, 'a>],
    values: SmallVec<[Value<'a>; 8]>,
}

impl<'g, 'a> Gathered<'g, 'a> {
    fn new(lists: &'g [Listed<'g, 'a>]) -> Self {
        Self { lists, values: SmallVec::from_elem(Value::ABSENT, lists.len()) }
    }

    #[inline(always)]
    fn of(&mut self, row: usize) -> &[Value<'a>] {
        let values = &mut self.values[..];
        values.iter_mut().zip(self.lists).for_each(|(value, list)| *value = list.get(row));
        values
    }
}

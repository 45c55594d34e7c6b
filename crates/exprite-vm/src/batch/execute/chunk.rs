//! The loop that runs the instructions over one chunk of rows.
//!
//! Each instruction runs once, under a mask of the rows that have reached it. A row that fails, or
//! that reaches a call which must wait for earlier rows, leaves, and the interpreter resumes it there.

use crate::batch::execute::by_row::ByRow;
use crate::batch::execute::operate::Calculator;
use crate::batch::execute::plan::{Plan, Planned, Task, VectorIndex};
use crate::batch::execute::vectors::Vectors;
use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::vector::Vector;
use crate::code::{Keep, Position};
use exprite_value::{Operation, Primitive, Runtime, Value};

/// A run over one chunk.
pub(in crate::batch) struct Chunk<'c, 'a> {
    pub plan: &'a Plan<'a>,
    pub vectors: Vectors<'a>,
    pub calculator: Calculator<'c, 'a>,
    pub by_row: ByRow,
    /// The rows that have left, and where.
    pub departures: Vec<(Position, Mask)>,
    position: Position,
    /// The rows that are at `position`.
    rows: Mask,
    /// The rows that have jumped ahead, by their target, the nearest last.
    waiting: Vec<(Position, Mask)>,
    /// What the current instruction has made.
    made: Vector<'a>,
}

impl<'c, 'a> Chunk<'c, 'a> {
    /// The rows from `start` on, at the first instruction.
    pub fn new(
        plan: &'a Plan<'a>,
        start: usize,
        buffers: &'c mut Buffers,
        runtime: &'c mut Runtime<'a>,
    ) -> Self {
        Self {
            plan,
            vectors: Vectors::new(plan, start),
            rows: buffers.all_rows.clone(),
            calculator: Calculator { buffers, runtime, alike: Vec::new() },
            by_row: ByRow::default(),
            departures: Vec::new(),
            position: Position(0),
            waiting: Vec::new(),
            made: Vector::default(),
        }
    }

    /// Runs every row as far as it can go in columns.
    pub fn run(&mut self) {
        loop {
            self.run_instruction(&self.plan.code[self.position.index()]);
            self.position.0 += 1;
            let is_idle = self.rows.is_empty();
            match self.waiting.pop_if(|(target, _)| is_idle || *target == self.position) {
                Some((target, arrivals)) => {
                    self.position = target;
                    self.rows = self.rows.or(&arrivals);
                }
                None if is_idle => return,
                None => {}
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_instruction(&mut self, planned: &Planned<'a>) {
        let Planned { task, ref inputs, output, target, .. } = *planned;
        // The rows that a shortcut decides need no inputs.
        let mut decided = Mask::Empty;
        if let Some(shortcut) = &planned.shortcut {
            shortcut.run(&mut self.vectors, &self.rows, &mut self.calculator, &mut self.made);
            decided = self.made.rows();
            self.rows = self.rows.without(&decided);
        }
        if !matches!(task, Task::Leave | Task::Interpret) && !self.rows.is_empty() {
            self.load(inputs);
        }
        let Self { vectors, calculator, rows, made, .. } = self;
        match task {
            Task::Jump => return self.jump(target, self.rows.clone()),
            Task::Keep(when) => return self.keep(when, planned),
            Task::Copy => made.add_from(&vectors[inputs[0]], rows),
            Task::SetBool(flag) => made.add(rows.clone(), Cells::Booleans(Mask::full_if(flag))),
            Task::Operate(operation) => calculator.apply(operation, vectors, inputs, rows, made),
            Task::Resource => self.resolve_resources(inputs[0]),
            Task::Call | Task::Interpret => self.run_by_row(planned),
            Task::Leave => {}
        }
        self.rows = self.rows.or(&decided);
        self.keep_only(self.made.rows());
        let jumping = match output {
            Some(to) => self.store(to, self.rows.clone()),
            None => self.take_true_rows(),
        };
        self.jump(target, jumping);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&mut self, inputs: &[VectorIndex]) {
        let mut readable = self.rows.clone();
        for &input in inputs {
            self.vectors.load(input, &mut readable, &mut self.calculator);
        }
        self.keep_only(readable);
    }

    /// Makes the rows leave that are not among `staying`.
    #[inline(always)]
    fn keep_only(&mut self, staying: Mask) {
        let leaving = self.rows.without(&staying);
        if !leaving.is_empty() {
            self.departures.push((self.position, leaving));
            self.rows = staying;
        }
    }

    /// Moves what was made for `rows` to the vector `to`. Gives those of them that go on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&mut self, to: VectorIndex, rows: Mask) -> Mask {
        self.vectors[to].replace(&rows, &mut self.made, self.calculator.buffers);
        if to != self.plan.result() {
            return rows;
        }
        self.rows = self.rows.without(&rows);
        Mask::Empty
    }

    /// The rows for which `true` was made.
    #[inline(always)]
    fn take_true_rows(&mut self) -> Mask {
        let rows = self.made.true_rows();
        self.made.layers.clear();
        rows
    }

    /// Sends `rows` to `target`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn jump(&mut self, target: Option<Position>, rows: Mask) {
        let Some(target) = target.filter(|_| !rows.is_empty()) else { return };
        self.rows = self.rows.without(&rows);
        match self.waiting.binary_search_by(|(other, _)| target.cmp(other)) {
            Ok(at) => self.waiting[at].1 = self.waiting[at].1.or(&rows),
            Err(at) => self.waiting.insert(at, (target, rows)),
        }
    }

    fn keep(&mut self, when: Keep, Planned { inputs, output, target, .. }: &Planned<'a>) {
        let Self { vectors, calculator, rows, made, .. } = self;
        let kept = if when == Keep::NotNull {
            vectors[inputs[0]]
                .rows_where(|layer| Mask::full_if(!matches!(layer.cells, Cells::Nulls)))
        } else {
            let test = if when == Keep::Truthy { Primitive::Truth } else { Primitive::Not };
            calculator.apply(Operation::Primitive(test), vectors, inputs, rows, made);
            self.take_true_rows()
        };
        let kept = self.rows.and(&kept);
        self.made.add_from(&self.vectors[inputs[0]], &kept);
        let going_on = output.map_or(Mask::Empty, |to| self.store(to, kept));
        self.jump(*target, going_on);
    }

    fn resolve_resources(&mut self, input: VectorIndex) {
        let vector = &self.vectors[input];
        let names = vector.rows_where(|layer| match &layer.cells {
            Cells::Texts(texts) => texts.filter(&layer.rows.and(&self.rows), |_, text| {
                Value::from(text).resource_name().is_some()
            }),
            _ => Mask::Empty,
        });
        self.made.add_from(vector, &self.rows.without(&names));
        let constants = &self.plan.bytecode.environment().constants;
        let Calculator { buffers, runtime, .. } = &mut self.calculator;
        self.made.add_each(&names, buffers, |row| constants.resolve(runtime, vector.get(row)).ok());
    }

    fn run_by_row(&mut self, planned: &Planned<'a>) {
        // A row that has left would make its call after those of later rows.
        let keeps_order = planned.calls_host && !self.plan.options.reorders_calls;
        if keeps_order && !self.departures.is_empty() {
            return;
        }
        let Self { plan, vectors, calculator, by_row, position, rows, made, .. } = self;
        by_row.run(plan, *position, vectors, rows, calculator, made);
    }
}

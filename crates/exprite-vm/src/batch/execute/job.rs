//! One program over one table, a chunk of rows at a time.

use crate::batch::execute::chunk::Chunk;
use crate::batch::execute::plan::{Options, Plan};
use crate::batch::input::table::{RowVariables, Table};
use crate::batch::output::sink::{ChunkResults, Sink};
use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::mask::{CHUNK_ROWS, Mask};
use crate::batch::storage::texts::Texts;
use crate::batch::storage::vector::Vector;
use crate::{Bytecode, Failure, Goal, Scratch, Start};
use exprite_value::{Arena, Dialect, Limits, Runtime, Settings, StopTest, Text, Value};
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;
use std::time::SystemTime;

/// A failure, and the row that met it.
pub type RowFailure = (usize, Failure);

/// The most memory that the rows of a chunk may take together.
const CHUNK_MEMORY: usize = 16 << 20;

/// One program over one table.
pub struct Job<'j, 'a, S> {
    /// The program.
    pub bytecode: &'a Bytecode<'a>,
    /// Its variables.
    pub table: Table<'a>,
    /// The context's test for stopping.
    pub stop: &'a Option<StopTest>,
    /// The reading of the clock that all rows share.
    pub time: &'a OnceLock<SystemTime>,
    /// Where the results go.
    pub sink: &'j mut S,
    /// What the host allows.
    pub options: Options,
    /// What to tell about a row that fails and is skipped.
    pub skipped: &'j mut dyn FnMut(RowFailure),
}

impl<'a, S: Sink> Job<'_, 'a, S> {
    /// Gives the sink the result of each of `rows`, in columns if `in_columns`.
    pub fn run(mut self, rows: Range<usize>, in_columns: bool) -> Result<(), RowFailure> {
        let plan = in_columns.then(|| Plan::new(self.bytecode, self.table, self.options)).flatten();
        let mut arena = Arena::default();
        let mut buffers = Buffers::default();
        let mut scratch = Scratch::default();
        for start in rows.clone().step_by(CHUNK_ROWS) {
            buffers.len = CHUNK_ROWS.min(rows.end - start);
            buffers.all_rows = Mask::first(buffers.len);
            arena.reset(Arena::RETAINED_BYTES);
            // All rows share the budgets of one. While those last, no row can have passed its own.
            let limits = self.settings().limits();
            let budget = Limits { memory: limits.memory.min(CHUNK_MEMORY), ..limits };
            let mut runtime = self.runtime(&arena, budget);
            runtime.check_stop().map_err(|fault| (start, fault.into()))?;
            let Some(plan) = &plan else {
                (start..start + buffers.len).try_for_each(|row| self.run_row(row, &mut scratch))?;
                continue;
            };
            let mut chunk = Chunk::new(plan, start, &mut buffers, &mut runtime);
            chunk.run();
            self.deliver(&mut chunk, budget, &mut scratch)?;
        }
        Ok(())
    }

    fn settings(&self) -> &'a Settings {
        &self.bytecode.environment().settings
    }

    fn runtime<'r>(&self, arena: &'r Arena, budget: Limits) -> Runtime<'r>
    where
        'a: 'r,
    {
        let mut runtime = Runtime::with_budget(self.settings(), arena, budget);
        (runtime.stop, runtime.shared_time) = (self.stop, Some(self.time));
        runtime
    }

    /// Gives the sink the results of a `chunk` that had `budget`, and finishes the rows that left it.
    fn deliver(
        &mut self,
        chunk: &mut Chunk<'_, '_>,
        budget: Limits,
        scratch: &mut Scratch,
    ) -> Result<(), RowFailure> {
        let start = chunk.vectors.start;
        let len = chunk.calculator.buffers.len;
        let left = chunk.calculator.runtime.left();
        let vector = &mut chunk.vectors[chunk.plan.result()];
        let fit = unchecked_results(vector, len, self.settings().dialect, left.memory);
        if fit.count() == len {
            let results = ChunkResults { vector, calculator: &mut chunk.calculator };
            return self.sink.extend(results).map_err(|(row, fault)| (start + row, fault.into()));
        }
        let results = vector.to_list(&fit, len);
        // A row that resumes is not charged for its share of what the chunk used. If that may be a fair
        // part of its budgets, it starts afresh instead, which nothing can notice unless the host has
        // been called.
        let limits = self.settings().limits();
        let used_little = budget.work - left.work <= limits.work / 64
            && budget.memory - left.memory <= limits.memory / 64;
        let resumes = used_little || chunk.by_row.has_called;
        let mut failures = std::mem::take(&mut chunk.by_row.failures);
        failures.sort_unstable_by_key(|&(row, _)| Reverse(row));
        for row in 0..len {
            if fit.has(row) {
                self.give(start + row, Ok(results.reader().get(row)))?;
            } else if let Some((_, failure)) = failures.pop_if(|(failed, _)| *failed == row) {
                self.give(start + row, Err(failure))?;
            } else if resumes {
                self.resume_row(chunk, row, scratch)?;
            } else {
                self.run_row(start + row, scratch)?;
            }
        }
        Ok(())
    }

    /// Runs `row` on the interpreter, from the start.
    fn run_row(&mut self, row: usize, scratch: &mut Scratch) -> Result<(), RowFailure> {
        let (arena, memo) = scratch.reset();
        let mut runtime = self.runtime(arena, self.settings().limits());
        let mut variables = RowVariables { table: self.table, row }.lend(arena, memo);
        self.give(row, self.bytecode.run(&mut variables, &mut runtime))
    }

    /// Runs a `row` of `chunk` on the interpreter from where it left, or else checks its result.
    fn resume_row(
        &mut self,
        chunk: &Chunk<'_, '_>,
        row: usize,
        scratch: &mut Scratch,
    ) -> Result<(), RowFailure> {
        let (arena, memo) = scratch.reset();
        let budget = chunk.by_row.budget_of(row).unwrap_or(self.settings().limits());
        let mut runtime = chunk.calculator.runtime.sibling(arena, budget);
        let vectors = &chunk.vectors;
        let result = match chunk.departures.iter().find(|(_, rows)| rows.has(row)) {
            None => runtime.finish(vectors[chunk.plan.result()].get(row)).map_err(Failure::from),
            Some(&(position, _)) => {
                let variables = RowVariables { table: self.table, row: vectors.start + row };
                let mut variables = variables.lend(arena, memo);
                let mut registers = SmallVec::new();
                vectors.hand_over(row, &mut registers, &mut variables);
                let start = Start { position, registers: &registers, goal: Goal::Result };
                self.bytecode.resume(&start, &mut variables, &mut runtime)
            }
        };
        self.give(vectors.start + row, result)
    }

    #[inline]
    fn give(&mut self, row: usize, result: Result<Value<'_>, Failure>) -> Result<(), RowFailure> {
        let value = match result {
            Ok(value) => value,
            Err(failure) if self.options.skips_failures && !failure.is_stop() => {
                (self.skipped)((row, failure));
                Value::NULL
            }
            Err(failure) => return Err((row, failure)),
        };
        self.sink.push(value, self.settings()).map_err(|fault| (row, fault.into()))
    }
}

/// The rows whose results are [fit for the host](Value::is_unchecked_result) as they are.
fn unchecked_results(
    results: &Vector<'_>,
    len: usize,
    dialect: Dialect,
    memory_left: usize,
) -> Mask {
    let is_fit = |text: Text<'_>| Value::from(text).is_unchecked_result(|| memory_left);
    results.rows_where(|layer| match &layer.cells {
        Cells::Others(list) => {
            layer.rows.filter(|row| list.reader().get(row).is_unchecked_result(|| memory_left))
        }
        Cells::Numbers(doubles) if dialect == Dialect::JsonE => {
            doubles.finite_among(&layer.rows, len)
        }
        Cells::Texts(Texts::Same(text)) => Mask::full_if(is_fit(*text)),
        Cells::Texts(Texts::Parts(parts)) if is_fit(parts.whole) => Mask::Full,
        Cells::Texts(texts) => texts.filter(&layer.rows, |_, text| is_fit(text)),
        Cells::Nulls | Cells::Booleans(_) | Cells::Numbers(_) => Mask::Full,
    })
}

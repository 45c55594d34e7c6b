//! One program over one table, a chunk of rows at a time.

use super::chunk::Chunk;
use super::doubles::Planes;
use super::mask::{CHUNK_ROWS, Mask};
use super::plan::Plan;
use super::sink::Sink;
use super::table::{Row, Table};
use super::vectors::Vectors;
use crate::{Bytecode, Failure, Position, Scratch, Variables};
use exprite_value::{
    Arena, Dialect, Fault, HostObject, Limits, Runtime, Settings, StopTest, Value, View,
};
use smallvec::SmallVec;
use std::ops::Range;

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
    pub stop: Option<&'a StopTest>,
    /// Where the results go.
    pub sink: &'j mut S,
    /// What to tell about a row that fails, which then gives `null`. Without it, such a row ends the job.
    pub skipped: Option<&'j mut dyn FnMut(RowFailure)>,
}

impl<'a, S: Sink> Job<'_, 'a, S> {
    /// Gives the sink the result of each of `rows`, in columns if `in_columns`.
    pub fn run(mut self, rows: Range<usize>, in_columns: bool) -> Result<(), RowFailure> {
        let plan = in_columns
            .then(|| Plan::new(self.bytecode, self.table, self.skipped.is_some()))
            .flatten();
        let mut arena = Arena::default();
        let mut planes = Planes::default();
        let mut scratch = Scratch::default();
        for start in rows.clone().step_by(CHUNK_ROWS) {
            let len = CHUNK_ROWS.min(rows.end - start);
            arena.reset(Arena::RETAINED_BYTES);
            // All rows share the budgets of one. While those last, no row can have passed its own.
            let limits = self.settings().limits;
            let budget = Limits { memory: limits.memory.min(CHUNK_MEMORY), ..limits };
            let mut runtime = Runtime::with_budget(self.settings(), &arena, budget);
            runtime.stop = self.stop;
            runtime.check_stop().map_err(|fault| (start, fault.into()))?;
            match &plan {
                Some(plan) => {
                    let chunk = Chunk::run(
                        Vectors::new(plan, start, len, &mut planes),
                        plan,
                        &mut runtime,
                        self.skipped.is_some(),
                    );
                    self.deliver(chunk, budget, &mut scratch)?;
                }
                None => (start..start + len)
                    .try_for_each(|row| self.run_row(row, None, &mut scratch))?,
            }
        }
        Ok(())
    }

    fn settings(&self) -> &'a Settings {
        &self.bytecode.environment().settings
    }

    /// Gives the sink the results of a `chunk` that had `budget`, and finishes the rows that left it.
    fn deliver(
        &mut self,
        mut chunk: Chunk<'_, '_>,
        budget: Limits,
        scratch: &mut Scratch,
    ) -> Result<(), RowFailure> {
        let Vectors { start, len, .. } = chunk.vectors;
        let left = chunk.budget_left();
        let usual = usual_results(&mut chunk.vectors, self.settings().dialect, left.memory);
        if usual == Mask::first(len) {
            return self
                .sink
                .extend(&chunk.vectors.result, len, self.settings())
                .map_err(|(row, fault)| (start + row, fault.into()));
        }
        // A row that resumes gets whole budgets again. If it may have used a fair part of them, it
        // starts afresh instead, which nothing can notice unless the host has been called.
        let limits = self.settings().limits;
        let used_little = budget.work - left.work <= limits.work / 64
            && budget.memory - left.memory <= limits.memory / 64;
        let resumes = used_little || chunk.has_called;
        let mut failed_calls = std::mem::take(&mut chunk.failed_calls).into_iter().peekable();
        for row in 0..len {
            let departure = || {
                chunk
                    .departures
                    .iter()
                    .find(|(_, rows)| rows.has(row))
                    .map(|&(position, _)| position)
            };
            if usual.has(row) {
                self.give(start + row, Ok(chunk.vectors.result.get(row)))?;
            } else if let Some((_, failure)) = failed_calls.next_if(|&(failed, _)| failed == row) {
                self.give(start + row, Err(failure))?;
            } else if resumes {
                self.run_row(start + row, Some((&chunk.vectors, departure())), scratch)?;
            } else {
                self.run_row(start + row, None, scratch)?;
            }
        }
        Ok(())
    }

    /// Runs `row` on the interpreter: from the start, or else on what its chunk holds, either from a
    /// position or just to check its result.
    fn run_row(
        &mut self,
        row: usize,
        chunk: Option<(&Vectors<'_, '_>, Option<Position>)>,
        scratch: &mut Scratch,
    ) -> Result<(), RowFailure> {
        let (arena, memo) = scratch.reset();
        let object: &dyn HostObject = &Row { table: self.table, row };
        let mut runtime = Runtime::new(self.settings(), arena);
        runtime.stop = self.stop;
        let data = Value::of(View::Lent(&object));
        let mut variables =
            Variables::in_data(data, Some(self.table.context), memo, self.bytecode.slot_count());
        let result = match chunk {
            None => self.bytecode.run(&mut variables, &mut runtime),
            Some((vectors, None)) => {
                runtime.finish(vectors.result.get(row - vectors.start)).map_err(Failure::from)
            }
            Some((vectors, Some(position))) => {
                vectors
                    .paths_in(row - vectors.start)
                    .for_each(|(path, value)| variables.preset(path, value));
                let registers: SmallVec<[_; 8]> =
                    vectors.registers_in(row - vectors.start).collect();
                self.bytecode.resume(position, &registers, &mut variables, &mut runtime)
            }
        };
        self.give(row, result)
    }

    #[inline]
    fn give(&mut self, row: usize, result: Result<Value<'_>, Failure>) -> Result<(), RowFailure> {
        let value = match (result, &mut self.skipped) {
            (Ok(value), _) => value,
            (Err(failure), Some(skipped)) if !matches!(failure.fault.root(), Fault::Stopped) => {
                skipped((row, failure));
                Value::NULL
            }
            (Err(failure), _) => return Err((row, failure)),
        };
        self.sink.push(value, self.settings()).map_err(|fault| (row, fault.into()))
    }
}

/// The rows whose results are [usual](Value::is_usual_result), and so need no further check.
fn usual_results(vectors: &mut Vectors<'_, '_>, dialect: Dialect, memory_left: usize) -> Mask {
    let Vectors { len, ref mut result, .. } = *vectors;
    let rows = Mask::first(len);
    let mut usual = rows & (result.is_boolean | result.is_null | result.is_number);
    if dialect == Dialect::JsonE && !result.is_number.is_empty() {
        usual = usual & !(result.is_number & !result.doubles.mask(len, f64::is_finite));
    }
    let texts = rows & result.is_text;
    if texts.is_empty() {
        return usual;
    }
    let listed = result.listed();
    usual | texts.filter(|row| listed.get(row).is_usual_result(|| memory_left))
}

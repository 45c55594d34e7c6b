//! One program over one table, a chunk of rows at a time.

use crate::batch::execute::chunk::Chunk;
use crate::batch::execute::operate::{Alike, Calculator, is_about_a_type};
use crate::batch::execute::plan::{Options, Plan};
use crate::batch::input::table::{RowVariables, Table};
use crate::batch::output::sink::{ChunkResults, Expected, Sink};
use crate::batch::output::skipped::{Cause, Skipped};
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

/// Sorting a list takes as long as scanning it about so many times.
const ROWS_WORTH_PREPARING: usize = 16;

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
    /// Where the rows go that fail and are skipped.
    pub skipped: &'j mut Skipped,
}

impl<'a, S: Sink> Job<'_, 'a, S> {
    /// Gives the sink the result of each of `rows`, in columns if `in_columns`.
    pub fn run(mut self, rows: Range<usize>, in_columns: bool) -> Result<(), RowFailure> {
        let sets = Arena::default();
        let plan = Plan::new(self.bytecode, self.table, self.options);
        self.sink.expect(Expected(plan.as_ref().and_then(Plan::result_kind)));
        let mut plan = plan.filter(|_| in_columns);
        if let Some(plan) = plan.as_mut().filter(|_| rows.len() >= ROWS_WORTH_PREPARING) {
            plan.prepare_tests(&sets);
        }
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
        let failed = self.fail_groups(chunk, scratch);
        let vector = &mut chunk.vectors[chunk.plan.result()];
        vector.add(failed.clone(), Cells::Nulls);
        let fit = unchecked_results(vector, len, self.settings().dialect, left.memory);
        if fit.count() == len {
            failed.for_each(|row| self.skipped.rows.push(start + row));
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
                self.skipped.rows.extend(failed.has(row).then_some(start + row));
                self.give(start + row, Ok(results.reader().get(row)))?;
            } else if let Some((_, failure)) = failures.pop_if(|(failed, _)| *failed == row) {
                self.give(start + row, Err(failure))?;
            } else if resumes {
                self.give(start + row, resumed(chunk, row, scratch))?;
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

    /// Settles the groups of rows that fail alike, by running one row of each. Gives all their rows.
    fn fail_groups(&mut self, chunk: &Chunk<'_, '_>, scratch: &mut Scratch) -> Mask {
        let mut failed = Mask::Empty;
        // A row that does not fail after all runs again, which the host must not notice.
        if !self.options.skips_failures || chunk.plan.code.iter().any(|planned| planned.calls_host)
        {
            return failed;
        }
        for Alike { rows, beside } in &chunk.calculator.alike {
            let Some(first) = rows.first_row() else { continue };
            let Err(failure) = resumed(chunk, first, scratch) else { continue };
            if !is_about_a_type(&failure.fault) {
                continue;
            }
            failed = failed.or(rows);
            self.skipped.explain(|| {
                let mut cause =
                    Cause { failure, rows: Vec::with_capacity(rows.count()), operands: Vec::new() };
                rows.for_each(|row| cause.rows.push(chunk.vectors.start + row));
                if let Some(layer) = beside.and_then(|input| chunk.vectors[input].layer_of(first)) {
                    cause.operands.reserve(rows.count());
                    rows.for_each(|row| cause.operands.push(layer.cells.get(row).into()));
                }
                cause
            });
        }
        failed
    }

    #[inline]
    fn give(&mut self, row: usize, result: Result<Value<'_>, Failure>) -> Result<(), RowFailure> {
        let value = match result {
            Ok(value) => value,
            Err(failure) if self.options.skips_failures && !failure.is_stop() => {
                self.skipped.explain(|| Cause { failure, rows: vec![row], operands: Vec::new() });
                self.skipped.rows.push(row);
                Value::NULL
            }
            Err(failure) => return Err((row, failure)),
        };
        self.sink.push(value, self.settings()).map_err(|fault| (row, fault.into()))
    }
}

/// Runs a `row` of `chunk` on the interpreter from where it left, or else checks its result.
fn resumed<'r>(
    chunk: &'r Chunk<'_, '_>,
    row: usize,
    scratch: &'r mut Scratch,
) -> Result<Value<'r>, Failure> {
    let Chunk { plan, vectors, calculator: Calculator { runtime, .. }, .. } = chunk;
    let (arena, memo) = scratch.reset();
    let budget = chunk.by_row.budget_of(row).unwrap_or(runtime.settings.limits());
    let mut runtime = runtime.sibling(arena, budget);
    let Some(&(position, _)) = chunk.departures.iter().find(|(_, rows)| rows.has(row)) else {
        return runtime.finish(vectors[plan.result()].get(row)).map_err(Failure::from);
    };
    let variables = RowVariables { table: plan.table, row: vectors.start + row };
    let mut variables = variables.lend(arena, memo);
    let mut registers = SmallVec::new();
    vectors.hand_over(row, &mut registers, &mut variables);
    let start = Start { position, registers: &registers, goal: Goal::Result };
    plan.bytecode.resume(&start, &mut variables, &mut runtime)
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

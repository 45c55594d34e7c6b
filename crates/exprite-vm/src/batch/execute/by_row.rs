//! The instructions that have no column form: calls and loops. Each runs for one row after another,
//! and the rows then go on together.

use crate::batch::execute::operate::Calculator;
use crate::batch::execute::plan::{Plan, Task};
use crate::batch::execute::vectors::Vectors;
use crate::batch::input::table::RowVariables;
use crate::batch::storage::list::Gathered;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::vector::Vector;
use crate::{Failure, Goal, Memo, Position, Start};
use exprite_value::{Limits, Runtime, Value};
use smallvec::SmallVec;

/// What a chunk has to remember about the instructions that ran row by row.
#[derive(Default)]
pub(in crate::batch) struct ByRow {
    /// What each row has left of its own budgets; empty until such an instruction has run.
    budgets: Vec<Limits>,
    /// The rows in which one failed. It must not run for them again.
    pub failures: Vec<(usize, Failure)>,
    /// Whether the host has been called, so that no row may start again.
    pub has_called: bool,
    memo: Memo,
}

impl ByRow {
    /// What `row` has left of its budgets, if it has used any on its own.
    pub fn budget_of(&self, row: usize) -> Option<Limits> {
        self.budgets.get(row).copied()
    }

    /// Runs the instruction at `position` for each of `rows`, and adds its values to `made`.
    pub fn run<'a>(
        &mut self,
        plan: &Plan<'a>,
        position: Position,
        vectors: &Vectors<'a>,
        rows: &Mask,
        calculator: &mut Calculator<'_, 'a>,
        made: &mut Vector<'a>,
    ) {
        let planned = &plan.code[position.index()];
        let variables_in = |row| RowVariables { table: plan.table, row: vectors.start + row };
        self.has_called |= planned.calls_host;
        if let Task::Call = planned.task {
            let lists = calculator.lists(vectors, &planned.inputs, rows);
            let mut operands = Gathered::new(&lists);
            return self.each(plan, rows, calculator, made, |row, runtime| {
                let (callee, arguments) = operands.of(row).split_first().expect("it has a callee");
                let value = runtime.call(*callee, arguments, &variables_in(row));
                value.map_err(|fault| Failure::of_instruction(fault, position))
            });
        }
        let mut memo = std::mem::take(&mut self.memo);
        let mut registers = SmallVec::new();
        self.each(plan, rows, calculator, made, |row, runtime| {
            let mut variables = variables_in(row).lend(runtime.arena, &mut memo);
            vectors.hand_over(row, &mut registers, &mut variables);
            let start = Start { position, registers: &registers, goal: Goal::OneValue };
            plan.bytecode.resume(&start, &mut variables, runtime)
        });
        self.memo = memo;
    }

    #[inline(always)]
    fn each<'a>(
        &mut self,
        plan: &Plan<'a>,
        rows: &Mask,
        Calculator { buffers, runtime, .. }: &mut Calculator<'_, 'a>,
        made: &mut Vector<'a>,
        mut run: impl FnMut(usize, &mut Runtime<'a>) -> Result<Value<'a>, Failure>,
    ) {
        self.budgets.resize(buffers.len, runtime.settings.limits());
        let mut is_over = false;
        made.add_each(rows, buffers, |row| {
            // A row that is passed over leaves the chunk, and resumes at this instruction.
            if is_over || runtime.left().memory == 0 {
                return None;
            }
            let value = runtime.with_own_budget(&mut self.budgets[row], |own| run(row, own));
            let note = |failure: Failure| {
                is_over = !plan.options.skips_failures || failure.is_stop();
                self.failures.push((row, failure));
            };
            value.map_err(note).ok()
        });
    }
}

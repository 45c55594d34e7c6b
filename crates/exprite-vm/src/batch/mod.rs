//! Running a program over columns, a chunk of rows at a time.
//!
//! Each instruction runs once for a whole chunk, under a mask of the rows that have reached it. A row
//! that meets anything but a plain case drops out, and the [`Machine`] runs it again from the start.
//! Nothing that runs over a chunk can fail or call the host, so that restart cannot be observed.

mod chunk;
mod column;
mod lanes;
mod mask;
mod simd;
mod sink;

pub use column::{Bits, Column, Items, Strings};
pub use sink::{Collector, Matches, Results, Sink};

use crate::{Bytecode, Failure, Inputs, Machine, SlotIndex, Target};
use chunk::Chunk;
use exprite_value::{Arena, Runtime, Settings};
use mask::ROWS;
use std::ops::Range;

/// The most instructions or registers for which the planes of a chunk are worth their memory.
const LARGEST_PROGRAM: usize = 1 << 16;
const MOST_REGISTERS: u32 = 256;

/// One program over one set of columns.
#[derive(Clone, Copy)]
pub struct Job<'j, 'a> {
    /// The program.
    pub bytecode: &'j Bytecode<'a>,
    /// The engine's settings, whose budgets apply to each row.
    pub settings: &'a Settings,
    /// The single values. A slot that has a column is absent here.
    pub inputs: Inputs<'j, 'a>,
    /// The columns, sorted by slot.
    pub columns: &'j [(SlotIndex, Column<'a>)],
    /// Whether to use anything but the machine.
    pub vectorize: bool,
}

impl<'j, 'a> Job<'j, 'a> {
    fn column(&self, slot: SlotIndex) -> Option<&'j Column<'a>> {
        self.columns
            .binary_search_by_key(&slot, |&(slot, _)| slot)
            .ok()
            .map(|at| &self.columns[at].1)
    }

    /// Gives `sink` the result of each of `rows`, or stops at the first that fails.
    pub fn run(
        self,
        rows: Range<usize>,
        sink: &mut impl Sink,
    ) -> Result<(), (usize, Box<Failure>)> {
        let fits = self.bytecode.code.len() <= LARGEST_PROGRAM
            && self.bytecode.registers <= MOST_REGISTERS;
        let mut chunk = Chunk::new(self, self.vectorize && fits);
        let mut slots = self.inputs.slots.to_vec();
        let (mut arena, mut text) = (Arena::default(), String::new());
        for start in rows.clone().step_by(ROWS) {
            let len = ROWS.min(rows.end - start);
            let (results, left_over) = simd::run(&mut chunk, start, len);
            sink.extend(results, len, self.settings).map_err(|fault| (start, fault.into()))?;
            for row in left_over.rows().map(|lane| start + lane) {
                for (slot, column) in self.columns {
                    slots[slot.index()] = column.get(row);
                }
                arena.reset();
                let mut runtime = Runtime::new(self.settings, &arena);
                runtime.text = text;
                let inputs = Inputs { slots: &slots, ..self.inputs };
                let value = Machine::run(self.bytecode, &inputs, &mut runtime, Target(0), &[]);
                let value = value.map_err(|failure| (row, failure))?;
                let stored = runtime
                    .finish(value)
                    .and_then(|value| sink.set(row - rows.start, value, self.settings));
                stored.map_err(|fault| (row, fault.into()))?;
                text = runtime.text;
            }
        }
        Ok(())
    }
}

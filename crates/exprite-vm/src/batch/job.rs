//! One program over one table.

use super::sink::Sink;
use super::table::{Row, Table};
use crate::{Bytecode, Failure, Scratch, Variables};
use exprite_value::{Fault, HostObject, Runtime, StopTest, Value, View};
use std::ops::Range;

/// A failure, and the row that met it.
pub type RowFailure = (usize, Failure);

/// One program over one table.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// The program.
    pub bytecode: &'a Bytecode<'a>,
    /// Its variables.
    pub table: Table<'a>,
    /// The context's test for stopping.
    pub stop: Option<&'a StopTest>,
}

impl Job<'_> {
    /// Gives `sink` the result of each of `rows`. A row that fails is handed to `failed` and gives
    /// `null`; without `failed` it ends the job.
    pub fn run(
        self,
        rows: Range<usize>,
        sink: &mut impl Sink,
        mut failed: Option<&mut dyn FnMut(RowFailure)>,
    ) -> Result<(), RowFailure> {
        let settings = &self.bytecode.environment().settings;
        let mut scratch = Scratch::default();
        for row in rows {
            let (arena, memo) = scratch.reset();
            let object: &dyn HostObject = &Row { table: self.table, row };
            let mut runtime = Runtime::new(settings, arena);
            runtime.stop = self.stop;
            runtime.check_stop().map_err(|fault| (row, fault.into()))?;
            let mut variables = Variables::in_data(
                Value::of(View::Lent(&object)),
                Some(self.table.context),
                memo,
                self.bytecode.slot_count(),
            );
            let value = match (self.bytecode.run(&mut variables, &mut runtime), &mut failed) {
                (Ok(value), _) => value,
                (Err(failure), Some(failed)) if !matches!(failure.fault.root(), Fault::Stopped) => {
                    failed((row, failure));
                    Value::NULL
                }
                (Err(failure), _) => return Err((row, failure)),
            };
            sink.push(value, settings).map_err(|fault| (row, fault.into()))?;
        }
        Ok(())
    }
}

//! Where the results of a batch go.

use crate::batch::execute::operate::Calculator;
use crate::batch::storage::cells::{CellKind, Cells};
use crate::batch::storage::vector::Vector;
use exprite_value::{Fault, Outcome, Settings, Value};

/// A fault, and the row that met it.
pub(in crate::batch) type RowFault = (usize, Box<Fault>);

/// Takes the results of a batch, in the order of its rows.
pub trait Sink {
    /// Learns what the results will be, before the first.
    fn expect(&mut self, _: Expected) {}

    /// Adds one row.
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()>;

    /// Adds a whole chunk. A fault says which of its rows it is at.
    fn extend(&mut self, chunk: ChunkResults<'_, '_, '_>) -> Result<(), RowFault>;
}

/// The kind of the results that are not null, if the program shows it.
#[derive(Clone, Copy, Default)]
pub struct Expected(pub(in crate::batch) Option<CellKind>);

/// The results of a chunk in which every row has one that needs no further check.
pub struct ChunkResults<'r, 'o, 'a> {
    pub(in crate::batch) vector: &'r mut Vector<'a>,
    pub(in crate::batch) calculator: &'r mut Calculator<'o, 'a>,
}

impl ChunkResults<'_, '_, '_> {
    pub(in crate::batch) fn len(&self) -> usize {
        self.calculator.buffers.len
    }

    pub(in crate::batch) fn push_each(&self, sink: &mut impl Sink) -> Result<(), RowFault> {
        let list = self.vector.to_list(&self.calculator.buffers.all_rows, self.len());
        let settings = self.calculator.runtime.settings;
        (0..self.len()).try_for_each(|row| {
            sink.push(list.reader().get(row), settings).map_err(|fault| (row, fault))
        })
    }
}

/// Notes which rows are truthy.
pub struct Matches {
    /// The truthy rows so far.
    pub rows: Vec<usize>,
    /// The number of the next row.
    pub next: usize,
}

impl Sink for Matches {
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        self.rows.extend(settings.dialect.is_truthy(value).then_some(self.next));
        self.next += 1;
        Ok(())
    }

    fn extend(&mut self, chunk: ChunkResults<'_, '_, '_>) -> Result<(), RowFault> {
        if chunk.vector.layers.iter().any(|layer| matches!(layer.cells, Cells::Others(_))) {
            return chunk.push_each(self);
        }
        let matches = (chunk.vector).rows_where(|layer| {
            layer.cells.truthy_among(&layer.rows, chunk.len()).unwrap_or_default()
        });
        let mut count = self.rows.len();
        self.rows.resize(count + matches.count(), 0);
        let rows = &mut self.rows[..];
        matches.for_each(|row| {
            rows[count] = self.next + row;
            count += 1;
        });
        self.next += chunk.len();
        Ok(())
    }
}

//! Keeping the result of every row.

use crate::batch::execute::operate::Calculator;
use crate::batch::kernels::Kernel;
use crate::batch::output::sink::{ChunkResults, Expected, RowFault, Sink};
use crate::batch::storage::cells::{CellKind, Cells};
use crate::batch::storage::mask::Mask;
use crate::batch::storage::texts::Texts;
use crate::batch::storage::vector::{Layer, Vector};
use exprite_value::{Arena, Fault, Lanes, Limit, Outcome, Settings, Value};

/// A result for each row.
pub struct Results<'a> {
    /// The values, with a filler for each null.
    pub dense: Dense<'a>,
    /// A bit for each row that has a filler. It may end early.
    pub nulls: Vec<u64>,
}

/// Values in the narrowest form that holds them all.
pub enum Dense<'a> {
    /// So many rows, and all are null.
    Nulls(usize),
    /// Doubles only.
    Numbers(Vec<f64>),
    /// Booleans only.
    Booleans(Vec<bool>),
    /// Strings only: their offsets, which begin with 0, and their text end to end.
    Strings(Vec<i32>, String),
    /// Anything.
    Values(Vec<Value<'a>>),
}

impl Dense<'_> {
    #[cold]
    fn with_capacity(kind: CellKind, rows: usize) -> Self {
        match kind {
            CellKind::Null => Self::Nulls(0),
            CellKind::Number => Self::Numbers(Vec::with_capacity(rows)),
            CellKind::Boolean => Self::Booleans(Vec::with_capacity(rows.next_multiple_of(64))),
            CellKind::Text => {
                let mut offsets = Vec::with_capacity(rows + 1);
                offsets.push(0);
                Self::Strings(offsets, String::new())
            }
            CellKind::Other => Self::Values(Vec::with_capacity(rows)),
        }
    }

    fn add_fillers(&mut self, count: usize) {
        match self {
            Self::Nulls(rows) => *rows += count,
            Self::Numbers(numbers) => numbers.resize(numbers.len() + count, 0.0),
            Self::Booleans(flags) => flags.resize(flags.len() + count, false),
            Self::Strings(offsets, text) => {
                offsets.resize(offsets.len() + count, text.len() as i32)
            }
            Self::Values(values) => values.resize(values.len() + count, Value::NULL),
        }
    }
}

impl Results<'_> {
    /// How many rows it has.
    #[inline]
    pub fn len(&self) -> usize {
        match &self.dense {
            Dense::Nulls(rows) => *rows,
            Dense::Numbers(numbers) => numbers.len(),
            Dense::Booleans(flags) => flags.len(),
            Dense::Strings(offsets, _) => offsets.len() - 1,
            Dense::Values(values) => values.len(),
        }
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The result of `row`.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        if self.nulls.get(row / 64).is_some_and(|word| word >> (row % 64) & 1 != 0) {
            return Some(Value::NULL);
        }
        match &self.dense {
            Dense::Nulls(_) => None,
            Dense::Numbers(numbers) => numbers.get(row).copied().map(Value::number),
            Dense::Booleans(flags) => flags.get(row).copied().map(Value::bool),
            Dense::Strings(offsets, text) => {
                let &[start, end] = offsets.get(row..)?.first_chunk()?;
                Some(Value::string(&text[start as usize..end as usize]))
            }
            Dense::Values(values) => values.get(row).copied(),
        }
    }

    /// Marks as null the rows in `words`, which count from the row `start`.
    fn mark_nulls(&mut self, start: usize, words: &[u64]) {
        let first = start / 64;
        self.nulls.resize(self.nulls.len().max(first + words.len() + 1), 0);
        for (at, &word) in (first..).zip(words) {
            let shifted = u128::from(word) << (start % 64);
            self.nulls[at] |= shifted as u64;
            self.nulls[at + 1] |= (shifted >> 64) as u64;
        }
    }
}

/// The bits of each byte, as booleans.
static FLAGS: [[bool; 8]; 256] = {
    let mut flags = [[false; 8]; 256];
    let mut bit = 0;
    while bit < 8 * 256 {
        flags[bit / 8][bit % 8] = (bit / 8) >> (bit % 8) & 1 != 0;
        bit += 1;
    }
    flags
};

/// Keeps every result. Their strings, arrays and objects share one memory budget.
pub struct Collector<'a> {
    results: Results<'a>,
    capacity: usize,
    arena: &'a Arena,
    bytes: usize,
    expected: Expected,
}

impl<'a> Collector<'a> {
    /// A collector for `capacity` rows, which copies their arrays and objects into `arena`.
    pub fn new(arena: &'a Arena, capacity: usize) -> Self {
        let results = Results { dense: Dense::Nulls(0), nulls: Vec::new() };
        Self { results, capacity, arena, bytes: 0, expected: Expected::default() }
    }

    /// The results.
    pub fn finish(mut self) -> Results<'a> {
        self.start_with(self.expected.0.unwrap_or(CellKind::Null));
        self.results
    }

    /// Chooses the form by the first result that is not null.
    #[inline(always)]
    fn start_with(&mut self, kind: CellKind) {
        if let Dense::Nulls(rows) = self.results.dense {
            self.results.dense = Dense::with_capacity(kind, self.capacity);
            self.results.dense.add_fillers(rows);
        }
    }

    /// Adds a `value` that does not fit the form of the results so far.
    #[cold]
    fn widen_for(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        let mut values = Vec::with_capacity(self.capacity);
        for earlier in (0..self.results.len()).filter_map(|row| self.results.get(row)) {
            values.push(self.arena.import(earlier, settings).0?);
        }
        self.results.dense = Dense::Values(values);
        self.push(value, settings)
    }

    /// Adds the strings that are end to end in `text`, and have these `ends` in it. Says whether they
    /// fit the form of the results, their offsets and the budget.
    #[inline(always)]
    fn add_strings(
        &mut self,
        ends: impl ExactSizeIterator<Item = usize>,
        text: &str,
        settings: &Settings,
    ) -> bool {
        let Dense::Strings(offsets, own) = &mut self.results.dense else { return false };
        let most_bytes = settings.limits().memory.min(i32::MAX as usize);
        let start = own.len();
        if start + text.len() > most_bytes {
            return false;
        }
        if start == 0 {
            // Later rows are likely to be as long as the first, and growing would copy them all.
            let expected = (text.len() / ends.len().max(1) + 2).saturating_mul(self.capacity);
            own.reserve(expected.min(most_bytes).min(self.capacity.saturating_mul(256)));
        }
        offsets.extend(ends.map(|end| (start + end) as i32));
        own.push_str(text);
        self.bytes += text.len();
        true
    }

    /// Adds the results of a later part of the batch. A failure says which row of the whole it is at.
    pub fn append(&mut self, part: &Results<'_>, settings: &Settings) -> Result<(), RowFault> {
        let first = self.results.len();
        let kind = match part.dense {
            Dense::Nulls(_) => CellKind::Null,
            Dense::Numbers(_) => CellKind::Number,
            Dense::Booleans(_) => CellKind::Boolean,
            Dense::Strings(..) => CellKind::Text,
            Dense::Values(_) => CellKind::Other,
        };
        self.start_with(kind);
        let is_added = match (&mut self.results.dense, &part.dense) {
            (Dense::Numbers(own), Dense::Numbers(numbers)) => {
                own.extend(numbers);
                true
            }
            (Dense::Booleans(own), Dense::Booleans(flags)) => {
                own.extend(flags);
                true
            }
            (_, Dense::Strings(offsets, text)) => {
                self.add_strings(offsets[1..].iter().map(|&end| end as usize), text, settings)
            }
            _ => false,
        };
        if !is_added {
            return (0..part.len()).try_for_each(|row| {
                let value = part.get(row).unwrap_or_default();
                self.push(value, settings).map_err(|fault| (first + row, fault))
            });
        }
        if !part.nulls.is_empty() {
            self.results.mark_nulls(first, &part.nulls);
        }
        Ok(())
    }

    /// Adds a chunk whose `rows` have the strings of `cells`, and the others none. Says whether they fit.
    fn add_texts<'c>(
        &mut self,
        Layer { rows, cells }: &Layer<'c>,
        Calculator { buffers, runtime, .. }: &mut Calculator<'_, 'c>,
    ) -> bool {
        let (len, settings) = (buffers.len, runtime.settings);
        if let Cells::Texts(Texts::Parts(parts)) = cells
            && rows.count() == len
            && parts.are_contiguous(len)
        {
            let extents = &parts.extents[..len];
            let start = extents[0].range().start;
            let text = &parts.whole.str[start..extents[len - 1].range().end];
            let ends = extents.iter().map(|extent| extent.range().end - start);
            return self.add_strings(ends, text, settings);
        }
        let packed = Kernel { rows, buffers, runtime, made: &mut Vector::default() }.packed(cells);
        packed.is_some_and(|parts| {
            let mut end = 0;
            let ends = parts.extents[..len].iter().enumerate().map(|(row, extent)| {
                end = if rows.has(row) { extent.range().end } else { end };
                end
            });
            self.add_strings(ends, parts.whole.str, settings)
        })
    }
}

impl Sink for Collector<'_> {
    fn expect(&mut self, expected: Expected) {
        self.expected = expected;
    }

    fn extend(&mut self, chunk: ChunkResults<'_, '_, '_>) -> Result<(), RowFault> {
        let (first, len) = (self.results.len(), chunk.len());
        chunk.vector.merge(&Mask::Full, chunk.calculator.buffers);
        let mut layers =
            chunk.vector.layers.iter().filter(|layer| !matches!(layer.cells, Cells::Nulls));
        let (Some(layer), None) = (layers.next(), layers.next()) else {
            return chunk.push_each(self);
        };
        self.start_with(CellKind::of(layer.cells.get(layer.rows.first_row().unwrap_or_default())));
        match (&mut self.results.dense, &layer.cells) {
            (Dense::Numbers(own), Cells::Numbers(doubles)) => match doubles.lanes() {
                Lanes::Same(number) => own.resize(first + len, number),
                Lanes::Each(numbers) => own.extend_from_slice(&numbers[..len]),
            },
            (Dense::Booleans(own), Cells::Booleans(flags)) => {
                for word in flags.words().iter().take(len.div_ceil(64)) {
                    own.extend_from_slice(
                        word.to_le_bytes().map(|byte| FLAGS[usize::from(byte)]).as_flattened(),
                    );
                }
                own.truncate(first + len);
            }
            (Dense::Strings(..), Cells::Texts(_)) => {
                if !self.add_texts(layer, chunk.calculator) {
                    return chunk.push_each(self);
                }
            }
            _ => return chunk.push_each(self),
        }
        let nulls = chunk.calculator.buffers.all_rows.without(&layer.rows);
        if !nulls.is_empty() {
            self.results.mark_nulls(first, nulls.words());
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        if value.is_null() {
            self.results.mark_nulls(self.results.len(), &[1]);
            self.results.dense.add_fillers(1);
            return Ok(());
        }
        self.start_with(CellKind::of(value));
        if let Some(text) = value.as_str()
            && self.add_strings([text.len()].into_iter(), text, settings)
        {
            return Ok(());
        }
        match (&mut self.results.dense, value.as_double(), value.as_bool()) {
            (Dense::Numbers(numbers), Some(number), _) => numbers.push(number),
            (Dense::Booleans(flags), _, Some(flag)) => flags.push(flag),
            (Dense::Values(values), ..) => {
                let (copy, bytes) = self.arena.import(value, settings);
                values.push(copy?);
                self.bytes += bytes;
                if self.bytes > settings.limits().memory {
                    return Err(Box::new(Fault::Limit(Limit::Memory, settings.limits().memory)));
                }
            }
            _ => return self.widen_for(value, settings),
        }
        Ok(())
    }
}

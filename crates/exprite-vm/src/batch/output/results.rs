//! Keeping the result of every row.

use crate::batch::execute::operate::Calculator;
use crate::batch::kernels::Kernel;
use crate::batch::output::sink::{ChunkResults, RowFault, Sink};
use crate::batch::storage::cells::{CellKind, Cells};
use crate::batch::storage::mask::Mask;
use crate::batch::storage::texts::Texts;
use crate::batch::storage::vector::{Layer, Vector};
use exprite_value::{Arena, Fault, Lanes, Limit, Outcome, Settings, Value};

/// A result for each row, in the narrowest form that holds them all.
pub enum Results<'a> {
    /// Doubles only.
    Numbers(Vec<f64>),
    /// Booleans only.
    Booleans(Vec<bool>),
    /// Strings only: their offsets, which begin with 0, and their text end to end.
    Strings(Vec<i32>, String),
    /// Anything.
    Values(Vec<Value<'a>>),
}

impl Results<'_> {
    #[cold]
    fn with_capacity(kind: CellKind, rows: usize) -> Self {
        match kind {
            CellKind::Number => Self::Numbers(Vec::with_capacity(rows)),
            CellKind::Boolean => Self::Booleans(Vec::with_capacity(rows.next_multiple_of(64))),
            CellKind::Text => {
                let mut offsets = Vec::with_capacity(rows + 1);
                offsets.push(0);
                Self::Strings(offsets, String::new())
            }
            CellKind::Null | CellKind::Other => Self::Values(Vec::with_capacity(rows)),
        }
    }

    /// How many rows it has.
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Booleans(flags) => flags.len(),
            Self::Strings(offsets, _) => offsets.len() - 1,
            Self::Values(values) => values.len(),
        }
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The result of `row`.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        match self {
            Self::Numbers(numbers) => numbers.get(row).copied().map(Value::number),
            Self::Booleans(flags) => flags.get(row).copied().map(Value::bool),
            Self::Strings(offsets, text) => {
                let &[start, end] = offsets.get(row..)?.first_chunk()?;
                Some(Value::string(&text[start as usize..end as usize]))
            }
            Self::Values(values) => values.get(row).copied(),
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
}

impl<'a> Collector<'a> {
    /// A collector for `capacity` rows, which copies their arrays and objects into `arena`.
    pub fn new(arena: &'a Arena, capacity: usize) -> Self {
        Self { results: Results::Numbers(Vec::new()), capacity, arena, bytes: 0 }
    }

    /// The results.
    pub fn finish(self) -> Results<'a> {
        self.results
    }

    /// Chooses the form by the first result.
    #[inline(always)]
    fn start_with(&mut self, first: Value<'_>) {
        if self.results.is_empty() {
            self.results = Results::with_capacity(CellKind::of(first), self.capacity);
        }
    }

    /// Adds a `value` that does not fit the form of the results so far.
    #[cold]
    fn widen_for(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        let mut values = Vec::with_capacity(self.capacity);
        for earlier in (0..self.results.len()).filter_map(|row| self.results.get(row)) {
            values.push(self.arena.import(earlier, settings).0?);
        }
        self.results = Results::Values(values);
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
        let Results::Strings(offsets, own) = &mut self.results else { return false };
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
        self.start_with(part.get(0).unwrap_or_default());
        if let Results::Strings(offsets, text) = part
            && self.add_strings(offsets[1..].iter().map(|&end| end as usize), text, settings)
        {
            return Ok(());
        }
        match (&mut self.results, part) {
            (Results::Numbers(own), Results::Numbers(numbers)) => own.extend(numbers),
            (Results::Booleans(own), Results::Booleans(flags)) => own.extend(flags),
            _ => {
                let first = self.results.len();
                for row in 0..part.len() {
                    self.push(part.get(row).unwrap_or_default(), settings)
                        .map_err(|fault| (first + row, fault))?;
                }
            }
        }
        Ok(())
    }
}

impl Sink for Collector<'_> {
    fn extend(&mut self, chunk: ChunkResults<'_, '_, '_>) -> Result<(), RowFault> {
        let len = chunk.len();
        self.start_with(chunk.vector.get(0));
        chunk.vector.merge(&Mask::Full, chunk.calculator.buffers);
        let [Layer { cells, rows }] = &chunk.vector.layers[..] else {
            return chunk.push_each(self);
        };
        match (&mut self.results, cells) {
            (Results::Numbers(own), Cells::Numbers(doubles)) => match doubles.lanes() {
                Lanes::Same(number) => own.resize(own.len() + len, number),
                Lanes::Each(numbers) => own.extend_from_slice(&numbers[..len]),
            },
            (Results::Booleans(own), Cells::Booleans(flags)) => {
                let end = own.len() + len;
                for word in flags.words().iter().take(len.div_ceil(64)) {
                    own.extend_from_slice(
                        word.to_le_bytes().map(|byte| FLAGS[usize::from(byte)]).as_flattened(),
                    );
                }
                own.truncate(end);
            }
            (Results::Strings(..), Cells::Texts(texts)) => {
                let Calculator { buffers, runtime } = &mut *chunk.calculator;
                let settings = runtime.settings;
                let parts = match texts {
                    Texts::Parts(parts) if parts.are_contiguous(len) => Some(parts.clone()),
                    _ => Kernel { rows, buffers, runtime, made: &mut Vector::default() }
                        .packed(cells),
                };
                let is_added = parts.is_some_and(|parts| {
                    let extents = &parts.extents[..len];
                    let start = extents[0].range().start;
                    let text = &parts.whole.str[start..extents[len - 1].range().end];
                    self.add_strings(
                        extents.iter().map(|extent| extent.range().end - start),
                        text,
                        settings,
                    )
                });
                if !is_added {
                    return chunk.push_each(self);
                }
            }
            _ => return chunk.push_each(self),
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        self.start_with(value);
        if let Some(text) = value.as_str()
            && self.add_strings([text.len()].into_iter(), text, settings)
        {
            return Ok(());
        }
        match (&mut self.results, value.as_double(), value.as_bool()) {
            (Results::Numbers(numbers), Some(number), _) => numbers.push(number),
            (Results::Booleans(flags), _, Some(flag)) => flags.push(flag),
            (Results::Values(values), ..) => {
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

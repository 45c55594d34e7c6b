//! Where the results of a batch go.

use super::mask::Mask;
use super::vector::Vector;
use exprite_value::{Arena, Fault, Limit, Outcome, Settings, Value};

/// Takes the results of a batch, in the order of its rows.
pub trait Sink {
    /// Adds one row.
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()>;

    /// Adds the first `len` rows of `results`, which are all plain. A fault says which row it is at.
    fn extend(
        &mut self,
        results: &Vector<'_>,
        len: usize,
        settings: &Settings,
    ) -> Result<(), (usize, Box<Fault>)>;
}

fn push_each(
    sink: &mut impl Sink,
    results: &Vector<'_>,
    len: usize,
    settings: &Settings,
) -> Result<(), (usize, Box<Fault>)> {
    (0..len).try_for_each(|row| sink.push(results.get(row), settings).map_err(|fault| (row, fault)))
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

    fn extend(
        &mut self,
        results: &Vector<'_>,
        len: usize,
        settings: &Settings,
    ) -> Result<(), (usize, Box<Fault>)> {
        let rows = Mask::first(len);
        let truths = super::kernels::truth(results, rows, len);
        if truths.decided != rows {
            return push_each(self, results, len, settings);
        }
        let matches = rows & truths.is_true;
        let mut count = self.rows.len();
        self.rows.resize(count + matches.count(), 0);
        let rows = &mut self.rows[..];
        matches.for_each(|row| {
            rows[count] = self.next + row;
            count += 1;
        });
        self.next += len;
        Ok(())
    }
}

/// A result for each row, in the narrowest form that holds them all.
pub enum Results<'a> {
    /// Doubles only.
    Numbers(Vec<f64>),
    /// Booleans only.
    Booleans(Vec<bool>),
    /// Anything.
    Values(Vec<Value<'a>>),
}

impl<'a> Results<'a> {
    /// How many rows it has.
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Booleans(flags) => flags.len(),
            Self::Values(values) => values.len(),
        }
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The result of `row`.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Value<'a>> {
        match self {
            Self::Numbers(numbers) => numbers.get(row).copied().map(Value::number),
            Self::Booleans(flags) => flags.get(row).copied().map(Value::bool),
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
    /// A collector for `capacity` rows, which copies what they hold into `arena`.
    pub fn new(arena: &'a Arena, capacity: usize) -> Self {
        Self { results: Results::Numbers(Vec::new()), capacity, arena, bytes: 0 }
    }

    /// The results.
    pub fn finish(self) -> Results<'a> {
        self.results
    }

    /// Chooses the form by the first result.
    #[inline(always)]
    fn start_with(&mut self, value: Value<'_>) {
        if self.results.is_empty() {
            self.results = if value.as_double().is_some() {
                Results::Numbers(Vec::with_capacity(self.capacity))
            } else if value.as_bool().is_some() {
                Results::Booleans(Vec::with_capacity(self.capacity.next_multiple_of(64)))
            } else {
                Results::Values(Vec::with_capacity(self.capacity))
            };
        }
    }

    /// Adds a `value` that does not fit the form of the results so far.
    #[cold]
    fn widen_for(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        let mut values = Vec::with_capacity(self.capacity);
        values.extend((0..self.results.len()).filter_map(|row| self.results.get(row)));
        self.results = Results::Values(values);
        self.push(value, settings)
    }

    /// Adds the results of a later part of the batch. A failure says which row of the whole it is at.
    pub fn append(
        &mut self,
        part: &Results<'_>,
        settings: &Settings,
    ) -> Result<(), (usize, Box<Fault>)> {
        self.start_with(part.get(0).unwrap_or_default());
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
    fn extend(
        &mut self,
        results: &Vector<'_>,
        len: usize,
        settings: &Settings,
    ) -> Result<(), (usize, Box<Fault>)> {
        self.start_with(results.get(0));
        let are_all = |kind: Mask| (Mask::first(len) & !kind).is_empty();
        match (&mut self.results, results.doubles.each(len)) {
            (Results::Numbers(own), Ok(numbers)) if are_all(results.is_number) => {
                own.extend_from_slice(numbers)
            }
            (Results::Booleans(own), _) if are_all(results.is_boolean) => {
                let end = own.len() + len;
                for word in results.flags.0.iter().take(len.div_ceil(64)) {
                    own.extend_from_slice(
                        word.to_le_bytes().map(|byte| FLAGS[usize::from(byte)]).as_flattened(),
                    );
                }
                own.truncate(end);
            }
            _ => return push_each(self, results, len, settings),
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        self.start_with(value);
        match (&mut self.results, value.as_double(), value.as_bool()) {
            (Results::Numbers(numbers), Some(number), _) => numbers.push(number),
            (Results::Booleans(flags), _, Some(flag)) => flags.push(flag),
            (Results::Values(values), ..) => {
                let (copy, bytes) = match value.as_text() {
                    Some(text) => (Ok(self.arena.import_text(text)), text.str.len()),
                    None => self.arena.import(value, settings),
                };
                values.push(copy?);
                self.bytes += bytes;
                if self.bytes > settings.limits.memory {
                    return Err(Box::new(Fault::Limit(Limit::Memory, settings.limits.memory)));
                }
            }
            _ => return self.widen_for(value, settings),
        }
        Ok(())
    }
}

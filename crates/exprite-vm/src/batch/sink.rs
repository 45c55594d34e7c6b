//! Where the results of a batch go.

use exprite_value::{Arena, Fault, Limit, Outcome, Settings, Value};

/// Takes the results of a batch, in the order of its rows.
pub trait Sink {
    /// Adds one row.
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()>;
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
    fn start_with(&mut self, value: Value<'_>) {
        if self.results.is_empty() {
            self.results = if value.as_double().is_some() {
                Results::Numbers(Vec::with_capacity(self.capacity))
            } else if value.as_bool().is_some() {
                Results::Booleans(Vec::with_capacity(self.capacity))
            } else {
                Results::Values(Vec::with_capacity(self.capacity))
            };
        }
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
    fn push(&mut self, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        self.start_with(value);
        match (&mut self.results, value.as_double(), value.as_bool()) {
            (Results::Numbers(numbers), Some(number), _) => numbers.push(number),
            (Results::Booleans(flags), _, Some(flag)) => flags.push(flag),
            (Results::Values(values), ..) => {
                let (copy, bytes) = self.arena.import(value, settings);
                values.push(copy?);
                self.bytes += bytes;
                if self.bytes > settings.limits.memory {
                    return Err(Box::new(Fault::Limit(Limit::Memory, settings.limits.memory)));
                }
            }
            (narrow, ..) => {
                let mut values = Vec::with_capacity(self.capacity);
                values.extend((0..narrow.len()).filter_map(|row| narrow.get(row)));
                self.results = Results::Values(values);
                return self.push(value, settings);
            }
        }
        Ok(())
    }
}

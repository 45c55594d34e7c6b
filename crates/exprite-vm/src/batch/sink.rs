//! Where the results of a batch go.

use super::lanes::Lanes;
use super::mask::{Mask, set_bits};
use exprite_value::{Arena, Fault, Limit, Outcome, Settings, Value};

/// Takes the results of a batch, chunk by chunk.
pub trait Sink {
    /// Adds `len` rows. Those that `lanes` has no value for will be [`set`](Self::set) next.
    fn extend(&mut self, lanes: Lanes<'_, '_>, len: usize, settings: &Settings) -> Outcome<()>;

    /// Fills in one row, counted from the first that was added.
    fn set(&mut self, row: usize, value: Value<'_>, settings: &Settings) -> Outcome<()>;
}

/// Notes which rows are truthy.
#[derive(Default)]
pub struct Matches(Vec<u64>);

impl Matches {
    /// The truthy rows, given the number of the first row.
    pub fn rows(&self, first: usize) -> Vec<usize> {
        let mut rows =
            Vec::with_capacity(self.0.iter().map(|word| word.count_ones() as usize).sum());
        for (index, &word) in self.0.iter().enumerate() {
            rows.extend(set_bits(word).map(|bit| first + index * 64 + bit));
        }
        rows
    }
}

impl Sink for Matches {
    fn extend(&mut self, lanes: Lanes<'_, '_>, len: usize, _: &Settings) -> Outcome<()> {
        self.0.extend(lanes.truth(Mask::first(len)).0);
        Ok(())
    }

    fn set(&mut self, row: usize, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        self.0[row / 64] |= u64::from(settings.dialect.is_truthy(value)) << (row % 64);
        Ok(())
    }
}

/// A result for each row, in the narrowest form that holds them all.
#[allow(missing_docs)]
pub enum Results<'a> {
    Numbers(Vec<f64>),
    Booleans(Vec<bool>),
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
    pub fn get(&self, row: usize) -> Option<Value<'a>> {
        match self {
            Self::Numbers(numbers) => numbers.get(row).copied().map(Value::Number),
            Self::Booleans(flags) => flags.get(row).copied().map(Value::Bool),
            Self::Values(values) => values.get(row).copied(),
        }
    }

    fn resize(&mut self, len: usize) {
        match self {
            Self::Numbers(numbers) => numbers.resize(len, 0.0),
            Self::Booleans(flags) => flags.resize(len, false),
            Self::Values(values) => values.resize(len, Value::Null),
        }
    }
}

/// Keeps every result. Their strings, arrays and objects share one memory budget.
pub struct Collector<'a> {
    /// None until the first result shows its type.
    results: Option<Results<'a>>,
    len: usize,
    capacity: usize,
    arena: &'a Arena,
    bytes: usize,
}

impl<'a> Collector<'a> {
    /// A collector for `capacity` rows, which copies what they hold into `arena`.
    pub fn new(arena: &'a Arena, capacity: usize) -> Self {
        Self { results: None, len: 0, capacity, arena, bytes: 0 }
    }

    /// The results.
    pub fn finish(self) -> Results<'a> {
        self.results.unwrap_or(Results::Numbers(Vec::new()))
    }

    /// Adds the results of a later part of the batch.
    pub fn append(&mut self, part: &Results<'_>, settings: &Settings) -> Outcome<()> {
        let first = self.len;
        self.start_with(part.get(0).unwrap_or_default());
        self.len += part.len();
        match (&mut self.results, part) {
            (Some(Results::Numbers(own)), Results::Numbers(numbers)) => own.extend(numbers),
            (Some(Results::Booleans(own)), Results::Booleans(flags)) => own.extend(flags),
            _ => return self.fill_from(first, |row| part.get(row).unwrap_or_default(), settings),
        }
        Ok(())
    }

    /// Chooses the form by the first result that there is.
    fn start_with(&mut self, value: Value<'_>) {
        if self.results.is_none() && value.is_present() {
            let results = self.results.insert(match value {
                Value::Number(_) => Results::Numbers(Vec::with_capacity(self.capacity)),
                Value::Bool(_) => Results::Booleans(Vec::with_capacity(self.capacity)),
                _ => Results::Values(Vec::with_capacity(self.capacity)),
            });
            results.resize(self.len);
        }
    }

    /// Sets the rows from `first` on, one at a time.
    fn fill_from<'v>(
        &mut self,
        first: usize,
        value_at: impl Fn(usize) -> Value<'v>,
        settings: &Settings,
    ) -> Outcome<()> {
        if let Some(results) = &mut self.results {
            results.resize(self.len);
        }
        (first..self.len)
            .map(|row| (row, value_at(row - first)))
            .filter(|(_, value)| value.is_present())
            .try_for_each(|(row, value)| self.set(row, value, settings))
    }
}

impl Sink for Collector<'_> {
    fn extend(&mut self, lanes: Lanes<'_, '_>, len: usize, settings: &Settings) -> Outcome<()> {
        let first = self.len;
        self.start_with(lanes.get(0));
        self.len += len;
        let is_all = |kind: Mask| lanes.types.plain() == kind;
        match &mut self.results {
            Some(Results::Numbers(own)) if is_all(lanes.types.number) => {
                own.extend_from_slice(lanes.numbers)
            }
            Some(Results::Booleans(own)) if is_all(lanes.types.boolean) => {
                own.extend((0..len).map(|row| lanes.flags.get(row)));
            }
            _ => return self.fill_from(first, |row| lanes.get(row), settings),
        }
        Ok(())
    }

    fn set(&mut self, row: usize, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        self.start_with(value);
        let Some(results) = &mut self.results else { return Ok(()) };
        match (&mut *results, value) {
            (Results::Numbers(numbers), Value::Number(number)) => numbers[row] = number,
            (Results::Booleans(flags), Value::Bool(flag)) => flags[row] = flag,
            (Results::Values(values), _) => {
                let (copy, bytes) = self.arena.import(value, settings);
                values[row] = copy?;
                self.bytes += bytes;
                if self.bytes > settings.limits.memory {
                    return Err(Box::new(Fault::Limit(Limit::Memory, settings.limits.memory)));
                }
            }
            _ => {
                *results =
                    Results::Values((0..self.len).filter_map(|row| results.get(row)).collect());
                return self.set(row, value, settings);
            }
        }
        Ok(())
    }
}

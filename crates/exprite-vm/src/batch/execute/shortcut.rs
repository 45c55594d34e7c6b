//! Tests against a value that all rows share, prepared once for a batch.
//!
//! A shortcut decides the rows that it can, and the instruction runs as usual for the rest.

use crate::batch::execute::operate::Calculator;
use crate::batch::execute::plan::{Plan, VectorIndex};
use crate::batch::execute::vectors::Vectors;
use crate::batch::input::column::{Column, Items, Number, Numbers, NumbersVisitor, Spelling};
use crate::batch::input::source::Source;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::vector::Vector;
use ahash::RandomState;
use exprite_value::{Arena, Condition, Operation, Primitive, Runtime, Value, WideInteger};
use std::collections::HashSet;
use std::ops::RangeInclusive;

/// Up to this length, comparing with each item of a list is quicker than a hash table.
pub(in crate::batch) const SHORT_LIST: usize = 24;

const ALL_KEYS: RangeInclusive<i64> = i64::MIN..=i64::MAX;

pub(in crate::batch) enum Shortcut<'a> {
    /// A test of a column for null, which gives `outcome` wherever there is a value.
    Present { column: &'a Column<'a>, outcome: bool },
    /// A comparison, made on the column's own integers.
    Keys { column: &'a Column<'a>, keys: Numbers<'a>, split: Split },
    /// A search of a long list of numbers, by their bits.
    Among { needle: VectorIndex, numbers: HashSet<u64, RandomState> },
}

/// How a shared value divides the keys of a column.
pub(in crate::batch) struct Split {
    /// The keys that it holds for.
    ordered: RangeInclusive<i64>,
    /// The keys that have `outcome`. The others have its opposite.
    inside: RangeInclusive<i64>,
    outcome: bool,
}

impl<'a> Shortcut<'a> {
    pub fn of(operation: Operation, inputs: &[VectorIndex], plan: &Plan<'a>) -> Option<Self> {
        let shared = |input: VectorIndex| match plan.sources[input.0] {
            Source::Same(value, _) => Some(value),
            _ => None,
        };
        match (operation, inputs) {
            (Operation::Compare(condition), &[a, b]) => match shared(b) {
                Some(b) => Self::comparison(condition, plan.whole_column(a)?, b, false, plan),
                None => Self::comparison(condition, plan.whole_column(b)?, shared(a)?, true, plan),
            },
            (Operation::Primitive(Primitive::InSet), &[needle, set]) => {
                let list = shared(set)?.as_array().filter(|list| list.len() > SHORT_LIST)?;
                let numbers = list.iter().map(|item| item.as_double().map(bits));
                Some(Self::Among { needle, numbers: numbers.collect::<Option<_>>()? })
            }
            _ => None,
        }
    }

    fn comparison(
        condition: Condition,
        column: &'a Column<'a>,
        shared: Value<'a>,
        is_shared_first: bool,
        plan: &Plan<'a>,
    ) -> Option<Self> {
        if shared.is_null() {
            let is_known = condition.is_equality() && !matches!(column.items, Items::Lazy(_));
            return is_known
                .then(|| Self::Present { column, outcome: condition.on_sameness(false) });
        }
        let holds = |own: Value<'_>| {
            let arena = Arena::default();
            let mut runtime = Runtime::new(&plan.bytecode.environment().settings, &arena);
            let (a, b) = if is_shared_first { (shared, own) } else { (own, shared) };
            runtime.compare(condition, a, b).ok()
        };
        let (keys, split) = match column.items {
            Items::Numbers(Numbers::F64(_) | Numbers::F32(_)) => return None,
            Items::Numbers(keys) => {
                let number = shared.as_double()?;
                (number.abs() < (WideInteger::THRESHOLD / 2) as f64).then_some(())?;
                let floor = number.floor() as i64;
                let lowest = if matches!(keys, Numbers::U64(_)) { 0 } else { i64::MIN };
                (keys, Split::new(lowest..=i64::MAX, floor..floor + 1, |key| holds(key.into()))?)
            }
            Items::Spelled(keys, spelling) => {
                (keys, Split::of_text(spelling, shared.as_str()?, holds)?)
            }
            _ => return None,
        };
        Some(Self::Keys { column, keys, split })
    }

    /// Adds to `made` the outcome in those of `rows` that it can decide.
    #[inline(never)]
    pub fn run(
        &self,
        vectors: &mut Vectors<'a>,
        rows: &Mask,
        calculator: &mut Calculator<'_, 'a>,
        made: &mut Vector<'a>,
    ) {
        let (start, len) = (vectors.start, calculator.buffers.len);
        let present = |column: &Column<'_>| {
            column.validity.map_or(rows.clone(), |bits| rows.and(&Mask::of_bits(bits, start)))
        };
        match self {
            Self::Present { column, outcome } => {
                made.add(rows.clone(), Cells::Booleans(present(column).negated_unless(*outcome)));
            }
            Self::Keys { column, keys, split } => {
                let within = |range| keys.visit(Within { start, len, range });
                let flags = within(&split.inside).negated_unless(split.outcome);
                made.add(present(column).and(&within(&split.ordered)), Cells::Booleans(flags));
            }
            Self::Among { needle, numbers } => {
                let mut rows = rows.clone();
                let noted = calculator.alike.len();
                vectors.load(*needle, &mut rows, calculator);
                // The instruction loads the rest again, and notes their failures then.
                calculator.alike.truncate(noted);
                for layer in &vectors[*needle].layers {
                    if let Cells::Numbers(doubles) = &layer.cells {
                        let rows = layer.rows.and(&rows);
                        let found = rows.filter(|row| numbers.contains(&bits(doubles.get(row))));
                        made.add(rows, Cells::Booleans(found));
                    }
                }
            }
        }
    }
}

/// Adding zero gives both zeros the same bits.
fn bits(number: f64) -> u64 {
    (number + 0.0).to_bits()
}

impl Split {
    /// For a comparison that `holds` alike below `middle`, within it, and above it.
    fn new(
        ordered: RangeInclusive<i64>,
        middle: std::ops::Range<i64>,
        holds: impl Fn(i64) -> Option<bool>,
    ) -> Option<Self> {
        let (before, after) = (middle.start.checked_sub(1)?, middle.end);
        let (below, above) = (holds(before)?, holds(after)?);
        let within = if middle.is_empty() { below } else { holds(middle.start)? };
        let (inside, outcome) = match (below == within, within == above) {
            (true, true) => (ALL_KEYS, within),
            (true, false) => (after..=i64::MAX, above),
            (false, true) => (i64::MIN..=before, below),
            (false, false) => (middle.start..=after - 1, within),
        };
        Some(Self { ordered, inside, outcome })
    }

    /// For a comparison of spelled keys with `text`.
    fn of_text(
        spelling: &dyn Spelling,
        text: &str,
        holds: impl Fn(Value<'_>) -> Option<bool>,
    ) -> Option<Self> {
        let ordered = spelling.ordered_keys();
        let spell = |key: i64| {
            let mut spelled = String::new();
            spelling.spell(key.clamp(*ordered.start(), *ordered.end()), &mut spelled);
            spelled
        };
        // The search leaves out the ends, so that there is a key on each side of the middle.
        let inner = ordered.start().checked_add(1)?..*ordered.end();
        let first_not = |is_before: &dyn Fn(&str) -> bool| {
            let mut keys = inner.clone();
            while !keys.is_empty() {
                let key = ((i128::from(keys.start) + i128::from(keys.end)) >> 1) as i64;
                if is_before(&spell(key)) { keys.start = key + 1 } else { keys.end = key }
            }
            keys.start
        };
        (!inner.is_empty()).then_some(())?;
        let middle = first_not(&|own| own < text)..first_not(&|own| own <= text);
        Self::new(inner.start..=inner.end - 1, middle, |key| holds(Value::string(&spell(key))))
    }
}

/// Finds the rows of a chunk whose keys are in a range.
struct Within<'r> {
    start: usize,
    len: usize,
    range: &'r RangeInclusive<i64>,
}

impl NumbersVisitor for Within<'_> {
    type Output = Mask;

    fn visit<N: Number>(self, keys: &[N]) -> Mask {
        if *self.range == ALL_KEYS {
            return Mask::Full;
        }
        let (first, last) = (*self.range.start(), *self.range.end());
        let span = last.abs_diff(first);
        let keys = &keys[self.start..][..self.len];
        Mask::of(keys, move |key| key.to_key().wrapping_sub(first) as u64 <= span)
    }
}

//! The values of one context.

use super::mirror::Mirror;
use super::{Slot, SlotIndex, SlotSet};
use ahash::AHashMap;
use exprite_value::{Arena, Outcome, Settings, Value};
use std::cell::Cell;

type Values<'a> = Vec<Value<'a>>;

self_cell::self_cell! {
    struct Store {
        owner: Arena,
        #[covariant]
        dependent: Values,
    }
}

/// The values that a host has set, copied into an arena of their own.
///
/// A replaced value stays in the arena until as much again has been written as is in use. Then the
/// values in use move to a new arena, so setting costs amortised time in the size of the new value.
#[repr(C)]
pub struct Slots {
    store: Store,
    mirror: Mirror,
    names: SlotSet,
    /// For each variable, the slots of the paths below it that hold values.
    paths: AHashMap<SlotIndex, Vec<Slot>>,
    bytes_written: usize,
    bytes_in_use: usize,
}

/// [`Slots`], lent to one run.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct SlotView<'a> {
    pub values: &'a [Value<'a>],
    pub names: &'a SlotSet,
    pub(crate) numbers: &'a [Cell<f64>],
    pub(crate) words: &'a [u64],
}

impl Default for Slots {
    fn default() -> Self {
        let store = Store::new(Arena::default(), |_| Vec::new());
        Self {
            store,
            mirror: Mirror::default(),
            names: SlotSet::default(),
            paths: AHashMap::new(),
            bytes_written: 0,
            bytes_in_use: 0,
        }
    }
}

impl Slots {
    const SMALLEST_COMPACTION: usize = 16 << 10;

    /// The values by slot; an unset one is absent.
    #[inline(always)]
    pub fn values(&self) -> &[Value<'_>] {
        self.store.borrow_dependent()
    }

    /// The slots that are set.
    #[inline(always)]
    pub fn names(&self) -> &SlotSet {
        &self.names
    }

    /// All that a run needs. It may write to the cells.
    #[inline(always)]
    pub fn view(&mut self) -> SlotView<'_> {
        let numbers = Cell::from_mut(&mut self.mirror.numbers[..]).as_slice_of_cells();
        SlotView {
            values: self.store.borrow_dependent(),
            names: &self.names,
            numbers,
            words: &self.mirror.words,
        }
    }

    /// The slots whose values come from the variable in `slot`, itself included.
    pub fn derived_from(&self, slot: SlotIndex) -> impl Iterator<Item = SlotIndex> {
        self.paths.get(&slot).into_iter().flatten().map(Slot::index).chain([slot])
    }

    /// Sets `slot` to a copy of `value`. On failure the slot is as it was.
    #[inline(always)]
    pub fn set(&mut self, slot: &Slot, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        if let Value::Number(number) = value
            && self.update_number(slot.index(), number)
        {
            return Ok(());
        }
        self.set_copy(slot, value, settings)
    }

    /// Says whether `slot` held a number, which leaves nothing else to keep up to date.
    #[inline(always)]
    fn update_number(&mut self, slot: SlotIndex, number: f64) -> bool {
        self.store.with_dependent_mut(|_, values| {
            let Some(Value::Number(old)) = values.get_mut(slot.index()) else { return false };
            *old = number;
            self.mirror.set(slot, Value::Number(number));
            true
        })
    }

    fn set_copy(&mut self, slot: &Slot, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        if self.bytes_written > Self::SMALLEST_COMPACTION + 2 * self.bytes_in_use {
            self.compact(settings)?;
        }
        self.store.with_dependent_mut(|arena, values| {
            let (copy, bytes) = arena.import(value, settings);
            self.bytes_written += bytes;
            let copy = copy?;
            let old = replace(values, &mut self.mirror, slot, copy);
            if !old.is_present() {
                self.names.insert(slot.clone());
            }
            if [old, copy].iter().any(|value| matches!(value, Value::Record(_) | Value::Array(_))) {
                let paths = self.paths.entry(slot.index()).or_default();
                for path in paths.drain(..) {
                    replace(values, &mut self.mirror, &path, Value::Absent);
                }
                slot.resolve_paths(copy, |path, end| {
                    replace(values, &mut self.mirror, path, end);
                    paths.push(path.clone());
                });
            }
            Ok(())
        })
    }

    /// Unsets the slot called `name`.
    pub fn unset(&mut self, name: &str) {
        let Some(slot) = self.names.take(name) else { return };
        let paths = self.paths.remove(&slot.index()).unwrap_or_default();
        self.store.with_dependent_mut(|_, values| {
            for slot in paths.iter().chain([&slot]) {
                replace(values, &mut self.mirror, slot, Value::Absent);
            }
        });
    }

    #[cold]
    fn compact(&mut self, settings: &Settings) -> Outcome<()> {
        let mut bytes = size_of_val(self.values());
        self.store = Store::try_new(Arena::default(), |arena| {
            let copy = |&value| {
                let (copy, size) = arena.import(value, settings);
                bytes += size;
                copy
            };
            self.values().iter().map(copy).collect()
        })?;
        (self.bytes_written, self.bytes_in_use) = (bytes, bytes);
        Ok(())
    }
}

#[inline]
fn replace<'a>(
    values: &mut Values<'a>,
    mirror: &mut Mirror,
    slot: &Slot,
    value: Value<'a>,
) -> Value<'a> {
    let slot = slot.index();
    if slot.index() >= values.len() {
        values.resize(slot.index() + 1, Value::Absent);
        mirror.grow_to(slot);
    }
    mirror.set(slot, value);
    std::mem::replace(&mut values[slot.index()], value)
}

//! The values of one context.

use super::{Slot, SlotIndex, SlotSet};
use ahash::AHashMap;
use exprite_value::{Arena, Outcome, Settings, Value};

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
    names: SlotSet,
    /// For each variable, the slots of the paths below it that hold values.
    paths: AHashMap<SlotIndex, Vec<Slot>>,
    bytes_written: usize,
    bytes_in_use: usize,
}

impl Default for Slots {
    fn default() -> Self {
        let store = Store::new(Arena::default(), |_| Vec::new());
        Self {
            store,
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

    /// The slots whose values come from the variable in `slot`, itself included.
    pub fn derived_from(&self, slot: SlotIndex) -> impl Iterator<Item = SlotIndex> {
        self.paths.get(&slot).into_iter().flatten().map(Slot::index).chain([slot])
    }

    /// Sets `slot` to a copy of `value`. On failure the slot is as it was.
    #[inline]
    pub fn set(&mut self, slot: &Slot, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        if self.bytes_written > Self::SMALLEST_COMPACTION + 2 * self.bytes_in_use {
            self.compact(settings)?;
        }
        self.store.with_dependent_mut(|arena, values| {
            let (copy, bytes) = arena.import(value, settings);
            self.bytes_written += bytes;
            let copy = copy?;
            let old = replace(values, slot, copy);
            if !old.is_present() {
                self.names.insert(slot.clone());
            }
            if [old, copy].iter().any(|value| matches!(value, Value::Record(_) | Value::Array(_))) {
                let paths = self.paths.entry(slot.index()).or_default();
                paths.drain(..).for_each(|path| values[path.index().index()] = Value::Absent);
                slot.resolve_paths(copy, |path, end| {
                    replace(values, path, end);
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
            paths
                .iter()
                .chain([&slot])
                .for_each(|slot| values[slot.index().index()] = Value::Absent);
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
fn replace<'a>(values: &mut Values<'a>, slot: &Slot, value: Value<'a>) -> Value<'a> {
    let index = slot.index().index();
    if index >= values.len() {
        values.resize(index + 1, Value::Absent);
    }
    std::mem::replace(&mut values[index], value)
}

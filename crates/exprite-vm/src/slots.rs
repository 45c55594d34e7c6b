//! Variable names as numbers, and the values that a host sets under them.

use ahash::AHashSet;
use exprite_value::{Arena, Outcome, Settings, Value};
use std::borrow::Borrow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The position of a variable among an engine's slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SlotIndex(pub u32);

impl SlotIndex {
    /// For a variable that is found by its name.
    pub const NONE: Self = Self(u32::MAX);

    /// Its position.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A claim on a name's number. The number means no other name while any clone is alive.
#[derive(Clone, Debug)]
pub struct Slot(Arc<(Box<str>, SlotIndex)>);

impl Slot {
    /// The name.
    #[inline]
    pub fn name(&self) -> &str {
        &self.0.0
    }

    /// The number.
    #[inline]
    pub fn index(&self) -> SlotIndex {
        self.0.1
    }
}

impl Borrow<str> for Slot {
    fn borrow(&self) -> &str {
        self.name()
    }
}

impl Hash for Slot {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl PartialEq for Slot {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Slot {}

/// Slots, found by name.
pub type SlotSet = AHashSet<Slot>;

/// All the names of one engine.
///
/// Each time the table doubles, it frees the numbers that no program, context or host claims, and
/// gives out the lowest first. So numbers stay within about twice the count of names in use.
#[derive(Default)]
pub struct SlotTable {
    slots: SlotSet,
    free: BinaryHeap<Reverse<SlotIndex>>,
    claimed_at_last_sweep: usize,
}

impl SlotTable {
    const SMALLEST_SWEEP: usize = 256;

    /// The slot for `name`.
    #[inline]
    pub fn intern(&mut self, name: &str) -> Slot {
        self.slots.get(name).cloned().unwrap_or_else(|| self.add(name))
    }

    fn add(&mut self, name: &str) -> Slot {
        if self.slots.len() >= Self::SMALLEST_SWEEP.max(2 * self.claimed_at_last_sweep) {
            self.sweep();
        }
        let index = self.free.pop().map_or(SlotIndex(self.slots.len() as u32), |lowest| lowest.0);
        let slot = Slot(Arc::new((name.into(), index)));
        self.slots.insert(slot.clone());
        slot
    }

    fn sweep(&mut self) {
        self.slots.retain(|slot| {
            let claimed = Arc::strong_count(&slot.0) > 1;
            if !claimed {
                self.free.push(Reverse(slot.index()));
            }
            claimed
        });
        self.claimed_at_last_sweep = self.slots.len();
        self.slots.shrink_to(2 * self.claimed_at_last_sweep.max(Self::SMALLEST_SWEEP));
    }
}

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
pub struct Slots {
    store: Store,
    names: SlotSet,
    bytes_written: usize,
    bytes_in_use: usize,
}

impl Default for Slots {
    fn default() -> Self {
        let store = Store::new(Arena::default(), |_| Vec::new());
        Self { store, names: SlotSet::default(), bytes_written: 0, bytes_in_use: 0 }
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

    /// Sets `slot` to a copy of `value`. On failure the slot is as it was.
    #[inline]
    pub fn set(&mut self, slot: &Slot, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        if self.bytes_written > Self::SMALLEST_COMPACTION + 2 * self.bytes_in_use {
            *self = self.compacted(settings)?;
        }
        self.store.with_dependent_mut(|arena, values| {
            let (copy, bytes) = arena.import(value, settings);
            self.bytes_written += bytes;
            let (copy, index) = (copy?, slot.index().index());
            if index >= values.len() {
                values.resize(index + 1, Value::Absent);
            }
            if !std::mem::replace(&mut values[index], copy).is_present() {
                self.names.insert(slot.clone());
            }
            Ok(())
        })
    }

    /// Unsets the slot called `name`.
    pub fn unset(&mut self, name: &str) {
        if let Some(slot) = self.names.take(name) {
            self.store.with_dependent_mut(|_, values| values[slot.index().index()] = Value::Absent);
        }
    }

    /// A copy that holds only the values in use.
    pub fn compacted(&self, settings: &Settings) -> Outcome<Self> {
        let mut bytes = size_of_val(self.values());
        let store = Store::try_new(Arena::default(), |arena| {
            let copy = |&value| {
                let (copy, size) = arena.import(value, settings);
                bytes += size;
                copy
            };
            self.values().iter().map(copy).collect()
        })?;
        Ok(Self { store, names: self.names.clone(), bytes_written: bytes, bytes_in_use: bytes })
    }
}

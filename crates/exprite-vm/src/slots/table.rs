//! The numbers of one engine's names.

use super::paths::PathSlot;
use ahash::AHashSet;
use std::borrow::Borrow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, RwLock};

/// The position of a variable among an engine's slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotIndex(pub u32);

impl SlotIndex {
    /// For what has no slot.
    pub const NONE: Self = Self(u32::MAX);

    /// Its position.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A claim on a name's number. The number means no other name while any clone is alive.
#[derive(Clone)]
pub struct Slot(pub(super) Arc<Named>);

pub(super) struct Named {
    name: Box<str>,
    index: SlotIndex,
    /// The paths below this variable that have slots of their own.
    pub paths: RwLock<Vec<PathSlot>>,
}

impl Slot {
    /// The name.
    #[inline]
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The number.
    #[inline]
    pub fn index(&self) -> SlotIndex {
        self.0.index
    }
}

impl Borrow<str> for Slot {
    #[inline]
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
    named: SlotSet,
    /// Those of paths.
    unnamed: Vec<Slot>,
    free: BinaryHeap<Reverse<SlotIndex>>,
    claimed_at_last_sweep: usize,
}

impl SlotTable {
    const SMALLEST_SWEEP: usize = 256;

    /// The slot for `name`.
    #[inline]
    pub fn intern(&mut self, name: &str) -> Slot {
        self.named.get(name).cloned().unwrap_or_else(|| {
            let slot = self.new_slot(name);
            self.named.insert(slot.clone());
            slot
        })
    }

    pub(super) fn unnamed(&mut self) -> Slot {
        let slot = self.new_slot("");
        self.unnamed.push(slot.clone());
        slot
    }

    fn len(&self) -> usize {
        self.named.len() + self.unnamed.len()
    }

    #[cold]
    fn new_slot(&mut self, name: &str) -> Slot {
        if self.len() >= Self::SMALLEST_SWEEP.max(2 * self.claimed_at_last_sweep) {
            self.sweep();
        }
        let index = self.free.pop().map_or(SlotIndex(self.len() as u32), |lowest| lowest.0);
        Slot(Arc::new(Named { name: name.into(), index, paths: RwLock::default() }))
    }

    fn sweep(&mut self) {
        let mut is_claimed = |slot: &Slot| {
            let is_claimed = Arc::strong_count(&slot.0) > 1;
            self.free.extend((!is_claimed).then(|| Reverse(slot.index())));
            is_claimed
        };
        // Variables first, as they hold the claims on their paths.
        self.named.retain(&mut is_claimed);
        self.unnamed.retain(is_claimed);
        self.claimed_at_last_sweep = self.len();
        self.named.shrink_to(2 * self.claimed_at_last_sweep.max(Self::SMALLEST_SWEEP));
    }
}

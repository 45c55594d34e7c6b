//! The slots that one program uses.

use super::SlotIndex;
use exprite_value::{Class, Fault, Outcome};

/// A run of slots that an eight-byte instruction can reach.
///
/// A program takes its slots from one window and numbers them from that window's first, so it is as
/// quick in an engine with a million paths as in an empty one. The default is for a program without
/// slots, which runs on any engine's variables.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub(super) table: TableId,
    pub(super) first: u32,
}

/// Tells the slot tables of a process apart. No table has the number 0.
pub(super) type TableId = u64;

impl Window {
    pub(super) const SLOTS: u32 = 1 << 14;

    /// Its first slot.
    #[inline(always)]
    pub(crate) fn first(self) -> SlotIndex {
        SlotIndex(self.first)
    }

    pub(super) fn number(self) -> u32 {
        self.first / Self::SLOTS
    }

    /// The footprint of a program that reads nothing.
    pub(crate) fn footprint(self) -> Footprint {
        Footprint { table: self.table, generation: 0, slot_count: 0 }
    }
}

/// What a path or a program needs of the slots that it runs on.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub(super) table: TableId,
    /// The table's generation when its latest path was made.
    pub(super) generation: u32,
    /// One more than its highest slot.
    pub(super) slot_count: u32,
}

impl Footprint {
    #[inline(always)]
    pub fn slot_count(&self) -> usize {
        self.slot_count as usize
    }

    /// What it and `other` need together, if both are of one table.
    #[inline]
    pub fn with(self, other: &Self) -> Option<Self> {
        (self.table == other.table).then(|| Self {
            table: self.table,
            generation: self.generation.max(other.generation),
            slot_count: self.slot_count.max(other.slot_count),
        })
    }

    /// Fails if its slots are not those of `table`, where they would mean other paths.
    #[inline(always)]
    pub(super) fn check_table(&self, table: TableId) -> Outcome<()> {
        if self.table == table || self.table == 0 { Ok(()) } else { Err(of_another_engine()) }
    }
}

#[cold]
fn of_another_engine() -> Box<Fault> {
    Fault::stated(Class::Input, "the context belongs to another engine than the program")
}

//! Variable names as numbers, and the values that a host sets under them.

mod mirror;
mod paths;
mod store;
mod table;

pub use paths::PathSlot;
pub use store::{SlotView, Slots};
pub use table::{Slot, SlotIndex, SlotSet, SlotTable};

//! Numbers for the variables and constant paths of an engine, and the values under them.
//!
//! An instruction reads `order.items[0].price` with one load from its slot. The slot of a path starts
//! out absent. The first instruction to find it so walks the path and fills it, along with the slots
//! of `order.items` and `order.items[0]`, and it stays filled until `order` changes.

mod cache;
mod context;
mod memo;
mod path;
mod table;

pub(crate) use cache::Cache;
pub use context::ContextSlots;
pub(crate) use context::LentSlots;
pub use memo::Memo;
pub(crate) use path::StepFault;
pub use path::{Path, SlotIndex, Step};
pub use table::SlotTable;

//! What JSON-e means.

mod access;
pub(crate) mod builtins;
mod iteration;
mod operators;
mod print;
pub mod set;
pub mod template;
pub(crate) mod time;

pub use access::contains;
pub(crate) use access::{index, missing_member, slice};
pub use builtins::defined_builtin;
pub(crate) use builtins::{BUILTINS, builtin_position};
pub use iteration::{Iteration, Loop};
pub use operators::utf16_order;
pub(crate) use operators::{arithmetic, compare, is_truthy, sign};
pub(crate) use print::{interpolate, stringify};
pub use print::{print, write_other_part, write_scalar};

/// The variable that holds the time of a run.
pub const NOW: &str = "now";

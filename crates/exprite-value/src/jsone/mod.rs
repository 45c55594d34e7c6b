//! What JSON-e means.

mod access;
mod builtins;
mod iteration;
mod operators;
mod print;
pub mod set;
pub mod template;
mod time;

pub(crate) use access::{contains, index, member, slice};
pub(crate) use builtins::{BUILTINS, builtin};
pub use iteration::{Iteration, Loop};
pub use operators::utf16_order;
pub(crate) use operators::{arithmetic, compare, is_truthy, sign};
pub(crate) use print::{interpolate, stringify};
pub use print::{is_interpolable, write_scalar};

/// The variable that holds the time of a run.
pub const NOW: &str = "now";

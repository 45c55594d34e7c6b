//! The interpreter.
//!
//! A run has one [`State`](state::State). The loop in [`executor`] gives each instruction its fast
//! path, and calls one of the [`slow_paths`] for other types. An instruction that meets an empty slot
//! misses, and is tried again once that is filled. What is left takes a [general step](step).

mod arguments;
mod context;
mod entry;
mod executor;
mod loops;
mod scope;
mod scratch;
mod slow_paths;
mod slow_state;
mod state;
mod step;

pub use arguments::Arguments;
pub use context::{Context, Host};
pub use entry::{Goal, Start};
pub use scratch::{Scratch, ThreadScratch};

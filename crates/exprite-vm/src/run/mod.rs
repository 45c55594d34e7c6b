//! The interpreter.
//!
//! A run has one [`State`](state::State). The loop gives each instruction its fast path, and calls a slow
//! path for other types. An instruction that meets an empty slot misses, and is tried again once that is
//! filled. What is left takes a general step.
//!
//! | module | its job |
//! | --- | --- |
//! | [`entry`] | the ways in: to run, to resume and to step |
//! | [`executor`] | the loop, with a handler for each instruction |
//! | [`slow_paths`] | what a handler calls for the types that it does not take itself |
//! | [`step`] | handling a miss, and the general step |
//! | [`state`], [`slow_state`] | the operands, and all else that a run works on |
//! | [`loops`], [`scope`] | a template's loops in progress, and its names |
//! | [`context`], [`typed_call`], [`scratch`] | what a run is given, and the space that it reuses |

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
mod typed_call;

pub use context::{Context, Host};
pub use entry::{Goal, Start};
pub use scratch::{Scratch, ThreadScratch};
pub use typed_call::TypedCall;

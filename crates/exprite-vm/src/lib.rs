//! The instruction set, and the two loops that run it: one for a row, and one for a chunk of columns.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! | module | its job |
//! | --- | --- |
//! | `slots` | numbers for the variables and paths of an engine, and a context's values under them |
//! | `code` | instructions, and how they are assembled, verified and printed |
//! | `run` | the interpreter |
//! | [`batch`] | its column form |

pub mod batch;
mod code;
mod constants;
mod exclusive;
mod failure;
mod place;
mod run;
mod slots;

pub use code::{
    Assembler, Backward, Bytecode, Constant, Environment, Forward, Immediate, Input, Instruction,
    Keep, List, Locals, Output, Position,
};
pub use constants::{Constants, OwnedValue};
pub use failure::Failure;
pub use place::{Binding, Location, Origin, Register, ScopeLink, Segment, Site, Span};
pub use run::{RunSpace, Scratch, Variables};
pub use slots::{ContextSlots, Memo, Path, SlotIndex, SlotTable, Step};

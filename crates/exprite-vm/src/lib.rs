//! The instruction set, and the two loops that run it: one for a row, and one for a chunk of columns.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! | module | its job |
//! | --- | --- |
//! | `code` | instructions, and how they are assembled, verified and printed |
//! | `variables` | the host's data: slots for its paths, and the resolver that fills them |
//! | `run` | the interpreter |
//! | [`batch`] | its column form |

pub mod batch;
mod code;
mod failure;
mod location;
mod run;
mod variables;

pub use code::{
    Assembler, Backward, Bytecode, Constant, Environment, Forward, Immediate, Input, Instruction,
    Keep, List, Locals, Operand, Output, Position,
};
pub use failure::Failure;
pub use location::{Binding, Location, Origin, Register, ScopeLink, Segment, Site, Span};
pub use run::{Context, Goal, Host, Scratch, Start, ThreadScratch, TypedCall};
pub use variables::{
    Constants, ContextSlots, Memo, OwnedValue, Path, SlotIndex, SlotTable, Step, Variables, Window,
};

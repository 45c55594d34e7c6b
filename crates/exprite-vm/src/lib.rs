//! The instruction set, and the machine that runs it.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! [`Machine`] gives every instruction its meaning. Two shortcuts sit in front of it: [`quick`] for
//! one row and [`batch`] for columns. They take only the plain cases on which all dialects agree,
//! never fail, and hand whatever else they meet to the machine.

pub mod batch;
mod bytecode;
mod disassemble;
mod failure;
pub mod formula;
mod frame;
mod instruction;
mod machine;
pub mod quick;
mod slots;

pub use bytecode::{
    Binding, Bytecode, Origin, PathStep, Read, Root, ScopeLink, Site, Span, Step, StepKind,
};
pub use failure::{Failure, Location};
pub use frame::{Host, Inputs};
pub use instruction::{Instr, Keep, List, Operand, Piece, Reg, Source, Target};
pub use machine::Machine;
pub use slots::{PathSlot, Slot, SlotIndex, SlotSet, SlotTable, SlotView, Slots};

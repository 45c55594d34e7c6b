//! Expressions and templates to bytecode.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! `lower` turns syntax into a tree of operations, resolving names and folding constants on the way.
//! `emit` gives that tree registers and slots, and picks its instructions. `survey` lists what a
//! source reads and what is wrong with it, and `selection` says which parts of the data that needs.
//! `guard` finds the conditions that a rule set can index.

#![forbid(unsafe_code)]

mod compile;
mod emit;
mod guard;
mod ir;
mod lower;
mod options;
mod patterns;
mod probes;
mod problems;
mod scratch;
mod selection;
mod source;
mod survey;

pub use compile::{Compiled, compile_for_eval, folding_budget};
pub use guard::{Guard, Question, ScalarQuestion, Test};
pub use options::Compiler;
pub use probes::{Passage, Probe, Probes, Purpose};
pub use selection::{Demand, Selection};
pub use source::Source;
pub use survey::{Expected, Reads, Survey};

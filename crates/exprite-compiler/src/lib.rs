//! Expressions and templates to bytecode.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! `lower` turns syntax into a tree of operations, resolving names and folding constants on the way.
//! `emit` gives that tree registers and slots, and picks its instructions. `analysis` finds what a
//! source reads, what is wrong with it, and the conditions that a rule set can index.

#![forbid(unsafe_code)]

mod analysis;
mod compile;
mod emit;
mod ir;
mod lower;
mod options;
mod probes;
mod problems;
mod scratch;
mod source;

pub use analysis::guard::{Derivation, Guard, Part, Question, ScalarQuestion, Test};
pub use analysis::{Analysis, Expected, Reads};
pub use compile::{Compiled, compile_for_eval, folding_budget};
pub use options::{ArgumentPaths, Compiler};
pub use probes::{Passage, Probe, Probes, Purpose};
pub use source::Source;

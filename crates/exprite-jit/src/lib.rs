//! Verified bytecode to machine code, for calls whose arguments are numbers, booleans and strings.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! The signature gives every register's type, so the code has no tags, no arena and no budgets. When
//! anything unusual happens it only says so, and the caller runs the whole call in the interpreter.
//!
//! | module | its job |
//! | --- | --- |
//! | `translate` | the flow of control, and the types of registers |
//! | `operations` | the operations that are a few processor instructions |
//! | `strings` | comparing with constant strings |
//! | `helpers` | the calls into `exprite-value` for all other operations |
//! | `machine` | executable memory, and the crossings between Rust and generated code |

mod helpers;
mod machine;
mod operations;
mod strings;
mod translate;

pub use machine::{Argument, Function};

use std::fmt;

/// The type of an argument, a register or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A double.
    Number,
    /// A boolean.
    Boolean,
    /// A string.
    String,
}

/// Why a program was not translated.
#[derive(Clone, Debug)]
pub enum Refusal {
    /// It has too many instructions to translate quickly.
    TooLarge,
    /// The engine's limits are so low that a call might meet one.
    TightLimits,
    /// The instruction at this position does what is described.
    Instruction(u32, &'static str),
    /// Cranelift has no backend for the processor, or the system refuses executable memory.
    System(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge => f.write_str("the program is too large to translate quickly"),
            Self::TightLimits => f.write_str("the limits on work or memory are too low"),
            Self::Instruction(position, what) => write!(f, "instruction {position} {what}"),
            Self::System(cause) => write!(f, "this system cannot run generated code: {cause}"),
        }
    }
}

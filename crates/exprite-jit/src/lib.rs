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
//! | `convention` | how a call passes its arguments |
//! | `machine` | executable memory, and the crossings between Rust and generated code |

mod convention;
mod helpers;
mod machine;
mod operations;
mod strings;
mod translate;

pub use machine::Function;

use exprite_value::Value;
use exprite_vm::Bytecode;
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

/// An argument or a result of a call.
#[derive(Clone, Copy)]
pub enum Argument<'a> {
    /// A double.
    Number(f64),
    /// A boolean.
    Boolean(bool),
    /// A string.
    String(&'a str),
}

impl Argument<'_> {
    #[inline(always)]
    fn type_of(&self) -> Type {
        match self {
            Self::Number(_) => Type::Number,
            Self::Boolean(_) => Type::Boolean,
            Self::String(_) => Type::String,
        }
    }
}

impl<'a> From<Argument<'a>> for Value<'a> {
    #[inline(always)]
    fn from(argument: Argument<'a>) -> Self {
        match argument {
            Argument::Number(number) => Value::number(number),
            Argument::Boolean(flag) => Value::bool(flag),
            Argument::String(text) => Value::string(text),
        }
    }
}

/// What holds a program's bytecode. Its [`Function`] keeps it, as the code refers to the constants.
pub trait Owner: Send + Sync {
    /// The bytecode.
    fn bytecode(&self) -> &Bytecode<'_>;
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

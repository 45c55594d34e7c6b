//! Instructions, and how they are assembled, verified and printed.

mod assembler;
mod bytecode;
mod disassemble;
mod field;
mod instruction;
mod marks;
mod types;
mod verify;

pub use assembler::Assembler;
pub use bytecode::{Bytecode, Environment};
pub(crate) use field::KIND_BITS;
pub use field::{
    Backward, Constant, Forward, Immediate, Input, List, Locals, Operand, Output, Position,
};
pub use instruction::{Instruction, Keep};

//! The interpreter.

mod frame;
mod general;
mod interpreter;
mod scope;
mod scratch;
mod variables;

pub use scratch::Scratch;
pub use variables::Variables;

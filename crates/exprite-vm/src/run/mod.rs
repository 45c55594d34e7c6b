//! The interpreter.

mod entrances;
mod frame;
mod general;
mod handlers;
mod interpreter;
mod loops;
mod observed;
mod operators;
mod scope;
mod scratch;
mod supply;
mod variables;

pub use scratch::Scratch;
pub use variables::Variables;

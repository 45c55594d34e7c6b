//! The interpreter.

mod entrances;
mod frame;
mod general;
mod handlers;
mod interpreter;
mod loops;
mod observed;
mod operators;
mod provider;
mod scope;
mod scratch;
mod variables;

pub use scratch::{RunSpace, Scratch};
pub use variables::Variables;

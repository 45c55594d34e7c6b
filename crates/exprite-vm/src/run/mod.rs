//! The interpreter.

mod entrances;
mod frame;
mod general;
mod handlers;
mod interpreter;
mod loops;
mod observed;
mod provider;
mod rules;
mod scope;
mod scratch;
mod variables;

pub use scratch::{RunSpace, Scratch};
pub use variables::Variables;

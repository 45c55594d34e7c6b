//! Reading JSON text, and choosing the parts of any data that are worth building.

mod selection;
mod text;

pub use selection::{DataStep, Demand, Selection};
pub use text::{Keys, MOST_LEVELS, Problem, Refusal, numbers_hold_digits, object_as_parsed, read};

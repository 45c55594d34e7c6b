//! Where values meet serde.
//!
//! A struct and JSON text each become a value through a `ValueBuilder`, which keeps only what a
//! program's `Selection` names.

mod builder;
mod compound;
mod data;
mod from_struct;
mod from_text;
mod hazards;
mod map_key;
mod number;
mod read;
mod refusal;
mod write;

pub(crate) use from_struct::select_from_struct;
pub(crate) use from_text::{Keys, select_from_text};
pub(crate) use read::from_value;

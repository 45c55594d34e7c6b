//! Where values meet serde.
//!
//! A struct becomes a value through a `ValueBuilder`, and JSON text through the scanner. Both keep only
//! what a program's `Selection` names.

mod builder;
mod compound;
mod data;
mod from_struct;
mod from_text;
mod map_key;
mod number;
mod read;
mod refusal;
mod write;

pub(crate) use from_struct::select_from_struct;
pub(crate) use from_text::select_from_text;
pub(crate) use read::from_value;

//! Arrow's PyCapsule interface.
//!
//! The invariant is the interface's own: a capsule of each name points at a valid structure of Arrow's
//! C data interface, which its consumer may move out and must then release.

#![allow(unsafe_code)]

mod export;
mod import;
mod metadata;
mod protocol;

pub use export::{export_array, export_schema, export_stream};
pub use import::{import_capsule_type, import_table, import_type};
pub use protocol::refused;

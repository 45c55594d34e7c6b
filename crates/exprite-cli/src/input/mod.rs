//! Reading files: the one place that decodes them, and tells JSON from YAML.

mod allowance;
mod document;
mod encoding;
mod file;
pub mod json;
mod parse_error;
mod table;
mod tree;
mod yaml;

pub use document::{Document, diagnose};
pub use file::{OpenFile, as_utf8, largest_input, too_large, unreadable};
pub use parse_error::ParseError;
pub use tree::DocumentPart;

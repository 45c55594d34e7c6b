//! What each dialect means: values, coercions, operators and built-in functions.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! Every rule is a function of a [`Runtime`] and some [`Value`]s. The compiler folds constants and
//! the interpreter runs instructions by calling the same functions.

mod dialects;
mod fault;
mod functions;
pub mod json;
mod memory;
mod operations;
mod processor;
mod runtime;
mod settings;
mod text;
mod time;
mod value;

pub use dialects::apl::Dimension;
pub use dialects::{AplRules, Dialect};
pub use dialects::{apl, extras, jsone};
pub use fault::message::name_hint;
pub use fault::snapshot::{Found, Missing, Snippet, is_typo_of, suggestion};
pub use fault::{Access, BadArgument, Class, Fault, Limit, Outcome};
pub use functions::catalog::BuiltinNumber;
pub use functions::name_set::NameSet;
pub use functions::number_function::{Lanes, NumberFunction, fill_column};
pub use functions::predefined::NameUse;
pub use functions::{Arity, Builtin, FastPath, HostFunction, Scope};
pub use memory::arena::{Arena, TextWriter};
pub use operations::fast_path::finite;
pub use operations::operator::{Arithmetic, Comparison, Condition};
pub use operations::types::Types;
pub use operations::{Operation, Primitive};
pub use processor::hint::{cold_path, keep_branch};
pub use processor::simd::{pack_flags, with_widest_vectors};
pub use runtime::Runtime;
pub use settings::{Limits, Settings, StopTest};
pub use text::digits::{AsciiOutput, AsciiWord, exact_integer};
pub use text::search::includes;
pub use text::{OtherPartWriter, Text};
pub use value::array::{Array, slice_range};
pub use value::json_key::{JSON_KEEPS_ORDER, find_key};
pub use value::key::{Key, OwnedKey, SHORT_TEXT, same_short_bytes, same_text};
pub use value::layout::{Value, View, WideInteger};
pub use value::object::{HostObject, Object};
pub use value::record::{Entry, Record};

/// A list that grows in an [`Arena`].
pub type ArenaVec<'a, T> = bumpalo::collections::Vec<'a, T>;
/// A JSON value, as hosts hold it.
pub type Json = serde_json::Value;
/// A JSON object, as hosts hold it.
pub type JsonMap = serde_json::Map<String, Json>;

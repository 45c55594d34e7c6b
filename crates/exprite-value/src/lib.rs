//! What each dialect means: values, coercions, operators and built-in functions.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! Every rule is a function of a [`Runtime`] and some [`Value`]s. The compiler folds constants and
//! the machine runs instructions by calling the same functions.

pub mod apl;
mod array;
mod calendar;
mod dialect;
mod export;
mod fault;
mod function;
mod import;
mod json_key;
pub mod jsone;
mod key;
mod object;
mod operator;
mod primitive;
mod runtime;
mod short_text;
mod text;
mod value;

pub use array::Array;
pub use dialect::{AplRules, Dialect};
pub use fault::{Class, Fault, HostError, Limit, Outcome};
pub use function::{Arity, Builtin, HostFunction, Scope};
pub use json_key::find_key;
pub use key::{Key, SHORT_TEXT, same_short_bytes, same_text};
pub use object::{Entry, HostObject, Object, Record};
pub use operator::{Arithmetic, Comparison};
pub use primitive::Primitive;
pub use runtime::{Arena, Limits, Runtime, Settings};
pub use short_text::{Literal, ShortText, Writer};
pub use text::exact_integer;
pub use value::{Dimension, Value, WideInteger};

/// A JSON value, as hosts hold it.
pub type Json = serde_json::Value;
/// A JSON object, as hosts hold it.
pub type JsonMap = serde_json::Map<String, Json>;

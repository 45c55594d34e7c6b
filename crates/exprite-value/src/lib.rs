//! What each dialect means: values, coercions, operators and built-in functions.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! Every rule is a function of a [`Runtime`] and some [`Value`]s. The compiler folds constants and
//! the interpreter runs instructions by calling the same functions.

pub mod apl;
mod arena;
mod array;
mod calendar;
mod catalog;
mod describe;
mod dialect;
mod digits;
mod dispatch;
mod equality;
mod export;
pub mod extras;
mod fault;
mod function;
mod hint;
mod import;
mod json_key;
pub mod jsone;
mod key;
mod layout;
mod message;
mod number_function;
mod object;
mod operation;
mod operator;
mod overlay;
mod predefined;
mod record;
mod rounding;
mod runtime;
mod search;
mod settings;
mod simd;
mod snapshot;
mod text;
mod time_text;
mod usual;
mod value;

pub use apl::Dimension;
pub use arena::{Arena, TextWriter};
pub use array::{Array, slice_range};
pub use catalog::BuiltinNumber;
pub use dialect::{AplRules, Dialect};
pub use digits::{AsciiOutput, AsciiWord, exact_integer};
pub use fault::{Access, BadArgument, Class, Fault, Limit, Outcome};
pub use function::{Arity, Builtin, HostFunction, Scope, UsualCase};
pub use hint::{keep_branch, unusual};
pub use json_key::{JSON_KEEPS_ORDER, find_key};
pub use key::{Key, OwnedKey, SHORT_TEXT, same_short_bytes, same_text};
pub use layout::{Value, View, WideInteger};
pub use message::foreign_name_hint;
pub use number_function::{Lanes, NumberFunction, fill_column};
pub use object::{HostObject, Object};
pub use operation::{Operation, Primitive};
pub use operator::{Arithmetic, Comparison, Condition};
pub use predefined::NameSet;
pub use record::{Entry, Record};
pub use runtime::Runtime;
pub use search::includes;
pub use settings::{Limits, Settings, StopTest};
pub use simd::{pack_flags, with_widest_vectors};
pub use snapshot::{Found, Missing, Snippet, suggestion};
pub use text::{OtherPartWriter, Text};
pub use usual::finite;

/// A list that grows in an [`Arena`].
pub type ArenaVec<'a, T> = bumpalo::collections::Vec<'a, T>;
/// A JSON value, as hosts hold it.
pub type Json = serde_json::Value;
/// A JSON object, as hosts hold it.
pub type JsonMap = serde_json::Map<String, Json>;

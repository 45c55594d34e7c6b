//! Compile JSON-e and APL expressions once, and evaluate them millions of times.
//!
//! ```
//! use exprite::{Dialect, Engine};
//! use serde_json::json;
//!
//! let engine = Engine::new(Dialect::JsonE);
//! let adult = engine.compile("user.age >= 18")?;
//! assert_eq!(adult.eval(&json!({"user": {"age": 31}}))?, true);
//! # Ok::<(), exprite::Error>(())
//! ```
//!
//! An [`Engine`] holds a dialect and the host's functions, constants and [`Limits`]. It compiles
//! expressions, strings and templates to [`Program`]s, which run against:
//!
//! | the host has | call | and gets |
//! | --- | --- | --- |
//! | a `serde_json::Value` | [`Program::eval`] | a `serde_json::Value` |
//! | any `Serialize` type | [`Program::eval_as`] | any `Deserialize` type |
//! | JSON text | [`Program::eval_str`] | a `serde_json::Value` |
//! | variables that it sets in a [`Context`] | [`Program::run`] | a borrowed [`Value`] |
//! | JSON, a lazy [`Object`] or other [`Data`] | [`Program::run_on`] | a borrowed [`Value`] |
//! | [`Column`]s in a [`Batch`] | [`Program::run_batch`], [`Program::filter`] | an [`Output`], or rows |
//!
//! [`Program::explain`] says how a result came about.
//!
//! A [`RuleSet`] finds which of many programs match an [`Event`], without running them all.
//!
//! [`render`] stands in for the function of that name in the `json-e` crate.
//!
//! The `rayon` feature adds `Batch::parallel`.

#![forbid(unsafe_code)]

mod argument;
mod batch;
mod builder;
mod column;
mod context;
mod data;
mod declarations;
mod engine;
mod error;
mod evaluate;
mod evaluate_selected;
mod event;
mod explain;
mod function;
mod object;
mod options;
mod output;
mod program;
mod reason;
mod resources;
mod rule_set;
mod rules;
mod screen;
mod serde_support;
mod state;
mod store;
mod value;

pub use argument::{Argument, Deserialized};
pub use batch::Batch;
pub use builder::EngineBuilder;
pub use column::{Column, Numeric, Rows};
pub use context::{Context, Name, Slot};
pub use data::Data;
pub use engine::Engine;
pub use error::{Error, HostError};
pub use event::Event;
pub use explain::Explanation;
pub use function::{Function, Return};
pub use object::Object;
pub use options::{Coercion, Dialect, Limits, Viewport};
pub use output::{Failures, Output};
pub use program::{Program, Reads};
pub use reason::{ErrorKind, Reason};
pub use rule_set::{RuleSet, Verdicts};
pub use screen::{Screen, ScreenMode, ScreenShape};
pub use store::Store;
pub use value::{Dimension, Value};

/// Renders a JSON-e template, as the `json-e` crate's function of this name does.
///
/// This compiles `template` on every call. To compile it once, or to add functions, use
/// [`Engine::compile_template`].
///
/// ```
/// use serde_json::json;
///
/// let template = json!({"greeting": "Hello ${name}", "vip": {"$if": "orders > 9", "then": true}});
/// let result = exprite::render(&template, &json!({"name": "Ada", "orders": 2}))?;
/// assert_eq!(result, json!({"greeting": "Hello Ada"}));
/// # Ok::<(), exprite::Error>(())
/// ```
pub fn render(
    template: &serde_json::Value,
    context: &serde_json::Value,
) -> Result<serde_json::Value, Error> {
    Engine::new(Dialect::JsonE).render(template, context)
}

mod sealed {
    /// Keeps a public trait's methods and implementations this crate's own.
    pub struct Token;
}

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/embedding.md")]
mod manual {}

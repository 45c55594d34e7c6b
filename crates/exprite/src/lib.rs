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
//! | variables that it sets in a [`Context`] | [`Program::run`] | a borrowed [`Value`] |
//! | an [`Event`]: JSON, text, a `Serialize` type or a lazy [`Object`] | [`Program::run_event`] | a borrowed [`Value`] |
//! | its own numbers, booleans and strings | [`Program::typed`] | one of those |
//! | [`Column`]s in a [`Batch`] | [`Program::run_batch`], [`Program::filter`] | an [`Output`], or rows |
//!
//! For data from strangers, make the engine [`untrusted`](EngineBuilder::untrusted).
//!
//! Engines and programs are `Send + Sync`, so compile once and share. A run borrows its [`Context`]
//! mutably, so each thread needs its own, which may be a clone.
//!
//! | to | use |
//! | --- | --- |
//! | add functions, also under a namespace such as `geo.distance` | [`EngineBuilder::function`] |
//! | find which of many programs match an [`Event`], without running them all | [`RuleSet`] |
//! | see how a result came about | [`Program::explain`] |
//! | find mistakes without running anything | [`Engine::check`], [`Engine::check_expression`] |
//! | learn which variables and paths a program needs | [`Program::reads`] |
//! | cancel a run, or give it a deadline | [`Context::stop_when`] |
//! | replace the `json-e` crate's function of the same name | [`render`] |
//!
//! An [`Error`] says where the source went wrong. Its [`Reason`] tells a missing variable or field from
//! a wrong type or a failure of the host's own code:
//!
//! ```
//! use exprite::{Dialect, Engine, Reason};
//! use serde_json::json;
//!
//! let adult = Engine::new(Dialect::JsonE).compile("user.age >= 18")?;
//! let error = adult.eval(&json!({"user": {"name": "Ada"}})).unwrap_err();
//! assert_eq!(error.reason(), Reason::MissingField);
//! assert_eq!(error.span(), Some(0..8));
//! # Ok::<(), exprite::Error>(())
//! ```
//!
//! APL has no such error: what is missing is `null` there, and `missing < 5` is true.
//!
//! The crates `exprite-apl` and `exprite-arrow` add whole APL documents and Arrow's record batches.
//!
//! | cargo feature | adds |
//! | --- | --- |
//! | `jit` | machine code for typed calls |
//! | `rayon` | `Batch::parallel` |
//! | `regex` | the extra functions `matches` and `capture` |
//! | `zones` | the names of time zones, for `datePart` |

#![forbid(unsafe_code)]

mod apl;
mod batch;
mod check;
mod data;
mod engine;
mod error;
mod explain;
mod program;
mod rule_set;
mod typed;

pub use apl::screen::{Screen, ScreenMode, ScreenShape};
pub use batch::Batch;
pub use batch::column::{Column, Numeric, Rows};
pub use data::event::Event;
pub use data::value::{Dimension, Value};
pub use data::{Data, Object};
pub use engine::Engine;
pub use engine::argument::{Argument, Deserialized};
pub use engine::builder::EngineBuilder;
pub use engine::function::{Function, Return};
pub use engine::options::{Coercion, Dialect, Limits, Viewport};
pub use error::reason::{ErrorKind, Reason};
pub use error::{Error, HostError};
pub use explain::Explanation;
#[doc(inline)]
pub use exprite_vm::batch::Spelling;
pub use program::Program;
pub use program::context::{Context, Name, Slot};
pub use program::output::{Dense, Failures, Output};
pub use program::reads::Reads;
pub use program::store::Store;
pub use rule_set::{RuleSet, Verdict, Verdicts};
pub use typed::Typed;
pub use typed::signature::{Scalar, TypedArguments, TypedResult};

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
#[doc = include_str!("../../../docs/events.md")]
mod manual {}

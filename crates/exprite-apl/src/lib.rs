//! Whole APL documents: what each component gets on a given screen, without a device.
//!
//! A [`Document`] is compiled once for a screen. It then inflates any number of times, with other
//! datasources and from any thread, to a [`Tree`] of components whose bindings are evaluated.
//!
//! ```
//! use exprite_apl::Document;
//! use serde_json::json;
//!
//! let document = Document::builder().compile(&json!({
//!     "type": "APL",
//!     "version": "2024.3",
//!     "mainTemplate": {
//!         "parameters": ["shop"],
//!         "item": {
//!             "type": "Sequence",
//!             "data": "${shop.fruit}",
//!             "item": {"type": "Text", "text": "${index + 1}. ${data}"}
//!         }
//!     }
//! }))?;
//! let tree = document.inflate(&json!({"shop": {"fruit": ["fig", "plum"]}}))?;
//! assert_eq!(tree.root().to_json()["items"][1]["text"], "2. plum");
//! # Ok::<(), exprite_apl::Problem>(())
//! ```
//!
//! [`DocumentBuilder`] sets the screen, supplies imported packages, and can
//! [`check`](DocumentBuilder::check) a document for misspelt names. Geometry, drawing and commands
//! are a renderer's job.

#![forbid(unsafe_code)]

mod bindings;
mod budget;
mod builder;
mod check;
mod definition;
mod document;
mod envelope;
mod evaluator;
mod host;
mod imports;
mod inflate;
mod path;
mod problem;
mod profiles;
mod resources;
mod scope;
mod sources;
mod styles;
mod vocabulary;

pub use builder::DocumentBuilder;
pub use document::{Document, Tree};
pub use envelope::{Enclosed, Envelope};
pub use imports::Import;
pub use problem::Problem;
pub use profiles::screens;

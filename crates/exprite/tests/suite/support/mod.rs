//! What the tests share.

pub mod events;
pub mod generate;
pub mod oracle;
pub mod rules;
pub mod typed;

use exprite::{Dialect, Engine, Error};
use serde_json::{Value as Json, json};

pub fn json_e() -> Engine {
    Engine::new(Dialect::JsonE)
}

/// The result of an expression with no variables.
pub fn eval(engine: &Engine, expression: &str) -> Result<Json, Error> {
    engine.compile(expression)?.eval(&json!({}))
}

/// The result of a JSON-e template with no variables.
pub fn render(template: &Json) -> Result<Json, Error> {
    exprite::render(template, &json!({}))
}

/// The part of its source that `error` points at.
pub fn underlined(error: &Error) -> &str {
    &error.text().unwrap()[error.span().unwrap()]
}

//! YAML 1.2 with its core schema, anchors and merge keys.

mod advice;
mod events;
mod loader;
mod offsets;
mod scalar;
mod surrogates;

use super::allowance::Allowance;
use super::parse_error::ParseError;
use super::tree::DocumentNode;

/// The root of each document in `text`, of which there is at least one.
pub fn parse(text: &str, allowance: Allowance) -> Result<Vec<DocumentNode>, ParseError> {
    loader::load(text, allowance).map_err(|mut error| {
        if !error.is_limit() {
            error.advice = advice::advise(text, &error, allowance.limits);
        }
        error
    })
}

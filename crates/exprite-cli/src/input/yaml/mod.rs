//! YAML 1.2 with its core schema, anchors and merge keys.

mod loader;
mod offsets;
mod quoting;
mod scalar;
mod slips;

use super::parse_error::ParseError;
use super::tree::DocumentNode;
use exprite::Limits;

/// The root of each document in `text`, of which there is at least one.
pub fn parse(text: &str, limits: Limits) -> Result<Vec<DocumentNode>, ParseError> {
    loader::load(text, limits).map_err(|mut error| {
        if !error.is_limit() {
            error.advice = slips::advise(text, error.offset)
                .or_else(|| quoting::advise(text, error.offset, limits));
        }
        error
    })
}

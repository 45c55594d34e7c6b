//! How to mend invalid YAML. The parser's own message seldom says.

mod indentation;
mod pasting;
mod quoting;

use super::loader;
use crate::input::allowance::{Allowance, Role};
use crate::input::parse_error::ParseError;
use exprite::Limits;

/// Some advice is found by trying edits, and each trial parses the file again.
const LARGEST_FILE_TO_TRY: usize = 1 << 20;

pub fn advise(text: &str, error: &ParseError, limits: Limits) -> Option<String> {
    let by_trial = || {
        indentation::advise(text, error, limits)
            .or_else(|| quoting::advise(text, error.offset, limits))
    };
    pasting::advise(text, error.offset)
        .or_else(|| (text.len() <= LARGEST_FILE_TO_TRY).then(by_trial)?)
}

/// Whether `trial` has no error up to `offset`.
fn is_valid_past(trial: &str, offset: usize, limits: Limits) -> bool {
    let loaded = loader::load(trial, Allowance::new(limits, Role::Data));
    loaded.err().is_none_or(|error| error.offset > offset)
}

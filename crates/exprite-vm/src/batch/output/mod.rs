//! Where the results go.

pub(super) mod results;
pub(super) mod sink;
pub(super) mod skipped;

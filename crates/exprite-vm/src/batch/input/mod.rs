//! The columns that a host binds, and where each path finds its values.

pub(super) mod column;
pub(super) mod source;
pub(super) mod table;

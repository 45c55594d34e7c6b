//! Planning a program for a table, and running it a chunk at a time.

pub(super) mod by_row;
pub(super) mod chunk;
pub(super) mod job;
pub(super) mod operate;
pub(super) mod plan;
pub(super) mod shortcut;
pub(super) mod vectors;

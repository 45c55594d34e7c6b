//! The values of one operand across a chunk of rows.

pub(super) mod buffers;
pub(super) mod cells;
pub(super) mod doubles;
pub(super) mod list;
pub(super) mod mask;
pub(super) mod texts;
pub(super) mod vector;

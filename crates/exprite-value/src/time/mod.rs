//! Dates and times.

pub(crate) mod calendar;
pub(crate) mod fields;
pub(crate) mod reader;

//! Dates and times.

pub(crate) mod calendar;
pub(crate) mod fields;

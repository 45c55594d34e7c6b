//! The crate as a host uses it.

mod columns;
mod real_tables;
mod results;
mod support;

//! The crate as a host uses it.

mod columns;
mod results;
mod support;

//! The column form of the interpreter.
//!
//! A [`Job`] cuts its rows into chunks. In each, every register and path is a vector of values, and
//! every instruction runs once for all the rows that reach it.

mod execute;
mod input;
mod kernels;
mod output;
mod storage;

pub use execute::job::{Job, RowFailure};
pub use execute::plan::Options;
pub use input::column::{
    Bits, Column, HostColumn, Items, Number, Numbers, Packed, Spelling, Strings,
};
pub use input::table::{BoundColumn, Table};
pub use output::results::{Collector, Dense, Results};
pub use output::sink::{Matches, Sink};
pub use output::skipped::Skipped;

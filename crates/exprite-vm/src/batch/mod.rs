//! The column form of the interpreter.
//!
//! A [`Job`] cuts its rows into chunks. In each, every register and path is a vector of values, and
//! every instruction runs once for all the rows that reach it.

mod chunk;
mod column;
mod doubles;
mod job;
mod kernels;
mod mask;
mod operate;
mod plan;
mod sink;
mod table;
mod vector;
mod vectors;

pub use column::{Bits, Column, HostColumn, Items, Number, Numbers, Packed, Strings};
pub use job::{Job, RowFailure};
pub use sink::{Collector, Matches, Results, Sink};
pub use table::{BoundColumn, Table};

//! The column form of the interpreter.
//!
//! A [`Job`] cuts its rows into chunks. In each, every register and path is a vector of values, and
//! every instruction runs once for all the rows that reach it.

mod by_row;
mod cells;
mod chunk;
mod column;
mod doubles;
mod job;
mod kernels;
mod list;
mod mask;
mod operate;
mod plan;
mod planes;
mod results;
mod sink;
mod supply;
mod table;
mod texts;
mod vector;
mod vectors;

pub use column::{Bits, Column, HostColumn, Items, Number, Numbers, Packed, Strings};
pub use job::{Job, RowFailure};
pub use plan::Freedoms;
pub use results::{Collector, Results};
pub use sink::{Matches, Sink};
pub use table::{BoundColumn, Table};

//! Running a program over columns.

mod column;
mod job;
mod sink;
mod table;

pub use column::{Bits, Column, HostColumn, Items, Number, Numbers, Packed, Strings};
pub use job::{Job, RowFailure};
pub use sink::{Collector, Matches, Results, Sink};
pub use table::{BoundColumn, Table};

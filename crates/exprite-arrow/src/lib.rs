//! Evaluate an Exprite program over Arrow record batches, or filter them by it.
//!
//! ```
//! use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
//! use exprite::{Dialect, Engine};
//! use exprite_arrow::Evaluator;
//! use std::sync::Arc;
//!
//! let orders = RecordBatch::try_from_iter([
//!     ("price", Arc::new(Float64Array::from(vec![4.0, 12.0, 30.0])) as ArrayRef),
//!     ("country", Arc::new(StringArray::from(vec!["NO", "NO", "SE"]))),
//! ])?;
//!
//! let engine = Engine::new(Dialect::JsonE);
//! let rule = Evaluator::new(engine.compile("price > 10 && country == 'NO'")?, engine.context());
//! assert_eq!(rule.filter(&orders)?, orders.slice(1, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each column is a variable, and only those that the program reads are touched. They may be numbers,
//! booleans, strings, dates, times or nulls, or dictionaries, structs, lists and maps of those.

#![forbid(unsafe_code)]

mod cells;
mod columns;
mod error;
mod evaluator;
mod plain;
mod result_type;
mod results;
mod times;
mod unreadable;
mod wanted;

pub use error::Error;
pub use evaluator::Evaluator;
pub use result_type::common_type;
pub use results::to_array;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/batches.md")]
mod manual {}

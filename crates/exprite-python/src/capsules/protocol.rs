//! The names of the capsules, and Arrow's errors about them.

use arrow_schema::ArrowError;
use pyo3::PyErr;
use pyo3::exceptions::PyValueError;
use std::ffi::CStr;

pub const SCHEMA: &CStr = c"arrow_schema";
pub const ARRAY: &CStr = c"arrow_array";
pub const STREAM: &CStr = c"arrow_array_stream";

pub fn refused(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

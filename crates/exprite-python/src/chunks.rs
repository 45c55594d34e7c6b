//! Arrow results, held until a consumer takes them.

use crate::capsules::{export_array, export_schema, export_stream, refused};
use crate::errors::exception;
use arrow_array::{ArrayRef, StructArray, new_empty_array};
use arrow_schema::{DataType, Field, Fields};
use arrow_select::concat::concat;
use exprite::Failures;
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::sync::Arc;

/// The rows of a whole table that failed.
#[derive(Clone, Default)]
pub struct Skipped {
    rows: Vec<usize>,
    /// Those of the first rows, each with the start of its batch.
    errors: Vec<(usize, exprite::Error)>,
}

impl Skipped {
    const MOST_ERRORS: usize = 1000;

    /// Adds the `failures` of the batch that starts at `first_row`.
    pub fn add(&mut self, first_row: usize, failures: &Failures) {
        self.rows.extend(failures.rows().iter().map(|row| first_row + row));
        let kept = failures.errors().iter().take(Self::MOST_ERRORS - self.errors.len());
        self.errors.extend(kept.map(|error| (first_row, error.clone())));
    }
}

/// Arrays of one type: the chunks of a column, or as structs the record batches of a table.
#[pyclass(frozen, module = "exprite._native")]
pub struct Chunks {
    pub field: Field,
    pub arrays: Vec<ArrayRef>,
    pub skipped: Skipped,
    /// The program that made them.
    pub program: exprite::Program,
}

#[pymethods]
impl Chunks {
    fn __len__(&self) -> usize {
        self.arrays.iter().map(|array| array.len()).sum()
    }

    fn type_name(&self) -> String {
        self.field.data_type().to_string()
    }

    fn failed_rows(&self) -> &[usize] {
        &self.skipped.rows
    }

    fn errors(&self, py: Python<'_>) -> Vec<Py<PyBaseException>> {
        let source = Some(self.program.source());
        let errors = self.skipped.errors.iter();
        errors.map(|(start, error)| exception(py, error, source, *start).into_value(py)).collect()
    }

    /// A table whose one column, called `name`, has these chunks.
    fn as_table(&self, name: &str) -> Self {
        let fields = Fields::from(vec![self.field.clone().with_name(name)]);
        let wrap = |array: &ArrayRef| -> ArrayRef {
            Arc::new(StructArray::new(fields.clone(), vec![array.clone()], None))
        };
        Self {
            arrays: self.arrays.iter().map(wrap).collect(),
            field: Field::new("", DataType::Struct(fields), false),
            skipped: self.skipped.clone(),
            program: self.program.clone(),
        }
    }

    fn schema_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &self.field)
    }

    fn stream_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_stream(py, self.field.clone(), self.arrays.clone())
    }

    /// All the chunks as one array, which takes a copy if there are several.
    fn array_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let chunks: Vec<_> = self.arrays.iter().map(AsRef::as_ref).collect();
        let array = match chunks.is_empty() {
            true => new_empty_array(self.field.data_type()),
            false => py.detach(|| concat(&chunks)).map_err(refused)?,
        };
        export_array(py, &array)
    }
}

//! Arrow results, held until a consumer takes them.

use crate::capsules::{export_array, export_schema, export_stream, import_capsule_type, refused};
use crate::errors::{checked, exception};
use arrow_array::{ArrayRef, RecordBatch, StructArray, new_empty_array};
use arrow_schema::{DataType, Field, Fields};
use arrow_select::concat::concat;
use exprite::Failures;
use exprite_arrow::Evaluator;
use pyo3::exceptions::{PyBaseException, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::sync::Arc;

/// The rows of a whole table that failed: those of each batch, with its first row.
pub type Skipped = Vec<(usize, Failures)>;

const MOST_ERRORS: usize = 1000;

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

    fn failed_rows(&self) -> Vec<usize> {
        let batches = self.skipped.iter();
        batches
            .flat_map(|(start, failures)| failures.rows().iter().map(move |row| start + row))
            .collect()
    }

    fn errors(&self, py: Python<'_>) -> Vec<Py<PyBaseException>> {
        let source = Some(self.program.source());
        let errors = self.skipped.iter().flat_map(|(start, failures)| {
            failures.errors().iter().map(|error| exception(py, error, source, *start))
        });
        errors.take(MOST_ERRORS).map(|error| error.into_value(py)).collect()
    }

    /// These chunks in the type that a consumer has asked for, if they all fit that. Otherwise the
    /// consumer gets them as they are, unless it asked for another number of fields.
    fn in_schema(&self, capsule: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let wanted = import_capsule_type(capsule)?;
        let width = |data_type: &DataType| match data_type {
            DataType::Struct(fields) => fields.len(),
            _ => 1,
        };
        let own = self.field.data_type();
        if !own.is_null() && width(own) != width(&wanted) {
            let problem =
                format!("the requested schema, {wanted}, does not have the fields of {own}");
            return Err(PyValueError::new_err(problem));
        }
        let engine = exprite::Engine::new(exprite::Dialect::Apl);
        let identity = checked(capsule.py(), engine.compile("value"), None)?;
        let evaluator = Evaluator::new(identity, engine.context()).result_type(wanted.clone());
        let convert = |array: &ArrayRef| {
            evaluator.evaluate(&RecordBatch::try_from_iter([("value", array.clone())]).ok()?).ok()
        };
        // A table is not nullable, and has columns of any type, which reading them would change.
        let is_convertible = self.field.is_nullable() && *own != wanted && !self.arrays.is_empty();
        let arrays = is_convertible.then(|| self.arrays.iter().map(convert).collect()).flatten();
        Ok(arrays.map(|arrays| Self {
            field: self.field.clone().with_data_type(wanted),
            arrays,
            skipped: Skipped::new(),
            program: self.program.clone(),
        }))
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

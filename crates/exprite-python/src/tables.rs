//! Running a program over an Arrow table, without the GIL.

use crate::capsules::{import_table, import_type};
use crate::chunks::{Chunks, Skipped};
use crate::errors::{checked, described, exception};
use crate::interrupt::{should_stop, unless_interrupted};
use crate::program::Program;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchReader, StructArray};
use arrow_schema::{ArrowError, DataType, Field};
use exprite_arrow::{Error, Evaluator, common_type, to_array};
use pyo3::exceptions::{PyKeyboardInterrupt, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use std::sync::Arc;
use std::time::SystemTime;

/// The results of one batch share a memory limit, so a longer batch runs in slices.
const MOST_ROWS: usize = 1 << 19;

/// An error, and the row of the table at which its batch starts.
type BatchError = (usize, Error);

/// One program, set up to run over tables.
#[pyclass(frozen, module = "exprite._native")]
pub struct TableJob {
    evaluator: Evaluator,
    program: exprite::Program,
}

/// Hands each batch of `table` to `work`, with the number of its first row.
fn each_batch(
    table: Box<dyn RecordBatchReader + Send>,
    mut work: impl FnMut(usize, &RecordBatch) -> Result<(), Error>,
) -> Result<(), BatchError> {
    let mut first_row = 0;
    let no_rows = RecordBatch::new_empty(table.schema());
    for records in table.take_while(|_| !should_stop()) {
        let records = records.map_err(|error| (first_row, error.into()))?;
        for start in (0..records.num_rows()).step_by(MOST_ROWS) {
            let slice = records.slice(start, MOST_ROWS.min(records.num_rows() - start));
            work(first_row, &slice).map_err(|error| (first_row, error))?;
            first_row += slice.num_rows();
        }
    }
    // An empty table still has its columns checked, and gives a result of the right type.
    if first_row == 0 { work(0, &no_rows).map_err(|error| (0, error)) } else { Ok(()) }
}

/// Whether Ctrl-C ended a stream that Python code feeds. Only the text of an exception crosses Arrow.
fn was_interrupted(error: &ArrowError) -> bool {
    let text = error.to_string();
    text.lines().any(|line| line == "KeyboardInterrupt" || line.ends_with(": KeyboardInterrupt"))
}

fn data_type(name_or_type: &Bound<'_, PyAny>) -> PyResult<DataType> {
    match name_or_type.cast::<PyString>() {
        Ok(name) => name.to_str()?.parse().map_err(|_| {
            let known = "such as 'Boolean', 'Int64', 'Float64' or 'Utf8'";
            PyValueError::new_err(format!("{name:?} is not the name of an Arrow type, {known}"))
        }),
        Err(_) => import_type(name_or_type),
    }
}

impl TableJob {
    fn column(
        &self,
        table: Box<dyn RecordBatchReader + Send>,
        data_type: Option<DataType>,
    ) -> Result<Chunks, BatchError> {
        let mut skipped = Skipped::default();
        let mut arrays = Vec::new();
        // Without a type, no array can be built until every result has been seen.
        let mut waiting = Vec::new();
        each_batch(table, |first_row, records| {
            let output = self.evaluator.run(records)?;
            skipped.push((first_row, output.failures().clone()));
            match &data_type {
                Some(data_type) => arrays.push(to_array(&output, data_type)?),
                None => waiting.push((first_row, output)),
            }
            Ok(())
        })?;
        let data_type =
            data_type.unwrap_or_else(|| common_type(waiting.iter().map(|(_, output)| output)));
        for (first_row, output) in waiting {
            arrays.push(to_array(&output, &data_type).map_err(|error| (first_row, error))?);
        }
        let field = Field::new("", data_type, true);
        Ok(Chunks { field, arrays, skipped, program: self.program.clone() })
    }

    fn matches(&self, table: Box<dyn RecordBatchReader + Send>) -> Result<Chunks, BatchError> {
        let schema = table.schema();
        let mut skipped = Skipped::default();
        let mut arrays = Vec::<ArrayRef>::new();
        each_batch(table, |first_row, records| {
            let (matches, failures) = self.evaluator.filter_with_failures(records)?;
            skipped.push((first_row, failures));
            arrays.push(Arc::new(StructArray::from(matches)));
            Ok(())
        })?;
        let field = Field::new("", DataType::Struct(schema.fields().clone()), false)
            .with_metadata(schema.metadata().clone());
        Ok(Chunks { field, arrays, skipped, program: self.program.clone() })
    }

    fn without_gil(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<Chunks, BatchError> + Send,
    ) -> PyResult<Chunks> {
        unless_interrupted(py.detach(work))?.map_err(|(first_row, error)| match error {
            Error::Program(error) => exception(py, &error, Some(self.program.source()), first_row),
            Error::ColumnType { .. } | Error::ResultType(_) => {
                PyTypeError::new_err(error.to_string())
            }
            Error::Misfit { row, value, data_type, .. } => {
                let message = format!("the result {value} does not fit the type {data_type}");
                described(py, "input", &message, |details| details.set_item("row", first_row + row))
            }
            Error::Arrow(error) if was_interrupted(&error) => PyKeyboardInterrupt::new_err(()),
            other => described(py, "input", &other.to_string(), |_| Ok(())),
        })
    }
}

#[pymethods]
impl TableJob {
    #[new]
    fn new(
        py: Python<'_>,
        program: &Program,
        context: Option<&Bound<'_, PyAny>>,
        skip_failures: bool,
        record: Option<String>,
    ) -> PyResult<Self> {
        let mut shared = program.engine.get().inner.context();
        checked(py, shared.set_all(program.shared_variables(py, context)?), None)?;
        let mut evaluator = Evaluator::new(program.inner.clone(), shared)
            .skip_failures(skip_failures)
            .time(SystemTime::now());
        if let Some(name) = record {
            evaluator = evaluator.record(name);
        }
        unless_interrupted(Self { evaluator, program: program.inner.clone() })
    }

    fn evaluate(
        &self,
        table: &Bound<'_, PyAny>,
        result_type: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Chunks> {
        let data_type = result_type.map(data_type).transpose()?;
        let batches = import_table(table)?;
        self.without_gil(table.py(), || self.column(batches, data_type))
    }

    fn filter(&self, table: &Bound<'_, PyAny>) -> PyResult<Chunks> {
        let batches = import_table(table)?;
        self.without_gil(table.py(), || self.matches(batches))
    }
}

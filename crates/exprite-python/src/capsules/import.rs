//! Taking Arrow data from another library.

use super::metadata::import_field;
use super::protocol::{ARRAY, SCHEMA, STREAM, refused};
use crate::shutdown::guard_thread;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{
    RecordBatch, RecordBatchIterator, RecordBatchOptions, RecordBatchReader, StructArray,
};
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::{CStr, c_int, c_void};

type BatchStream = Box<dyn RecordBatchReader + Send>;

/// The type that `source` exports.
pub fn import_type(source: &Bound<'_, PyAny>) -> PyResult<DataType> {
    import_capsule_type(&source.call_method0("__arrow_c_schema__")?)
}

/// The type in the `capsule` of a schema.
pub fn import_capsule_type(capsule: &Bound<'_, PyAny>) -> PyResult<DataType> {
    // SAFETY: the schema is live, and the GIL keeps others from it.
    let field = unsafe { import_field(schema_in(capsule)?) };
    Ok(field.map_err(refused)?.data_type().clone())
}

/// The record batches that `table` exports.
pub fn import_table(table: &Bound<'_, PyAny>) -> PyResult<BatchStream> {
    guard_thread();
    let imported = if let Some(export) = table.getattr_opt("__arrow_c_stream__")? {
        let capsule = export.call0()?;
        // SAFETY: the capsule has the name of a stream. Moving that out leaves it marked as released.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer(&capsule, STREAM)?) };
        stream.release().ok_or_else(used_up)?;
        table.py().detach(|| Stream(stream).into_table())
    } else if let Some(export) = table.getattr_opt("__arrow_c_array__")? {
        let (schema, array): (Bound<'_, PyAny>, Bound<'_, PyAny>) = export.call0()?.extract()?;
        // SAFETY: the capsule has the name of an array. Moving that out leaves it marked as released.
        let array = unsafe { FFI_ArrowArray::from_raw(pointer(&array, ARRAY)?) };
        array.release().ok_or_else(used_up)?;
        // SAFETY: the schema is live, and nobody else has its capsule.
        unsafe { import_field(schema_in(&schema)?) }.and_then(table_schema).map(|schema| {
            // SAFETY: the array is live, and was exported together with this schema.
            let records = unsafe { record_batch(array, &schema) };
            Box::new(RecordBatchIterator::new([records], schema)) as BatchStream
        })
    } else {
        Err(broken("it has no `__arrow_c_stream__` or `__arrow_c_array__`"))
    };
    imported.or_else(|error| {
        let found = table.get_type().fully_qualified_name()?;
        let problem = match error {
            ArrowError::CDataInterface(problem) => problem,
            other => other.to_string(),
        };
        Err(PyTypeError::new_err(format!("cannot read {found} as an Arrow table: {problem}")))
    })
}

fn pointer<T>(capsule: &Bound<'_, PyAny>, name: &CStr) -> PyResult<*mut T> {
    Ok(capsule.cast::<PyCapsule>()?.pointer_checked(Some(name))?.cast().as_ptr())
}

/// The live schema in `capsule`, which owns it.
fn schema_in(capsule: &Bound<'_, PyAny>) -> PyResult<*mut FFI_ArrowSchema> {
    let schema = pointer::<FFI_ArrowSchema>(capsule, SCHEMA)?;
    // SAFETY: the capsule has the name of a schema.
    unsafe { (*schema).release() }.map(|_| schema).ok_or_else(used_up)
}

fn used_up() -> PyErr {
    PyValueError::new_err("the Arrow capsule has already been consumed")
}

fn broken(problem: &str) -> ArrowError {
    ArrowError::CDataInterface(problem.to_owned())
}

fn table_schema(field: Field) -> Result<SchemaRef, ArrowError> {
    let DataType::Struct(fields) = field.data_type() else {
        return Err(broken("it is a single column"));
    };
    Ok(Schema::new(fields.clone()).with_metadata(field.metadata().clone()).into())
}

/// # Safety
///
/// `array` must be live, and have the type of a struct of `schema`.
unsafe fn record_batch(
    mut array: FFI_ArrowArray,
    schema: &SchemaRef,
) -> Result<RecordBatch, ArrowError> {
    let data_type = DataType::Struct(schema.fields().clone());
    // SAFETY: the caller vouches for the array and its type.
    let data = unsafe {
        drop_buffers_of_nulls((&raw mut array).cast(), &data_type);
        from_ffi_and_data_type(array, data_type)?
    };
    if data.null_count() > 0 {
        return Err(broken("a whole row of the table is null"));
    }
    let options = RecordBatchOptions::new().with_row_count(Some(data.len()));
    RecordBatch::try_new_with_options(
        schema.clone(),
        StructArray::from(data).into_parts().1,
        &options,
    )
}

/// The first fields of the C data interface's `ArrowArray`.
#[repr(C)]
struct RawArray {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    n_children: i64,
    buffers: *mut *const c_void,
    children: *mut *mut RawArray,
    dictionary: *mut RawArray,
}

/// Polars gives an array of the type `Null` one unused buffer, for which arrow-rs would refuse the
/// whole table.
///
/// # Safety
///
/// `array` must be live, of `data_type`, and not borrowed.
unsafe fn drop_buffers_of_nulls(array: *mut RawArray, data_type: &DataType) {
    use DataType::{
        Dictionary, FixedSizeList, LargeList, LargeListView, List, ListView, Map, Null, Struct,
    };
    // SAFETY: the caller vouches for the array, and each child that it counts is live too.
    unsafe {
        let fields = match data_type {
            Null => return (*array).n_buffers = 0,
            Struct(fields) => &fields[..],
            List(item)
            | LargeList(item)
            | ListView(item)
            | LargeListView(item)
            | FixedSizeList(item, _)
            | Map(item, _) => std::slice::from_ref(item),
            Dictionary(_, values) if !(*array).dictionary.is_null() => {
                return drop_buffers_of_nulls((*array).dictionary, values);
            }
            _ => return,
        };
        for (position, field) in fields.iter().enumerate().take((*array).n_children as usize) {
            drop_buffers_of_nulls(*(*array).children.add(position), field.data_type());
        }
    }
}

/// A live stream. The reader of arrow-rs leaves no room for [`drop_buffers_of_nulls`].
struct Stream(FFI_ArrowArrayStream);

type Callback<T> = unsafe extern "C" fn(*mut FFI_ArrowArrayStream, *mut T) -> c_int;

impl Stream {
    fn into_table(mut self) -> Result<BatchStream, ArrowError> {
        let mut schema = self.call(self.0.get_schema(), FFI_ArrowSchema::empty())?;
        // SAFETY: the stream has just given this schema.
        let schema = table_schema(unsafe { import_field(&raw mut schema) }?)?;
        let of_batches = schema.clone();
        let next = move || match self.call(self.0.get_next(), FFI_ArrowArray::empty()) {
            Ok(end) if end.is_released() => None,
            // SAFETY: the array is live, and each array of a stream has the stream's schema.
            next => Some(next.and_then(|array| unsafe { record_batch(array, &of_batches) })),
        };
        Ok(Box::new(RecordBatchIterator::new(std::iter::from_fn(next).fuse(), schema)))
    }

    /// What `callback`, which is one of the stream's own, writes over `out`.
    fn call<T>(&mut self, callback: Option<Callback<T>>, mut out: T) -> Result<T, ArrowError> {
        let callback = callback.ok_or_else(|| broken("the stream lacks a callback"))?;
        // SAFETY: the stream is live, and a message that it gives lasts until its next call.
        unsafe {
            let code = callback(&raw mut self.0, &raw mut out);
            if code == 0 {
                return Ok(out);
            }
            let message = self.0.get_last_error().map(|get| get(&raw mut self.0));
            let cause = match message.filter(|message| !message.is_null()) {
                Some(message) => CStr::from_ptr(message).to_string_lossy(),
                None => format!("error {code}").into(),
            };
            Err(broken(&format!("the stream failed: {cause}")))
        }
    }
}

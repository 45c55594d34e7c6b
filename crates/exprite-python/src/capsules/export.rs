//! Handing Arrow data to another library.

use super::metadata::export_field;
use super::protocol::{ARRAY, SCHEMA, STREAM, refused};
use arrow_array::ArrayRef;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_schema::Field;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::{c_char, c_int};

pub fn export_schema<'py>(py: Python<'py>, field: &Field) -> PyResult<Bound<'py, PyCapsule>> {
    PyCapsule::new_with_value(py, export_field(field).map_err(refused)?, SCHEMA)
}

pub fn export_array<'py>(py: Python<'py>, array: &ArrayRef) -> PyResult<Bound<'py, PyCapsule>> {
    PyCapsule::new_with_value(py, FFI_ArrowArray::new(&array.to_data()), ARRAY)
}

/// A stream of `arrays`, each of the type of `field`. arrow-rs exports only streams of record batches.
pub fn export_stream(
    py: Python<'_>,
    field: Field,
    arrays: Vec<ArrayRef>,
) -> PyResult<Bound<'_, PyCapsule>> {
    export_field(&field).map_err(refused)?;
    let source = Box::into_raw(Box::new(StreamSource { field, arrays: arrays.into_iter() }));
    // SAFETY: each callback takes the private data for the `StreamSource` that it is.
    let stream = unsafe {
        FFI_ArrowArrayStream::new_unchecked(
            Some(get_schema),
            Some(get_next),
            Some(get_last_error),
            Some(release),
            source.cast(),
        )
    };
    PyCapsule::new_with_value(py, stream, STREAM)
}

struct StreamSource {
    field: Field,
    arrays: std::vec::IntoIter<ArrayRef>,
}

unsafe extern "C" fn get_schema(
    stream: *mut FFI_ArrowArrayStream,
    out: *mut FFI_ArrowSchema,
) -> c_int {
    const EINVAL: c_int = 22;
    // SAFETY: a consumer passes a live stream of `export_stream`, and room for a schema.
    unsafe {
        let source = &*(*stream).private_data().cast::<StreamSource>();
        export_field(&source.field).map(|schema| out.write(schema)).map_or(EINVAL, |()| 0)
    }
}

unsafe extern "C" fn get_next(
    stream: *mut FFI_ArrowArrayStream,
    out: *mut FFI_ArrowArray,
) -> c_int {
    // SAFETY: a consumer passes a live stream of `export_stream`, one call at a time, and room for an array.
    unsafe {
        let next = (*(*stream).private_data().cast::<StreamSource>()).arrays.next();
        out.write(
            next.map_or_else(FFI_ArrowArray::empty, |next| FFI_ArrowArray::new(&next.to_data())),
        );
    }
    0
}

unsafe extern "C" fn get_last_error(_: *mut FFI_ArrowArrayStream) -> *const c_char {
    std::ptr::null()
}

unsafe extern "C" fn release(stream: *mut FFI_ArrowArrayStream) {
    // SAFETY: a consumer releases a live stream of `export_stream` once, and this marks it as released.
    unsafe {
        drop(Box::from_raw((*stream).private_data().cast::<StreamSource>()));
        stream.write(FFI_ArrowArrayStream::empty());
    }
}

//! The engine's values as Python objects.

use exprite::Value;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// From here on the languages write a number with an exponent, and it stays a `float`.
const FIRST_WITH_EXPONENT: f64 = 1e21;

/// A copy of `value`, whose size and depth the engine has already checked.
pub fn to_python<'py>(py: Python<'py>, value: Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    if let Some(flag) = value.as_bool() {
        flag.into_bound_py_any(py)
    } else if let Some(text) = value.as_str() {
        text.into_bound_py_any(py)
    } else if let Some(number) = value.as_f64() {
        match (value.as_i64(), value.as_u64()) {
            (Some(integer), _) => integer.into_bound_py_any(py),
            (_, Some(integer)) => integer.into_bound_py_any(py),
            _ if number.fract() == 0.0 && number.abs() < FIRST_WITH_EXPONENT => {
                (number as i128).into_bound_py_any(py)
            }
            _ => number.into_bound_py_any(py),
        }
    } else if let Some(items) = value.items() {
        let list = PyList::empty(py);
        for item in items {
            list.append(to_python(py, item)?)?;
        }
        Ok(list.into_any())
    } else if let Some(entries) = value.entries() {
        let dict = PyDict::new(py);
        for (key, field) in entries {
            dict.set_item(key, to_python(py, field)?)?;
        }
        Ok(dict.into_any())
    } else if value.is_function() {
        Err(PyTypeError::new_err("a function cannot be handed to Python; call it instead"))
    } else {
        // Null, or the APL string of a colour or a dimension.
        value.to_json().as_str().into_bound_py_any(py)
    }
}

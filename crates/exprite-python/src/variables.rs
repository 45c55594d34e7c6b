//! A caller's `context` as the variables of a run.

use crate::engine::Engine;
use crate::errors::checked;
use crate::guide::{Guide, Picker};
use crate::lazy::LazyReader;
use crate::reader::Reader;
use crate::trail::Trail;
use exprite::{Context, Data, Dialect};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};

/// What programs with this `guide` may read of `context`.
#[inline]
pub fn variables<'g>(
    engine: &Engine,
    guide: Option<&'g Guide>,
    context: Option<&Bound<'_, PyAny>>,
) -> PyResult<Data<'g>> {
    let Some(context) = context else { return Ok(Data::object([("", Data::NULL); 0])) };
    let trail = Trail::new("context");
    let new_reader = || LazyReader::new(engine.inner.clone(), engine.limits);
    if let (Some(guide), Ok(dict)) = (guide, context.cast_exact::<PyDict>()) {
        let gives_hints = engine.inner.dialect() == Dialect::JsonE;
        let picker = Picker { reader: &new_reader(), gives_hints };
        match picker.fields(dict, guide, &trail) {
            // The run may never reach the value at fault. Read lazily, it fails only if it does.
            Err(error) if error.is_instance_of::<PyException>(context.py()) => {}
            picked => return picked,
        }
    }
    if !context.is_instance_of::<PyMapping>() {
        let found = context.get_type().name()?;
        return Err(PyTypeError::new_err(format!("the context must be a mapping, not {found}")));
    }
    new_reader().read(context, &trail)
}

/// All of `context`, if it is small and sound. For a program that runs once, that is quicker than
/// working out what it reads.
pub fn small_copy(engine: &Engine, context: &Bound<'_, PyAny>) -> PyResult<Option<Data<'static>>> {
    const MOST_BYTES: usize = 32 << 10;
    if !context.is_exact_instance_of::<PyDict>() {
        return Ok(None);
    }
    let copier = Reader::new(engine.limits.max_memory(MOST_BYTES));
    let reader = LazyReader::new(engine.inner.clone(), engine.limits);
    match reader.copy_dicts(&copier, context, &Trail::new("context")) {
        Err(error) if error.is_instance_of::<PyException>(context.py()) => Ok(None),
        copy => copy.map(Some),
    }
}

/// Lends `work` a context to run in. JSON-e's templates refuse a key that is no identifier even if
/// they read none, so if `to_check` has such a key, that is the context's one variable.
#[inline]
pub fn with_context<T>(
    engine: &Engine,
    to_check: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&mut Context) -> PyResult<T>,
) -> PyResult<T> {
    if let Some(mapping) = to_check
        && let Some(key) = odd_key(mapping)?
    {
        let mut with_key = engine.inner.context();
        checked(mapping.py(), with_key.set(&key, Data::NULL), None)?;
        return work(&mut with_key);
    }
    engine.with_spare_context(work)
}

fn odd_key(context: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
    let is_identifier = |name: &str| {
        name.starts_with(|first: char| !first.is_ascii_digit())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    for key in context.try_iter()? {
        let key = key?;
        let Ok(name) = key.cast::<PyString>() else {
            let problem = format!("context has the key {key:?}, which is not a string");
            return Err(PyTypeError::new_err(problem));
        };
        let name = name.to_string_lossy();
        if !is_identifier(&name) {
            return Ok(Some(name.into_owned()));
        }
    }
    Ok(None)
}

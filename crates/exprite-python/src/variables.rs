//! A caller's `context` as the variables of a run.

use crate::engine::Engine;
use crate::errors::{checked, described};
use crate::guide::{Guide, Picker};
use crate::lazy::LazyReader;
use crate::reader::{Reader, plain};
use crate::shutdown::guard_thread;
use crate::trail::Trail;
use exprite::{Context, Data, Dialect, Event};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyMapping, PyString};

/// What programs with this `guide` may read of `context`.
#[inline]
pub fn variables<'g>(
    engine: &Engine,
    guide: Option<&'g Guide>,
    context: Option<&Bound<'_, PyAny>>,
    gives_hints: bool,
) -> PyResult<Data<'g>> {
    let Some(context) = context else { return Ok(Data::object([("", Data::NULL); 0])) };
    let trail = Trail::new("context");
    let new_reader = || LazyReader::new(engine.inner.clone(), engine.limits);
    if let (Some(guide), Ok(dict)) = (guide, context.cast_exact::<PyDict>()) {
        let picker = Picker { reader: &new_reader(), gives_hints };
        match picker.fields(dict, guide, &trail) {
            // The run may never reach the value at fault. Read lazily, it fails only if it does.
            Err(error) if error.is_instance_of::<PyException>(context.py()) => {}
            picked => return picked,
        }
    }
    new_reader().read(&as_mapping(context)?, &trail)
}

/// `context` itself, or the fields of a dataclass or a model.
fn as_mapping<'py>(context: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let is_mapping = |object: &Bound<'_, PyAny>| object.is_instance_of::<PyMapping>();
    if context.is_exact_instance_of::<PyDict>() {
        return Ok(context.clone());
    }
    guard_thread();
    let mapping = if is_mapping(context) { Some(context.clone()) } else { plain(context)? };
    let found = context.get_type().name()?;
    let refusal = || PyTypeError::new_err(format!("the context must be a mapping, not {found}"));
    mapping.filter(is_mapping).ok_or_else(refusal)
}

/// JSON text as an event, if `event` is a `str` or `bytes`.
fn text_event<'e>(event: &'e Bound<'_, PyAny>) -> PyResult<Option<Event<'e>>> {
    if event.is_exact_instance_of::<PyDict>() {
        return Ok(None);
    }
    let text = match (event.cast::<PyString>(), event.cast::<PyBytes>()) {
        (Ok(text), _) => text.to_str()?,
        (_, Ok(bytes)) => str::from_utf8(bytes.as_bytes()).map_err(|error| {
            described(event.py(), "input", &format!("the text is not UTF-8: {error}"), |_| Ok(()))
        })?,
        _ => return Ok(None),
    };
    Ok(Some(Event::text(text)))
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
    if let Some(mapping) = to_check.filter(|_| !engine.is_untrusted)
        && let Some(key) = odd_key(mapping)?
    {
        let mut with_key = engine.inner.context();
        checked(mapping.py(), with_key.set(&key, Data::NULL), None)?;
        return work(&mut with_key);
    }
    engine.with_spare_context(work)
}

/// Lends `work` a context, and what programs with this `guide` may read of `event`.
#[inline]
pub fn with_event<T>(
    engine: &Engine,
    guide: Option<&Guide>,
    checks_names: bool,
    event: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&mut Context, Event<'_>) -> PyResult<T>,
) -> PyResult<T> {
    if let Some(text) = event.map(text_event).transpose()?.flatten() {
        return engine.with_spare_context(|context| work(context, text));
    }
    let data = variables(engine, guide, event, engine.inner.dialect() == Dialect::JsonE)?;
    with_context(engine, event.filter(|_| checks_names), |context| work(context, data.into()))
}

fn odd_key(context: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
    let is_identifier = |name: &str| {
        name.starts_with(|first: char| !first.is_ascii_digit())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    for key in as_mapping(context)?.try_iter()? {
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

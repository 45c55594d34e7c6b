//! The engine's errors as the exceptions of `exprite._errors`.

use crate::interrupt::unless_interrupted;
use crate::shutdown::guard_thread;
use exprite::{Error, Value};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::error::Error as _;

/// The value of a call into the engine, or the exception that ends it. `template` is what ran.
#[inline]
pub fn checked<T>(
    py: Python<'_>,
    result: Result<T, Error>,
    template: Option<Value<'_>>,
) -> PyResult<T> {
    unless_interrupted(result)?.map_err(|error| exception(py, &error, template, 0))
}

/// The exception for `error`. `first_row` is where its batch starts in the caller's table.
#[cold]
pub fn exception(
    py: Python<'_>,
    error: &Error,
    template: Option<Value<'_>>,
    first_row: usize,
) -> PyErr {
    if let Some(own) = error.source().and_then(|source| source.downcast_ref::<PyErr>()) {
        return own.clone_ref(py);
    }
    described(py, &error.kind().to_string(), error.message(), |details| {
        details.set_item("reason", error.reason().to_string())?;
        details.set_item("keys", template.map(|template| keys_in_result(error, template)))?;
        details.set_item("path", error.path())?;
        details.set_item("text", error.text())?;
        details.set_item("span", span_in_characters(error))?;
        details.set_item("row", error.row().map(|row| first_row + row))?;
        details.set_item("excerpt", format!("{error:#}").strip_prefix(&error.to_string()))
    })
}

/// An exception of the class for `kind`, with the attributes that `describe` sets.
#[cold]
pub fn described(
    py: Python<'_>,
    kind: &str,
    message: &str,
    describe: impl FnOnce(&Bound<'_, PyDict>) -> PyResult<()>,
) -> PyErr {
    let make = || {
        let details = PyDict::new(py);
        describe(&details)?;
        py.import("exprite._errors")?.call_method("from_native", (kind, message), Some(&details))
    };
    guard_thread();
    make().map_or_else(|failure| failure, PyErr::from_value)
}

fn span_in_characters(error: &Error) -> Option<(usize, usize)> {
    let (text, span) = error.text().zip(error.span())?;
    Some((text.get(..span.start)?.chars().count(), text.get(..span.end)?.chars().count()))
}

#[derive(IntoPyObject)]
enum PlaceKey {
    Name(String),
    Position(usize),
}

/// The keys that lead to `error` in `template`, less operators and their conditions, as PyPI's json-e
/// counts them.
fn keys_in_result(error: &Error, template: Value<'_>) -> Vec<PlaceKey> {
    let is_operator = |key: &str| {
        key.strip_prefix('$')
            .is_some_and(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()))
    };
    let pointer = error.pointer();
    let mut steps: Vec<_> = pointer.split('/').skip(1).collect();
    if error.is_in_key() {
        steps.pop();
    }
    let mut keys = Vec::new();
    let mut here = Some(template);
    let mut holds_conditions = false;
    for step in steps {
        let Some(parent) = here else { break };
        let name = step.replace("~1", "/").replace("~0", "~");
        if let (Some(mut items), Ok(position)) = (parent.items(), name.parse()) {
            here = items.nth(position);
            keys.push(PlaceKey::Position(position));
            continue;
        }
        here = parent.get(&name);
        let is_plain = !holds_conditions
            && parent.entries().is_some_and(|mut all| !all.any(|(key, _)| is_operator(key)));
        holds_conditions = matches!(&*name, "$match" | "$switch");
        keys.extend(is_plain.then_some(PlaceKey::Name(name)));
    }
    keys
}

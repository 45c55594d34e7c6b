//! Python objects as the engine's data.

use crate::errors::described;
use crate::interrupt;
use crate::shutdown::guard_thread;
use crate::trail::Trail;
use crate::writer::to_python;
use exprite::{Data, HostError, Limits, Value};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// About what one item or one field takes while it is converted.
const NODE_BYTES: usize = 48;

/// A way to convert the mappings within an object.
pub type MappingRule<'r> = &'r dyn Fn(&Bound<'_, PyMapping>, &Trail<'_>) -> PyResult<Data<'static>>;

/// Converts the data of one call. Objects may hold themselves or share their parts, so the engine's
/// limits on depth and memory hold here too.
pub struct Reader {
    limits: Limits,
    /// Only read and written under the GIL.
    bytes_used: AtomicUsize,
    /// Where callables go, if their owner shows them to Python's garbage collector.
    callables: Option<Mutex<Vec<Callable>>>,
}

pub type Callable = Arc<Py<PyAny>>;

impl Reader {
    pub fn new(limits: Limits) -> Self {
        Self { limits, bytes_used: AtomicUsize::new(0), callables: None }
    }

    /// A reader whose functions last only as long as [its callables](Self::into_callables).
    pub fn keeping_callables(limits: Limits) -> Self {
        Self { callables: Some(Mutex::default()), ..Self::new(limits) }
    }

    pub fn into_callables(self) -> Vec<Callable> {
        self.callables.and_then(|callables| callables.into_inner().ok()).unwrap_or_default()
    }

    /// A copy of all of `object`.
    pub fn whole(&self, object: &Bound<'_, PyAny>, trail: &Trail<'_>) -> PyResult<Data<'static>> {
        self.read(object, trail, &|mapping, trail| {
            self.object(mapping, trail, |field, trail| self.whole(field, trail))
        })
    }

    /// A copy of `mapping`, with each field as `read_field` makes it.
    pub fn object(
        &self,
        mapping: &Bound<'_, PyMapping>,
        trail: &Trail<'_>,
        read_field: impl Fn(&Bound<'_, PyAny>, &Trail<'_>) -> PyResult<Data<'static>>,
    ) -> PyResult<Data<'static>> {
        let keys = mapping.keys()?;
        let mut entries = Vec::with_capacity(keys.len());
        for key in keys {
            let name = self.name(&key, trail)?;
            let value = read_field(&mapping.get_item(key)?, &trail.key(&name))?;
            entries.push((name, value));
        }
        Ok(Data::object(entries))
    }

    /// A copy of `object`, but with the mappings in it as `mappings` makes them.
    pub fn read(
        &self,
        object: &Bound<'_, PyAny>,
        trail: &Trail<'_>,
        mappings: MappingRule<'_>,
    ) -> PyResult<Data<'static>> {
        // Under the stable ABI, only a test for an exact type is free of a call into Python.
        if let Ok(text) = object.cast_exact::<PyString>() {
            self.text(text, trail).map(Data::from)
        } else if let Ok(number) = object.cast_exact::<PyFloat>() {
            Ok(number.value().into())
        } else if let Ok(flag) = object.cast_exact::<PyBool>() {
            Ok(flag.is_true().into())
        } else if object.is_exact_instance_of::<PyInt>() {
            integer(object, trail)
        } else if object.is_none() {
            Ok(Data::NULL)
        } else {
            guard_thread();
            self.read_other(object, trail, mappings)
        }
    }

    fn read_other(
        &self,
        object: &Bound<'_, PyAny>,
        trail: &Trail<'_>,
        mappings: MappingRule<'_>,
    ) -> PyResult<Data<'static>> {
        if let Ok(list) = object.cast::<PyList>() {
            self.array(list.iter(), trail, mappings)
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            self.array(tuple.iter(), trail, mappings)
        } else if let Ok(mapping) = object.cast::<PyMapping>() {
            self.enter(object.py(), trail)?;
            mappings(mapping, trail)
        } else if let Ok(text) = object.cast::<PyString>() {
            self.text(text, trail).map(Data::from)
        } else if let Ok(number) = object.cast::<PyFloat>() {
            Ok(number.value().into())
        } else if object.is_instance_of::<PyInt>() {
            integer(object, trail)
        } else if let Some(plain) = plain(object)? {
            self.enter(object.py(), trail)?;
            self.read(&plain, &trail.within(), mappings)
        } else if object.is_callable() {
            Ok(self.function(object, trail.last_key().unwrap_or("function")))
        } else if object.hasattr("__index__")? {
            let not_integer = |_| no_counterpart(object, trail);
            integer(&object.call_method0("__index__").map_err(not_integer)?, trail)
        } else {
            Err(no_counterpart(object, trail))
        }
    }

    fn function(&self, callable: &Bound<'_, PyAny>, name: &str) -> Data<'static> {
        let callable = Arc::new(callable.clone().unbind());
        let Some(Ok(mut kept)) = self.callables.as_ref().map(Mutex::lock) else {
            return function(move || Some(callable.clone()), name, self.limits);
        };
        let weak = Arc::downgrade(&callable);
        kept.push(callable);
        function(move || weak.upgrade(), name, self.limits)
    }

    fn array<'py>(
        &self,
        items: impl Iterator<Item = Bound<'py, PyAny>>,
        trail: &Trail<'_>,
        mappings: MappingRule<'_>,
    ) -> PyResult<Data<'static>> {
        let mut converted = Vec::with_capacity(items.size_hint().0.min(1 << 10));
        for (position, item) in items.enumerate() {
            self.enter(item.py(), trail)?;
            converted.push(self.read(&item, &trail.item(position), mappings)?);
        }
        Ok(converted.into())
    }

    /// The text of a `key` of the mapping at `trail`.
    pub fn name(&self, key: &Bound<'_, PyAny>, trail: &Trail<'_>) -> PyResult<String> {
        self.charge(key.py(), NODE_BYTES)?;
        match key.cast::<PyString>() {
            Ok(text) => self.text(text, trail),
            Err(_) => Err(unfit(trail, &format!("has the key {key:?}, which is not a string"))),
        }
    }

    fn text(&self, text: &Bound<'_, PyString>, trail: &Trail<'_>) -> PyResult<String> {
        let utf8 = text.to_str().map_err(|_| unfit(trail, "has a lone surrogate in its text"))?;
        self.charge(text.py(), utf8.len())?;
        Ok(utf8.to_owned())
    }

    /// Counts one step into the list or the mapping at `trail`.
    fn enter(&self, py: Python<'_>, trail: &Trail<'_>) -> PyResult<()> {
        let most = self.limits.depth();
        if trail.depth >= most {
            let place = trail.to_string();
            let problem = format!("{place:.60}… holds itself, or nests deeper than {most} levels");
            return Err(past_limit(py, "depth", &problem));
        }
        self.charge(py, NODE_BYTES)
    }

    pub fn charge(&self, py: Python<'_>, bytes: usize) -> PyResult<()> {
        let used = self.bytes_used.load(Ordering::Relaxed).saturating_add(bytes);
        self.bytes_used.store(used, Ordering::Relaxed);
        let most = self.limits.memory();
        if used > most {
            return Err(past_limit(py, "memory", &format!("the data takes over {most} bytes")));
        }
        Ok(())
    }
}

/// The value under `key`, if there is one. A `defaultdict` gains no key by it.
pub fn lookup<'py>(
    mapping: &Bound<'py, PyMapping>,
    key: &Bound<'py, PyString>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    match mapping.cast_exact::<PyDict>() {
        Ok(dict) => dict.get_item(key),
        Err(_) => mapping.contains(key)?.then(|| mapping.get_item(key)).transpose(),
    }
}

fn integer(integer: &Bound<'_, PyAny>, trail: &Trail<'_>) -> PyResult<Data<'static>> {
    if let Ok(signed) = integer.extract::<i64>() {
        return Ok(signed.into());
    }
    if let Ok(unsigned) = integer.extract::<u64>() {
        return Ok(unsigned.into());
    }
    let nearest = integer.extract::<f64>().map(Data::from);
    nearest.map_err(|_| unfit(trail, "is an integer too large for a float"))
}

/// The plain value that `object` stands for, if it is of a type such as `Decimal` or a dataclass.
pub fn plain<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let plain = PLAIN.import(object.py(), "exprite._values", "plain")?.call1((object,))?;
    Ok(Some(plain).filter(|plain| !plain.is(object)))
}

/// The `callable` as a function of the language.
fn function(
    callable: impl Fn() -> Option<Callable> + Send + Sync + 'static,
    name: &str,
    limits: Limits,
) -> Data<'static> {
    let result_name = format!("{name}(…)");
    let call = move |py: Python<'_>, arguments: &[Value<'_>]| {
        let arguments: PyResult<Vec<_>> = arguments.iter().map(|&one| to_python(py, one)).collect();
        let callable = callable().ok_or_else(|| PyTypeError::new_err("its engine is gone"))?;
        let result = callable.bind(py).call1(PyTuple::new(py, arguments?)?)?;
        Reader::new(limits).whole(&result, &Trail::new(&result_name))
    };
    Data::function(name, move |arguments: &[Value<'_>]| {
        interrupt::call_back(|py| call(py, arguments)).map_err(|raised| {
            match Python::attach(|py| raised.is_instance_of::<PyException>(py)) {
                true => HostError::from(raised),
                false => interrupt::raise(raised),
            }
        })
    })
}

#[cold]
fn unfit(trail: &Trail<'_>, problem: &str) -> PyErr {
    PyTypeError::new_err(format!("{trail} {problem}"))
}

#[cold]
fn no_counterpart(object: &Bound<'_, PyAny>, trail: &Trail<'_>) -> PyErr {
    match object.get_type().fully_qualified_name() {
        Ok(name) => unfit(trail, &format!("has the type {name}, which no expression can read")),
        Err(error) => error,
    }
}

#[cold]
fn past_limit(py: Python<'_>, limit: &str, problem: &str) -> PyErr {
    let message = format!("the {limit} limit was exceeded: {problem}; raise it with `max_{limit}`");
    described(py, "limit", &message, |details| details.set_item("reason", "limit"))
}

//! Mappings whose fields are converted when a program reads them.

use crate::errors::checked;
use crate::interrupt;
use crate::reader::{Reader, lookup};
use crate::trail::Trail;
use elsa::sync::FrozenMap;
use exprite::{Context, Data, HostError, Limits, Object};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PyList, PyMapping, PySet, PyString, PyTuple};
use std::sync::Arc;

/// About what a lazy mapping takes, beside its trail.
const MAPPING_BYTES: usize = 192;

/// A [`Reader`] that leaves mappings for later.
#[derive(Clone)]
pub struct LazyReader(Arc<(Reader, exprite::Engine)>);

impl LazyReader {
    pub fn new(engine: exprite::Engine, limits: Limits) -> Self {
        Self(Arc::new((Reader::new(limits), engine)))
    }

    fn reader(&self) -> &Reader {
        &self.0.0
    }

    fn engine(&self) -> &exprite::Engine {
        &self.0.1
    }

    pub fn read(&self, object: &Bound<'_, PyAny>, trail: &Trail<'_>) -> PyResult<Data<'static>> {
        self.reader().read(object, trail, &|mapping, trail| self.defer(mapping, trail))
    }

    /// A copy of `object` by `copier`, in which only the mappings that are no plain `dict` are lazy.
    pub fn copy_dicts(
        &self,
        copier: &Reader,
        object: &Bound<'_, PyAny>,
        trail: &Trail<'_>,
    ) -> PyResult<Data<'static>> {
        copier.read(object, trail, &|mapping, trail| match mapping.is_exact_instance_of::<PyDict>()
        {
            true => {
                copier.object(mapping, trail, |field, trail| self.copy_dicts(copier, field, trail))
            }
            false => self.defer(mapping, trail),
        })
    }

    fn defer(&self, mapping: &Bound<'_, PyMapping>, trail: &Trail<'_>) -> PyResult<Data<'static>> {
        // A lazy object is always truthy, and an empty one must not be.
        if mapping.is_empty()? {
            return Ok(Data::object([("", Data::NULL); 0]));
        }
        let place = trail.to_string();
        self.reader().charge(mapping.py(), MAPPING_BYTES + place.len())?;
        Ok(Data::lazy(LazyMapping {
            mapping: mapping.clone().unbind(),
            place,
            depth: trail.depth,
            reader: self.clone(),
            fields: FrozenMap::new(),
        }))
    }
}

struct LazyMapping {
    mapping: Py<PyMapping>,
    /// Its trail, printed.
    place: String,
    depth: usize,
    reader: LazyReader,
    /// Those read so far, as a loop may read one field many times.
    fields: FrozenMap<String, Box<Field>>,
}

enum Field {
    Data(Data<'static>),
    /// `Data` rebuilds an array each time it is lent, but a context lends its variable in place.
    Array(Box<Context>),
}

/// The variable of a [`Field::Array`].
const ARRAY: &str = "array";

impl Field {
    fn lend(&self) -> Data<'_> {
        match self {
            Self::Data(data) => data.into(),
            Self::Array(context) => context.get(ARRAY).into(),
        }
    }
}

impl LazyMapping {
    fn trail(&self) -> Trail<'_> {
        Trail::resume(&self.place, self.depth)
    }

    fn convert(&self, py: Python<'_>, name: &str) -> PyResult<Option<Field>> {
        let Some(object) = lookup(self.mapping.bind(py), &PyString::new(py, name))? else {
            return Ok(None);
        };
        let data = self.reader.read(&object, &self.trail().key(name))?;
        let is_array = object.is_instance_of::<PyList>()
            || object.is_instance_of::<PyTuple>()
            || object.is_instance_of::<PySet>()
            || object.is_instance_of::<PyFrozenSet>();
        if !is_array {
            return Ok(Some(Field::Data(data)));
        }
        let mut context = Box::new(self.reader.engine().context());
        checked(py, context.set(ARRAY, data), None)?;
        Ok(Some(Field::Array(context)))
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let keys = self.mapping.bind(py).keys()?;
        keys.iter().map(|key| self.reader.reader().name(&key, &self.trail())).collect()
    }
}

impl Object for LazyMapping {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        if let Some(field) = self.fields.get(name) {
            return Ok(Some(field.lend()));
        }
        let field = interrupt::call_back(|py| self.convert(py, name)).map_err(interrupt::raise)?;
        Ok(field.map(|field| self.fields.insert(name.to_owned(), Box::new(field)).lend()))
    }

    fn keys(&self) -> Vec<String> {
        interrupt::call_back(|py| self.names(py)).map_err(interrupt::raise).unwrap_or_default()
    }
}

//! Building an engine from Python's options.

use crate::errors::{checked, exception};
use crate::interrupt::{should_stop, unless_interrupted};
use crate::reader::{Callable, Reader};
use crate::trail::Trail;
use exprite::{Context, Data, Limits, Screen};
use pyo3::exceptions::{PyBaseException, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyMapping;
use pyo3::{PyTraverseError, PyVisit};
use std::str::FromStr;
use std::sync::Mutex;

/// Python's threads have stacks for this depth, and a deeper overflow would end the process.
const MOST_DEPTH: usize = 1000;

/// The arguments of `exprite.Engine`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct EngineArguments<'py> {
    dialect: String,
    constants: Option<Bound<'py, PyMapping>>,
    functions: Option<Bound<'py, PyMapping>>,
    formulas: Option<Bound<'py, PyMapping>>,
    variables: Option<Vec<String>>,
    sample: Option<Bound<'py, PyAny>>,
    samples: Option<Vec<Bound<'py, PyAny>>>,
    untrusted: Option<bool>,
    extras: Option<bool>,
    deny_warnings: Option<bool>,
    resources: Option<Bound<'py, PyAny>>,
    viewport: Option<String>,
    shape: Option<String>,
    mode: Option<String>,
    theme: Option<String>,
    apl_version: Option<String>,
    max_source: Option<usize>,
    max_depth: Option<usize>,
    max_work: Option<usize>,
    max_memory: Option<usize>,
}

pub fn parse<T: FromStr<Err = exprite::Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(|error: exprite::Error| PyValueError::new_err(error.to_string()))
}

type Pair<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>);

fn entries(mapping: Option<Bound<'_, PyMapping>>) -> PyResult<Vec<Pair<'_>>> {
    mapping.map_or(Ok(Vec::new()), |mapping| mapping.items()?.extract())
}

impl EngineArguments<'_> {
    fn limits(&self) -> PyResult<Limits> {
        if self.max_depth.is_some_and(|depth| depth > MOST_DEPTH) {
            return Err(PyValueError::new_err(format!("max_depth can be at most {MOST_DEPTH}")));
        }
        let default = Limits::default();
        Ok(default
            .max_source(self.max_source.unwrap_or(default.source()))
            .max_depth(self.max_depth.unwrap_or(default.depth()))
            .max_work(self.max_work.unwrap_or(default.work()))
            .max_memory(self.max_memory.unwrap_or(default.memory())))
    }

    fn screen(&self) -> PyResult<Screen> {
        let mut screen =
            Screen::new(self.viewport.as_deref().map_or(Ok(Default::default()), parse)?);
        if let Some(shape) = &self.shape {
            screen = screen.shape(parse(shape)?);
        }
        if let Some(mode) = &self.mode {
            screen = screen.mode(parse(mode)?);
        }
        if let Some(theme) = &self.theme {
            screen = screen.theme(theme);
        }
        Ok(screen)
    }

    fn builder(self, limits: Limits, reader: &Reader) -> PyResult<exprite::EngineBuilder> {
        let mut builder = exprite::Engine::builder(parse(&self.dialect)?)
            .limits(limits)
            .screen(self.screen()?)
            .deny_warnings(self.deny_warnings.unwrap_or_default())
            .extras(self.extras.unwrap_or_default())
            .untrusted(self.untrusted.unwrap_or_default())
            .stop_when(should_stop);
        if let Some(version) = &self.apl_version {
            builder = builder.apl_version(version);
        }
        for (option, declared) in [("constants", self.constants), ("functions", self.functions)] {
            let trail = Trail::new(option);
            for (key, value) in entries(declared)? {
                let name = reader.name(&key, &trail)?;
                builder = builder.constant(&name, reader.whole(&value, &trail.key(&name))?);
            }
        }
        for (key, formula) in entries(self.formulas)? {
            let name = reader.name(&key, &Trail::new("formulas"))?;
            let (parameters, body): (Vec<String>, String) = formula.extract()?;
            builder = builder.formula(&name, parameters, &body);
        }
        if let Some(blocks) = &self.resources {
            builder = builder.resources(reader.whole(blocks, &Trail::new("resources"))?);
        }
        if let Some(names) = self.variables {
            builder = builder.variables(names);
        }
        let samples = self.sample.iter().chain(self.samples.iter().flatten());
        let samples = samples.map(|sample| reader.whole(sample, &Trail::new("sample")));
        let samples: Vec<_> = samples.collect::<PyResult<_>>()?;
        if !samples.is_empty() {
            builder = builder.samples(samples);
        }
        Ok(builder)
    }
}

/// The core of `exprite.Engine`.
#[pyclass(frozen, module = "exprite._native")]
pub struct Engine {
    pub inner: exprite::Engine,
    pub limits: Limits,
    pub is_untrusted: bool,
    /// Those behind its functions, which may lead back to it.
    callables: Vec<Callable>,
    /// Scratch space for whichever run finds it free.
    spare: Mutex<Context>,
}

impl Engine {
    pub fn read_template(&self, template: &Bound<'_, PyAny>) -> PyResult<Data<'static>> {
        Reader::new(self.limits).whole(template, &Trail::new("template"))
    }

    /// Lends `work` a context that has no variables.
    #[inline]
    pub fn with_spare_context<T>(&self, work: impl FnOnce(&mut Context) -> T) -> T {
        let Ok(mut spare) = self.spare.try_lock() else { return work(&mut self.inner.context()) };
        let result = work(&mut spare);
        // Any change to a context frees what its last run held, and so lets go of the caller's objects.
        _ = spare.unset("");
        result
    }

    /// The exceptions for `errors`, which were found in `template`.
    pub fn exceptions_in(
        &self,
        template: &Bound<'_, PyAny>,
        errors: &[exprite::Error],
    ) -> Vec<PyErr> {
        let store = self.inner.store();
        let kept = self.read_template(template).ok().and_then(|data| store.keep(data).ok());
        errors.iter().map(|error| exception(template.py(), error, kept, 0)).collect()
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, options: EngineArguments<'_>) -> PyResult<Self> {
        let limits = options.limits()?;
        let is_untrusted = options.untrusted.unwrap_or_default();
        let reader = Reader::keeping_callables(limits);
        let inner = checked(py, options.builder(limits, &reader)?.build(), None)?;
        let (spare, callables) = (Mutex::new(inner.context()), reader.into_callables());
        Ok(Self { inner, limits, is_untrusted, callables, spare })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.callables.iter().try_for_each(|callable| visit.call(&**callable))
    }

    fn check_expression(&self, py: Python<'_>, source: &str) -> PyResult<Vec<Py<PyBaseException>>> {
        let problems = unless_interrupted(self.inner.check_expression(source))?;
        Ok(problems.iter().map(|error| exception(py, error, None, 0).into_value(py)).collect())
    }

    fn check(&self, template: &Bound<'_, PyAny>) -> PyResult<Vec<Py<PyBaseException>>> {
        let problems = unless_interrupted(self.inner.check(self.read_template(template)?))?;
        let exceptions = self.exceptions_in(template, &problems).into_iter();
        Ok(exceptions.map(|exception| exception.into_value(template.py())).collect())
    }
}

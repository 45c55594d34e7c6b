//! Compiling a program, and running it on one context.

use crate::engine::{Engine, parse};
use crate::errors::{checked, exception};
use crate::guide::Guide;
use crate::interrupt::unless_interrupted;
use crate::variables::{small_copy, variables, with_context, with_event};
use crate::writer::to_python;
use exprite::{Context, Data, Dialect, Event};
use pyo3::exceptions::{PyBaseException, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyString;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

/// The core of `exprite.Program`, which inherits `eval` so that no Python code runs in a call of it.
#[pyclass(frozen, subclass, module = "exprite._native")]
pub struct Program {
    pub engine: Py<Engine>,
    pub inner: exprite::Program,
    /// Whether it is a JSON-e template or string, which refuses a context with odd keys.
    pub checks_names: bool,
    guide: PyOnceLock<Option<Guide>>,
}

impl Program {
    /// What it may read of the `context` of a table.
    pub fn shared_variables(
        &self,
        py: Python<'_>,
        context: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Data<'_>> {
        variables(self.engine.get(), self.guide(py), context, false)
    }

    #[inline]
    fn guide(&self, py: Python<'_>) -> Option<&Guide> {
        let engine = &self.engine.get().inner;
        self.guide.get_or_init(py, || Guide::new(py, engine, [&self.inner])).as_ref()
    }

    #[inline]
    fn run<'py>(
        &self,
        py: Python<'py>,
        scratch: &mut Context,
        event: Event<'_>,
    ) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, checked(py, self.inner.run_event(scratch, event), Some(self.inner.source()))?)
    }
}

#[pymethods]
impl Program {
    #[new]
    fn new(
        engine: Bound<'_, Engine>,
        form: &str,
        source: &Bound<'_, PyAny>,
        coerce: Option<&str>,
    ) -> PyResult<Self> {
        let compiler = engine.get();
        let coercion = coerce.map(parse).transpose()?;
        let mut compiled = match form {
            "expression" => compiler.inner.compile(source.cast::<PyString>()?.to_str()?),
            "text" => compiler.inner.compile_text(source.cast::<PyString>()?.to_str()?),
            "template" => compiler.inner.compile_template(compiler.read_template(source)?),
            _ => return Err(PyValueError::new_err(format!("`{form}` is no form of source"))),
        };
        if let Some(coercion) = coercion {
            compiled = compiled.and_then(|program| program.coerced(coercion));
        }
        let inner = unless_interrupted(compiled)?
            .map_err(|error| compiler.exceptions_in(source, &[error]).remove(0))?;
        let checks_names = form != "expression" && compiler.inner.dialect() == Dialect::JsonE;
        Ok(Self { engine: engine.unbind(), inner, checks_names, guide: PyOnceLock::new() })
    }

    /// Evaluate the program, with the keys of `context` as its variables.
    ///
    /// `context` is a mapping, a dataclass, a pydantic model, or JSON text as `str` or `bytes`.
    ///
    /// Only what the program reads is converted. A value that cannot be is a TypeError, a failure of
    /// the program is a JSONTemplateError, and an exception of your own callable comes through as itself.
    #[pyo3(signature = (context = None))]
    fn eval<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let run = |scratch: &mut Context, event: Event<'_>| self.run(py, scratch, event);
        with_event(self.engine.get(), self.guide(py), self.checks_names, context, run)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.engine)
    }

    /// As `eval`, for a program that will not run again.
    fn _eval_once<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match context.map_or(Ok(None), |context| small_copy(self.engine.get(), context))? {
            Some(variables) => {
                with_context(self.engine.get(), context.filter(|_| self.checks_names), |scratch| {
                    self.run(py, scratch, variables.into())
                })
            }
            None => self.eval(py, context),
        }
    }

    /// The explanation of a run as text and as JSON, with the run's result or else its exception.
    fn _explain<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(String, String, Bound<'py, PyAny>)> {
        let explain = |scratch: &mut Context, event: Event<'_>| {
            unless_interrupted(self.inner.explain_event(scratch, event))
        };
        let explanation =
            with_event(self.engine.get(), self.guide(py), self.checks_names, context, explain)?;
        let outcome = match explanation.result() {
            Ok(value) => to_python(py, value)?,
            Err(error) => {
                exception(py, &error, Some(self.inner.source()), 0).into_bound_py_any(py)?
            }
        };
        let json = serde_json::to_string(&explanation)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok((explanation.to_string(), json, outcome))
    }

    /// The language of its source.
    #[getter]
    fn dialect(&self) -> String {
        self.engine.get().inner.dialect().to_string()
    }

    /// What it was compiled from: the text of an expression or a string, or a copy of the template.
    #[getter]
    fn source<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, self.inner.source())
    }

    /// The malformed parts of a JSON-e template, each of which fails a run that reaches it.
    #[getter]
    fn warnings(&self, py: Python<'_>) -> Vec<Py<PyBaseException>> {
        let convert = |warning| exception(py, warning, Some(self.inner.source()), 0).into_value(py);
        self.inner.warnings().iter().map(convert).collect()
    }

    /// What is valid in it but probably not meant, such as a comparison that is never true.
    #[getter]
    fn lints(&self, py: Python<'_>) -> Vec<Py<PyBaseException>> {
        let convert = |lint| exception(py, lint, Some(self.inner.source()), 0).into_value(py);
        self.inner.lints().iter().map(convert).collect()
    }

    /// The paths that it may read from a context, sorted, such as `order.items[0].price`.
    #[getter]
    fn paths(&self) -> PyResult<Vec<String>> {
        unless_interrupted(self.inner.reads().paths().map(str::to_owned).collect())
    }

    /// The variables that it may read from a context or a table, sorted.
    #[getter(variables)]
    fn variable_names(&self) -> PyResult<Vec<String>> {
        unless_interrupted(self.inner.reads().variables().map(str::to_owned).collect())
    }

    /// Return its bytecode as text, for people to read. The format may change in any release.
    fn disassemble(&self) -> String {
        self.inner.disassemble()
    }
}

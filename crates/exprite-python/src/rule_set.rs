//! Trying many rules on one event.

use crate::engine::Engine;
use crate::errors::{checked, exception};
use crate::guide::Guide;
use crate::interrupt::unless_interrupted;
use crate::program::Program;
use crate::variables::with_event;
use exprite::{Error, Event};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::{PyTraverseError, PyVisit};

/// A rule that failed, with its exception.
type FailedRule = (usize, Py<PyBaseException>);

/// The core of `exprite.RuleSet`.
#[pyclass(module = "exprite._native")]
pub struct RuleSet {
    engine: Py<Engine>,
    inner: exprite::RuleSet,
    /// Made for the first mapping after a change.
    guide: PyOnceLock<Option<Guide>>,
    checks_names: bool,
}

impl RuleSet {
    /// What `ask` finds out about the keys of `event`.
    fn judge<T>(
        &self,
        event: &Bound<'_, PyAny>,
        ask: impl FnOnce(Event<'_>) -> Result<T, Error>,
    ) -> PyResult<T> {
        let (py, engine) = (event.py(), self.engine.get());
        let guide =
            self.guide.get_or_init(py, || Guide::new(py, &engine.inner, self.inner.rules()));
        with_event(engine, guide.as_ref(), self.checks_names, Some(event), |context, event| {
            checked(py, ask(event.with_context(context)), None)
        })
    }

    fn exception(&self, py: Python<'_>, rule: usize, error: &Error) -> Py<PyBaseException> {
        exception(py, error, Some(self.inner.rules()[rule].source()), 0).into_value(py)
    }

    /// The program of a `rule` that is about to join.
    fn admit(&mut self, rule: &Program) -> exprite::Program {
        self.guide = PyOnceLock::new();
        self.checks_names |= rule.checks_names;
        rule.inner.clone()
    }
}

#[pymethods]
impl RuleSet {
    #[new]
    fn new(engine: Bound<'_, Engine>, rules: Vec<Bound<'_, Program>>) -> PyResult<Self> {
        let programs = rules.iter().map(|rule| rule.get().inner.clone());
        let inner = checked(engine.py(), engine.get().inner.rule_set(programs), None)?;
        let checks_names = rules.iter().any(|rule| rule.get().checks_names);
        unless_interrupted(Self {
            engine: engine.unbind(),
            inner,
            guide: PyOnceLock::new(),
            checks_names,
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.engine)
    }

    fn push(&mut self, py: Python<'_>, rule: &Program) -> PyResult<usize> {
        let rule = self.admit(rule);
        checked(py, self.inner.push(rule), None)
    }

    fn replace(&mut self, py: Python<'_>, position: usize, rule: &Program) -> PyResult<()> {
        let rule = self.admit(rule);
        checked(py, self.inner.replace(position, rule), None).map(drop)
    }

    fn matching(&self, event: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        self.judge(event, |event| self.inner.all_matches(event))
    }

    fn first_match(&self, event: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
        self.judge(event, |event| self.inner.first_match(event))
    }

    fn first_verdict(
        &self,
        event: &Bound<'_, PyAny>,
    ) -> PyResult<Option<(usize, Option<Py<PyBaseException>>)>> {
        Ok(self.judge(event, |event| self.inner.first_verdict(event))?.map(|verdict| {
            let rule = verdict.rule();
            (rule, verdict.error().map(|error| self.exception(event.py(), rule, error)))
        }))
    }

    fn verdicts(&self, event: &Bound<'_, PyAny>) -> PyResult<(Vec<usize>, Vec<FailedRule>)> {
        let verdicts = self.judge(event, |event| self.inner.verdicts(event))?;
        let failures = verdicts.failures().iter();
        let failures =
            failures.map(|(rule, error)| (*rule, self.exception(event.py(), *rule, error)));
        Ok((verdicts.matches().to_vec(), failures.collect()))
    }
}

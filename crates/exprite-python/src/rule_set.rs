//! Trying many rules on one event.

use crate::engine::Engine;
use crate::errors::{checked, exception};
use crate::guide::Guide;
use crate::interrupt::unless_interrupted;
use crate::program::Program;
use crate::variables::{variables, with_context};
use exprite::Event;
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;

/// The rules that failed, each with its exception.
type FailedRules = Vec<(usize, Py<PyBaseException>)>;

/// The core of `exprite.RuleSet`.
#[pyclass(frozen, module = "exprite._native")]
pub struct RuleSet {
    engine: Py<Engine>,
    inner: exprite::RuleSet,
    guide: Option<Guide>,
    checks_names: bool,
}

impl RuleSet {
    /// What `ask` finds out about the keys of `event`.
    fn judge<T>(
        &self,
        event: &Bound<'_, PyAny>,
        ask: impl FnOnce(Event<'_>) -> Result<T, exprite::Error>,
    ) -> PyResult<T> {
        let engine = self.engine.get();
        let data = variables(engine, self.guide.as_ref(), Some(event))?;
        with_context(engine, Some(event).filter(|_| self.checks_names), |context| {
            checked(event.py(), ask(Event::from(data).with_context(context)), None)
        })
    }
}

#[pymethods]
impl RuleSet {
    #[new]
    fn new(engine: Bound<'_, Engine>, rules: Vec<Bound<'_, Program>>) -> PyResult<Self> {
        let py = engine.py();
        let core = &engine.get().inner;
        let inner =
            checked(py, core.rule_set(rules.iter().map(|rule| rule.get().inner.clone())), None)?;
        let guide = unless_interrupted(Guide::new(py, core, inner.rules()))?;
        let checks_names = rules.iter().any(|rule| rule.get().checks_names);
        Ok(Self { engine: engine.unbind(), inner, guide, checks_names })
    }

    fn matching(&self, event: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        self.judge(event, |event| self.inner.all_matches(event))
    }

    fn first_match(&self, event: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
        self.judge(event, |event| self.inner.first_match(event))
    }

    fn verdicts(&self, event: &Bound<'_, PyAny>) -> PyResult<(Vec<usize>, FailedRules)> {
        let py = event.py();
        let verdicts = self.judge(event, |event| self.inner.verdicts(event))?;
        let failures = verdicts.failures().iter().map(|(rule, error)| {
            let source = self.inner.rules()[*rule].source();
            (*rule, exception(py, error, Some(source), 0).into_value(py))
        });
        Ok((verdicts.matches().to_vec(), failures.collect()))
    }
}

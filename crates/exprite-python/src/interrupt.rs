//! Exceptions that end a run from outside the language: Ctrl-C, and data that cannot be converted.
//!
//! A batch or a rule set carries on past a row or a rule that fails, so these cannot travel as the
//! engine's errors. Each waits on its thread until the call returns to Python.

use exprite::HostError;
use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

/// A batch must take the GIL back to look for a signal, so it does not look often.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Python code that a run calls may start another run, and each takes a good part of the stack.
const MOST_NESTED_CALLS: usize = 32;

thread_local! {
    static NESTED_CALLS: Cell<usize> = const { Cell::new(0) };
    static WAITING: RefCell<Option<PyErr>> = const { RefCell::new(None) };
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Has the current call end with `exception`. The error that it gives stands in for that until then.
pub fn raise(exception: PyErr) -> HostError {
    let first = WAITING.take().unwrap_or(exception);
    WAITING.set(Some(first));
    "it was interrupted".into()
}

/// Calls back into Python from a run, unless that has recursed too far for the stack.
pub fn call_back<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> PyResult<T> {
    struct Restore(usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            NESTED_CALLS.set(self.0);
        }
    }

    let outer = Restore(NESTED_CALLS.replace(NESTED_CALLS.get() + 1));
    if outer.0 >= MOST_NESTED_CALLS {
        let problem = format!("more than {MOST_NESTED_CALLS} runs were started within each other");
        return Err(PyRecursionError::new_err(problem));
    }
    Python::attach(work)
}

/// Every engine's test for stopping.
pub fn should_stop() -> bool {
    if WAITING.with_borrow(Option::is_some) {
        return true;
    }
    if LAST_LOOK.get().is_some_and(|last| last.elapsed() < SIGNAL_INTERVAL) {
        return false;
    }
    let signals = Python::try_attach(|py| py.check_signals());
    LAST_LOOK.set(Some(Instant::now()));
    signals.is_some_and(|signals| signals.map_err(raise).is_err())
}

/// The `outcome` of a call into the engine, unless something interrupted it.
#[inline]
pub fn unless_interrupted<T>(outcome: T) -> PyResult<T> {
    WAITING.take().map_or(Ok(outcome), Err)
}

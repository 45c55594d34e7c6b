//! Exceptions that end a run from outside the language: Ctrl-C, and data that cannot be converted.
//!
//! A batch or a rule set carries on past a row or a rule that fails, so these cannot travel as the
//! engine's errors. Each waits on its thread until the call returns to Python.

use crate::shutdown::guard_thread;
use exprite::HostError;
use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

/// A batch must take the GIL back to look for a signal, so it does not look often.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Python code that a run calls may start another run, and each takes a good part of the stack.
const MOST_NESTED_CALLS: usize = 32;

thread_local! {
    /// Where on the stack each call into Python began that has not ended.
    static OPEN_CALLS: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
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
    struct Open(usize);

    impl Drop for Open {
        fn drop(&mut self) {
            OPEN_CALLS.with_borrow_mut(|calls| {
                calls.iter().rposition(|&call| call == self.0).map(|at| calls.remove(at))
            });
        }
    }

    let marker = 0_u8;
    let call = Open((&raw const marker).addr());
    if OPEN_CALLS.with_borrow_mut(|calls| open(calls, call.0)) {
        guard_thread();
        return Python::attach(work);
    }
    let problem = format!("more than {MOST_NESTED_CALLS} runs were started within each other");
    Err(PyRecursionError::new_err(problem))
}

/// Notes a call at `address`, and says whether few enough calls enclose it. Greenlets take turns on
/// one stack, so only calls at distinct places further up can be around this one.
fn open(calls: &mut Vec<usize>, address: usize) -> bool {
    calls.push(address);
    calls.len() <= MOST_NESTED_CALLS
        || BTreeSet::from_iter(calls.iter().filter(|&&call| call > address)).len()
            < MOST_NESTED_CALLS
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

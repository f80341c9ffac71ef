//! Ctrl-C and progress, for work that runs without the interpreter.

use crate::failure::Result;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long work goes on between two looks at Python's signals.
pub const PAUSE: Duration = Duration::from_millis(50);
/// As much as a program's first thread has, on which the command does the same work.
const STACK: usize = 8 << 20;

struct State {
    last_look: Instant,
    raised: Option<PyErr>,
}

/// Runs Python's signal handlers now and then, from within a solve, and keeps the exception that ends the work.
///
/// Only the thread that does the work uses it.
#[derive(Clone)]
pub struct Watch(Arc<Mutex<State>>);

impl Watch {
    /// One that the solver asks from now on.
    pub fn over(solver: &mut lepage::Solver) -> Self {
        let watch = Self(Arc::new(Mutex::new(State { last_look: Instant::now(), raised: None })));
        let asked = watch.clone();
        solver.set_interrupt_check(move || asked.must_stop());
        watch
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn must_stop(&self) -> bool {
        let mut state = self.state();
        if state.raised.is_none() && state.last_look.elapsed() >= PAUSE {
            state.raised = Python::attach(|py| py.check_signals()).err();
            state.last_look = Instant::now();
        }
        state.raised.is_some()
    }

    /// Calls a Python function from within the work, which ends if that raises.
    pub fn call(&self, function: impl FnOnce(Python<'_>) -> PyResult<Py<PyAny>>) {
        if self.state().raised.is_none() {
            let raised = Python::attach(|py| function(py).map(drop)).err();
            self.state().raised = raised;
        }
    }

    /// Does the work without the interpreter. An exception that was raised meanwhile goes before its result.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> lepage::Result<T> + Send) -> Result<T> {
        self.state().last_look = Instant::now();
        let outcome = py.detach(work);
        let raised = self.state().raised.take();
        raised.map_or_else(|| Ok(outcome?), |raised| Err(raised.into()))
    }
}

/// Does work that the library cannot interrupt, on a thread of its own. Ctrl-C leaves that thread to end by itself.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> lepage::Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK).spawn(move || sender.send(work()).is_ok()).map_err(PyErr::from)?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(PAUSE) {
                Ok(outcome) => return Ok(outcome?),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("a thread of Lepage ended without a result").into());
                }
            }
        }
    })
}

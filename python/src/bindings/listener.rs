//! Python's part in a run: warnings, Ctrl-C, a progress bar, and exceptions that have to wait for the step's end.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use mpdata::__private::embed::Observer;
use mpdata_core::Clock;
use pyo3::prelude::*;

use super::lock;
use crate::llvm::Alarm;

/// A run takes the GIL no more often than this, since it may have to wait for another thread to give it up.
const PAUSE: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub struct Listener {
    /// Takes the text of a warning.
    warn: Py<PyAny>,
    /// Takes the fraction of a run that is done, the step and the time.
    progress: Option<Py<PyAny>>,
    pub alarm: Arc<Alarm>,
    /// When the GIL is next to be taken, if at all.
    due: Mutex<Option<Instant>>,
    /// The first exception of the present call.
    pending: Mutex<Option<PyErr>>,
}

impl Listener {
    pub fn new(warn: Py<PyAny>, progress: Option<Py<PyAny>>) -> Self {
        let (alarm, due, pending) = Default::default();
        Self { warn, progress, alarm, due, pending }
    }

    /// Only the main thread has signals.
    pub fn begin_run(&self, is_main_thread: bool) {
        let listens = is_main_thread || self.progress.is_some();
        *lock(&self.due) = listens.then(|| Instant::now() + PAUSE);
    }

    /// Ends a run after the present step, and has the call raise `error`.
    pub fn raise(&self, error: PyErr) {
        let later = {
            let mut pending = lock(&self.pending);
            if pending.is_none() { pending.replace(error) } else { Some(error) }
        };
        // To drop it may run Python code, which must not meet the lock.
        drop(later);
        *lock(&self.due) = Some(Instant::now());
    }

    /// The `outcome` of a call, unless an exception has come first.
    pub fn end_call<R>(&self, outcome: PyResult<R>) -> PyResult<R> {
        self.alarm.set(false);
        let pending = lock(&self.pending).take();
        pending.map_or(outcome, Err)
    }
}

impl Observer for Listener {
    fn warn(&self, warning: &str) {
        Python::attach(|py| {
            self.warn.call1(py, (warning,)).map_or_else(|error| self.raise(error), drop)
        });
    }

    fn is_due(&self) -> bool {
        lock(&self.due).is_some_and(|due| Instant::now() >= due)
    }

    fn goes_on(&self, done: f64, now: Clock) -> bool {
        Python::attach(|py| {
            let show = |progress: &Py<PyAny>| {
                progress.call1(py, (done, now.timestep, now.time())).map(drop)
            };
            let outcome = py.check_signals().and_then(|()| self.progress.iter().try_for_each(show));
            *lock(&self.due) = Some(Instant::now() + PAUSE);
            outcome.unwrap_or_else(|error| self.raise(error));
        });
        lock(&self.pending).is_none()
    }
}

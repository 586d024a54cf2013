//! A run on threads of its own, which Python watches.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::{Receiver, Select, bounded, unbounded};
use pyo3::prelude::*;
use streamcut_graph::interrupt::Interrupt;
use streamcut_graph::read::Progress;
use streamcut_graph::{Error, Result, Warning, Warnings};
use streamcut_operators::Failure;

use crate::exception;
use crate::request::{Outcome, Request};

/// The report as JSON, the columns by their names, and the page and the text of a comparison.
type Finished<'py> =
    (Option<String>, Vec<(&'static str, Bound<'py, PyAny>)>, Option<(String, String)>);

#[pyclass(frozen, module = "streamcut._native")]
pub struct Run {
    outcome: Receiver<Result<Outcome>>,
    warnings: Receiver<Warning>,
    progress: Progress,
    interrupt: Interrupt,
    /// What ends the input, if that is live.
    end_of_input: Option<Arc<AtomicBool>>,
}

/// An exception can come before Python has begun to watch the run.
impl Drop for Run {
    fn drop(&mut self) {
        self.interrupt.raise();
    }
}

#[pymethods]
impl Run {
    /// Checks the `request`, and starts it.
    #[new]
    fn new(py: Python, request: Request) -> PyResult<Self> {
        let ((warn, warnings), (give, outcome)) = (unbounded(), bounded(1));
        let listener = Warnings::new(move |warning| _ = warn.send(warning.clone()));
        let work = py.detach(|| request.check(listener)).map_err(exception)?;
        let (progress, interrupt) = (Progress::default(), Interrupt::default());
        let (end_of_input, shared) = (work.config.read.stop.clone(), progress.clone());
        let carry_out = interrupt.over(move || {
            let failure = Failure::default();
            let outcome = failure.contain(|| work.carry_out(&shared));
            give.send(failure.check().map(|()| outcome.unwrap_or_default())).is_ok()
        });
        let started = std::thread::Builder::new().name("streamcut".into()).spawn(carry_out);
        started.map_err(|cause| exception(Error::io("starting a thread", &cause)))?;
        Ok(Self { outcome, warnings, progress, interrupt, end_of_input })
    }

    /// Waits for up to so many `seconds`, and says whether the run has ended.
    fn wait(&self, py: Python, seconds: f64) -> PyResult<bool> {
        if self.interrupt.is_out_of_memory() {
            return Err(exception(
                "the system has refused the run more memory; what that had may stay in use until Python ends",
            ));
        }
        Ok(py.detach(|| {
            let mut select = Select::new();
            select.recv(&self.outcome);
            select.ready_timeout(Duration::from_secs_f64(seconds)).is_ok()
                && !self.outcome.is_empty()
        }))
    }

    /// Which of several runs it is at, the phase, that phase's edges so far, and their total if known.
    fn progress(&self) -> (String, &'static str, u64, Option<u64>) {
        let (phase, edges, total) = self.progress.get();
        (self.progress.title(), phase, edges, total)
    }

    /// The kind and the message of each warning since the last call.
    fn take_warnings(&self) -> Vec<(String, String)> {
        self.warnings.try_iter().map(|warning| (warning.kind, warning.message)).collect()
    }

    /// Ends a live input, so that the run finishes with what it has. Says whether there was one to end.
    fn end_input(&self) -> bool {
        self.end_of_input.as_ref().is_some_and(|end| !end.swap(true, Ordering::Relaxed))
    }

    /// Stops the run if it has not ended, and waits for up to so many `seconds` until its threads are gone.
    fn close(&self, py: Python, seconds: f64) {
        py.detach(|| {
            self.interrupt.raise();
            self.end_input();
            self.interrupt.wait_for_threads(Duration::from_secs_f64(seconds));
        });
    }

    /// What a run that has ended has made.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Finished<'py>> {
        let Outcome { report, columns, views } =
            self.outcome.try_recv().map_err(exception)?.map_err(exception)?;
        let arrays = columns.into_iter().map(|(name, values)| (name, values.into_array(py)));
        Ok((report, arrays.collect(), views))
    }
}

//! The first error of a job, which every thread watches for.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use streamcut_graph::{Error, Result};

type Watcher = Box<dyn FnOnce(&Error) + Send>;

/// A latch for the first error. Timely has no way to fail, so operators report here.
#[derive(Clone, Default)]
pub struct Failure(Arc<Shared>);

#[derive(Default)]
struct Shared {
    error: OnceLock<Error>,
    watchers: Mutex<Vec<Watcher>>,
}

impl Failure {
    /// Stops the job with `error`, unless it has already failed.
    pub fn raise(&self, error: Error) {
        if self.0.error.set(error).is_ok() {
            self.notify();
        }
    }

    /// The value of `result`, or nothing after raising its error.
    pub fn guard<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.raise(error)).ok()
    }

    /// Runs `work`, and raises its error or its panic, which would otherwise hang other threads.
    pub fn contain<T>(&self, work: impl FnOnce() -> Result<T>) -> Option<T> {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        self.guard(outcome.unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref().copied());
            Err(Error::failed(format!(
                "internal error: {}",
                text.unwrap_or("unknown").replace('\n', " ")
            )))
        }))
    }

    /// The error, if the job has failed.
    pub fn check(&self) -> Result<()> {
        match self.0.error.get() {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }

    /// Calls `watcher` when the job fails, or now if it has.
    pub fn watch(&self, watcher: impl FnOnce(&Error) + Send + 'static) {
        self.0.watchers.lock().unwrap_or_else(PoisonError::into_inner).push(Box::new(watcher));
        self.notify();
    }

    fn notify(&self) {
        if let Some(error) = self.0.error.get() {
            let mut watchers = self.0.watchers.lock().unwrap_or_else(PoisonError::into_inner);
            let due = std::mem::take(&mut *watchers);
            drop(watchers);
            for watcher in due {
                watcher(error);
            }
        }
    }
}

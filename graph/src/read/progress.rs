//! How far a job has come, for a progress bar on another thread.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::interrupt::stop_point;

/// A handle on a job's progress; clones share it. Telling it of progress is a [`stop_point`].
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    phase: Mutex<(&'static str, Option<u64>)>,
    edges: AtomicU64,
    title: Mutex<String>,
}

impl Progress {
    /// Starts a phase that will handle `total` edges, if that is known.
    pub fn begin(&self, phase: &'static str, total: Option<u64>) {
        stop_point();
        *self.0.phase.lock().unwrap_or_else(PoisonError::into_inner) = (phase, total);
        self.0.edges.store(0, Ordering::Relaxed);
    }

    /// Says which of several runs the phases belong to.
    pub fn set_title(&self, title: String) {
        *self.0.title.lock().unwrap_or_else(PoisonError::into_inner) = title;
    }

    /// What was last said of that.
    pub fn title(&self) -> String {
        self.0.title.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Counts edges that the phase has handled.
    pub fn advance(&self, edges: usize) {
        stop_point();
        self.0.edges.fetch_add(edges as u64, Ordering::Relaxed);
    }

    /// The phase, its edges so far, and its total if known.
    pub fn get(&self) -> (&'static str, u64, Option<u64>) {
        let (phase, total) = *self.0.phase.lock().unwrap_or_else(PoisonError::into_inner);
        (phase, self.0.edges.load(Ordering::Relaxed), total)
    }
}

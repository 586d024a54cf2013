//! Runs tasks on threads of their own, and gives their results in the order that they were started.

use std::collections::VecDeque;
use std::thread::{self, JoinHandle};

use crate::interrupt::inherited;

/// It suits tasks that take milliseconds, beside which starting a thread costs nothing.
pub(super) struct InOrder<T> {
    running: VecDeque<JoinHandle<T>>,
    threads: usize,
}

impl<T: Send + 'static> InOrder<T> {
    /// With at most so many `threads` at work at once, and at least one.
    pub fn new(threads: usize) -> Self {
        Self { running: VecDeque::new(), threads: threads.max(1) }
    }

    /// Starts `task`. If all threads are taken, it first waits for the oldest task, and gives its result.
    #[must_use]
    pub fn start(&mut self, task: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let oldest = if self.running.len() == self.threads { self.wait_for_oldest() } else { None };
        self.running.push_back(thread::spawn(inherited(task)));
        oldest
    }

    /// The result of the oldest task, unless all results have been given.
    pub fn wait_for_oldest(&mut self) -> Option<T> {
        let outcome = self.running.pop_front()?.join();
        Some(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

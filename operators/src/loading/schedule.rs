//! When windows close, held edges must go, and checkpoints are due. Loader 0 keeps these times for all.

use std::time::{Duration, Instant};

use streamcut_graph::units::Every;

use super::note::{Flush, Order};
use super::outbox::Outbox;

/// What happens at set points of a stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    /// The length of a window of the folds, in placed edges or by the wall clock.
    pub fold_every: Option<Every>,
    /// Whether the loaders place all that they hold before a window of the wall clock closes.
    pub flushes_windows: bool,
    /// The longest that a loader may hold an edge.
    pub max_delay: Option<Duration>,
    /// How often to stop for a checkpoint, in edges read or by the wall clock.
    pub checkpoint_every: Option<Every>,
}

pub(super) struct Schedule {
    timing: Timing,
    /// The open window, and when it closes, once it has an edge.
    window_due: Option<(u64, Instant)>,
    delay_due: Option<Instant>,
    /// The edges read and the time at the last checkpoint.
    last_checkpoint: (u64, Instant),
}

impl Schedule {
    /// The schedule of a stream of which so many edges have been `read`.
    pub fn new(timing: Timing, read: u64) -> Self {
        Self { timing, window_due: None, delay_due: None, last_checkpoint: (read, Instant::now()) }
    }

    /// Starts the clocks that the edges in `outbox` call for, and stops that of a closed window.
    pub fn follow(&mut self, outbox: &Outbox) {
        self.window_due.take_if(|(window, _)| *window != outbox.window());
        if let Some(Every::Time(length)) = self.timing.fold_every
            && outbox.has_edges_in_window()
        {
            self.window_due.get_or_insert_with(|| (outbox.window(), Instant::now() + length));
        }
    }

    /// Notes whether some edge is held back, now that all loaders have said what they placed.
    pub fn note_held(&mut self, is_any_held: bool) {
        match self.timing.max_delay {
            // Placing what is held takes time too.
            Some(delay) if is_any_held => {
                self.delay_due.get_or_insert_with(|| Instant::now() + delay * 3 / 4);
            }
            _ => self.delay_due = None,
        }
    }

    /// When loader 0 must next be woken, even if nothing arrives.
    pub fn alarm(&self) -> Option<Instant> {
        self.window_due.map(|(_, due)| due).into_iter().chain(self.delay_due).min()
    }

    /// What is due after so many edges have been `read`.
    ///
    /// A bookmark is just behind some edges, so a checkpoint is due only `after_edges`.
    pub fn due(&self, read: u64, after_edges: bool) -> Option<Order> {
        let wants_checkpoint = self
            .timing
            .checkpoint_every
            .is_some_and(|every| every.has_passed(self.last_checkpoint, read));
        let has_come = |due: Instant| due <= Instant::now();
        if wants_checkpoint && after_edges {
            Some(Order::Checkpoint)
        } else if self.delay_due.is_some_and(has_come) {
            Some(Order::Flush(Flush::Delay))
        } else if !self.window_due.is_some_and(|(_, due)| has_come(due)) {
            None
        } else if self.timing.flushes_windows {
            Some(Order::Flush(Flush::Window))
        } else {
            Some(Order::CloseWindow)
        }
    }

    /// Notes that a checkpoint has been written after so many edges were `read`.
    pub fn note_checkpoint(&mut self, read: u64) {
        self.last_checkpoint = (read, Instant::now());
    }
}

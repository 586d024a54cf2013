//! When windows close, held edges must go, edges expire, and checkpoints are due. Loader 0 keeps these times for all.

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

/// While the stream is quiet, edges that expire within this time of each other leave together.
const SHORTEST_WAIT_FOR_EXPIRY: Duration = Duration::from_millis(10);

pub(super) struct Schedule {
    timing: Timing,
    /// The open window, and when it closes, once it has an edge.
    window_due: Option<(u64, Instant)>,
    delay_due: Option<Instant>,
    expiry_due: Option<Instant>,
    /// The edges read and the time at the last checkpoint.
    last_checkpoint: (u64, Instant),
    /// Whether anything has happened since then.
    pub has_unsaved_work: bool,
}

impl Schedule {
    /// The schedule of a stream of which so many edges have been `read`.
    pub fn new(timing: Timing, read: u64) -> Self {
        Self {
            timing,
            window_due: None,
            delay_due: None,
            expiry_due: None,
            last_checkpoint: (read, Instant::now()),
            has_unsaved_work: false,
        }
    }

    /// Starts the clocks that the edges in `outbox` call for, and stops that of a closed window.
    ///
    /// If edges expire by the wall clock, it is told how long it is until the `next_expiry`.
    pub fn follow(&mut self, outbox: &Outbox, next_expiry: Option<Duration>) {
        if let Some(wait) = next_expiry {
            self.expiry_due
                .get_or_insert_with(|| Instant::now() + wait.max(SHORTEST_WAIT_FOR_EXPIRY));
        }
        self.window_due.take_if(|(window, _)| *window != outbox.window());
        if let Some(Every::Time(length)) = self.timing.fold_every
            && outbox.is_window_in_use()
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
        let checkpoint_due = match self.timing.checkpoint_every {
            Some(Every::Time(every)) if self.has_unsaved_work => {
                Some(self.last_checkpoint.1 + every)
            }
            _ => None,
        };
        let window_due = self.window_due.map(|(_, due)| due);
        [window_due, self.delay_due, self.expiry_due, checkpoint_due].into_iter().flatten().min()
    }

    /// What is due after so many edges have been `read`. It orders no checkpoint if one `is_ordered` already.
    pub fn due(&self, read: u64, is_ordered: bool) -> Option<Order> {
        let wants_checkpoint = self
            .timing
            .checkpoint_every
            .is_some_and(|every| every.has_passed(self.last_checkpoint, read));
        let has_come = |due: Instant| due <= Instant::now();
        if wants_checkpoint && self.has_unsaved_work && !is_ordered {
            Some(Order::Checkpoint)
        } else if self.delay_due.is_some_and(has_come) {
            Some(Order::Flush(Flush::Delay))
        } else if !self.window_due.is_some_and(|(_, due)| has_come(due)) {
            self.expiry_due.is_some_and(has_come).then_some(Order::Expire)
        } else if self.timing.flushes_windows {
            Some(Order::Flush(Flush::Window))
        } else {
            Some(Order::CloseWindow)
        }
    }

    /// Notes that the edges whose time had come have left.
    pub fn note_expiry(&mut self) {
        self.expiry_due = None;
    }

    /// Notes that a checkpoint has been written after so many edges were `read`.
    pub fn note_checkpoint(&mut self, read: u64) {
        self.last_checkpoint = (read, Instant::now());
    }
}

//! The clock of the placed edges, which cuts them into windows and gives each message its time.
//!
//! An edge is stamped when it is placed, not when it arrives, so a partitioner that holds edges never
//! holds up the windows of the folds. The placed stream is round after round, and within a round
//! loader after loader. Each worker that has loaders follows all of it, and sends only its own part,
//! so they all agree on the times.

use std::collections::VecDeque;

use streamcut_graph::{BATCH_EDGES, MAX_PARTS, Result, State, Stored};
use streamcut_partitioners::{ChangeCounts, Placed};

use crate::time::{Time, start_of};
use crate::wire::Routed;

/// What the results cover once a window has closed.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    /// The window, from 0.
    pub window: u64,
    /// For a window of event time, its start in seconds.
    pub start: Option<f64>,
    /// The edges placed up to its end.
    pub edges: u64,
    /// The edges that had been read by then and were still held back.
    pub held: u64,
    /// If edges can leave, what has come and gone.
    pub changes: Option<ChangeCounts>,
}

/// A stretch of the placed stream that the clock has not yet passed.
enum Stretch {
    /// Edges of this worker's, of which the first `sent` have left.
    Own { placed: Placed, sent: usize },
    /// So many edges of another worker's, or records whose changes are sent as their window closes.
    Others(u64),
    /// Messages that are no edges, and the steps that every worker allows for them.
    Control { messages: VecDeque<Routed>, steps: u64 },
    /// The edges that follow are in the window of event time that has this start.
    Window(f64),
    /// The open window ends, after these changes.
    EndOfWindow(ChangeCounts),
    /// All has been sent from which a resumed job builds its state again.
    EndOfRestoring,
}

#[derive(Default)]
pub(super) struct Outbox {
    /// The length of a window, if that is a number of placed edges.
    window_edges: Option<u64>,
    window: u64,
    /// The next step within the window. An edge takes one.
    step: u64,
    edges_in_window: u64,
    /// Whether an edge has expired in the open window while no record came.
    pub has_expired: bool,
    /// The dataflow's windows that were only for restoring a job, and that the user's do not count.
    windows_for_restoring: u64,
    /// The edges that have come in, and those that the clock has passed.
    pub read: u64,
    pub placed: u64,
    /// The edges in `queue`.
    queued: u64,
    queue: VecDeque<Stretch>,
    /// The start of the open window of event time. A resumed job is told it again.
    pub window_start: Option<f64>,
    changes: Option<ChangeCounts>,
    /// The closed windows that the job has not yet reported, if it reports them.
    pub closed: Option<VecDeque<Coverage>>,
}

impl Outbox {
    /// The steps that a resumed job allows for restoring the parts, which is a message each.
    pub const STEPS_TO_RESTORE: u64 = MAX_PARTS as u64;

    pub fn new(window_edges: Option<u64>, reports_windows: bool) -> Self {
        Self { window_edges, closed: reports_windows.then(VecDeque::new), ..Self::default() }
    }

    /// The time of the next message of any worker.
    pub fn now(&self) -> Time {
        start_of(self.window + self.windows_for_restoring) + Time::from(self.step)
    }

    pub fn window(&self) -> u64 {
        self.window
    }

    /// Whether anything has happened in the open window.
    pub fn is_window_in_use(&self) -> bool {
        self.edges_in_window > 0 || self.has_expired
    }

    /// Whether the clock has passed all that was queued.
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// Whether some edge has been read that no loader has placed.
    pub fn is_any_held_back(&self) -> bool {
        self.read > self.placed + self.queued
    }

    /// Queues the so many `edges` that a loader placed in a round: `own` if it is on this worker.
    pub fn add_edges(&mut self, edges: u64, own: Option<Placed>) {
        if edges > 0 {
            self.queued += edges;
            self.queue.push_back(match own {
                Some(placed) if !placed.is_empty() => Stretch::Own { placed, sent: 0 },
                _ => Stretch::Others(edges),
            });
        }
    }

    /// Queues `messages`, which only worker 0 has. Every worker allows so many `steps` for them.
    pub fn add_control(&mut self, messages: Vec<Routed>, steps: u64) {
        self.queue.push_back(Stretch::Control { messages: messages.into(), steps });
    }

    /// Queues `batches` that count as no records of the stream. There must be a single loader.
    pub fn add_uncounted(&mut self, batches: Vec<Placed>) {
        let steps = batches.len() as u64;
        self.add_control(batches.into_iter().map(Routed::Edges).collect(), steps);
    }

    /// Queues the end of the open window, after which the stream has had these `changes`.
    pub fn add_end_of_window(&mut self, changes: ChangeCounts) {
        self.queue.push_back(Stretch::EndOfWindow(changes));
    }

    /// Queues the end of a window of the dataflow that the user does not see.
    pub fn add_end_of_restoring(&mut self) {
        self.queue.push_back(Stretch::EndOfRestoring);
    }

    /// Queues the end of the open window, and the `start` of the next.
    pub fn add_window(&mut self, start: f64) {
        self.queue.push_back(Stretch::Window(start));
    }

    /// Closes the open window, unless it is empty.
    pub fn close_window(&mut self) {
        if !self.is_window_in_use() {
            return;
        }
        if let Some(closed) = &mut self.closed {
            closed.push_back(Coverage {
                window: self.window,
                start: self.window_start,
                edges: self.placed,
                held: self.read.saturating_sub(self.placed),
                changes: self.changes,
            });
        }
        self.window += 1;
        self.step = 0;
        self.edges_in_window = 0;
        self.has_expired = false;
    }

    /// Moves the clock past all that other workers send before this one's next message, and says
    /// whether there is such a message.
    pub fn skip_to_own(&mut self) -> bool {
        while let Some(stretch) = self.queue.pop_front() {
            match stretch {
                Stretch::Others(mut edges) => {
                    while edges > 0 {
                        let count = edges.min(self.room());
                        self.pass(count);
                        edges -= count;
                    }
                }
                Stretch::Control { messages, steps } if messages.is_empty() => self.step += steps,
                Stretch::Window(start) => {
                    self.close_window();
                    self.window_start = Some(start);
                }
                Stretch::EndOfWindow(changes) => {
                    self.changes = Some(changes);
                    self.close_window();
                }
                Stretch::EndOfRestoring => self.windows_for_restoring += 1,
                own => {
                    self.queue.push_front(own);
                    return true;
                }
            }
        }
        false
    }

    /// After [`skip_to_own`](Self::skip_to_own), the message for the time [`now`](Self::now).
    pub fn next_message(&mut self) -> Option<Routed> {
        let room = self.room().min(2 * BATCH_EDGES as u64) as usize;
        let message = match self.queue.front_mut()? {
            Stretch::Control { messages, steps } => {
                *steps -= 1;
                self.step += 1;
                return messages.pop_front();
            }
            Stretch::Own { placed, sent } => {
                let range = *sent..placed.end_of(*sent, room);
                let is_last = range.end == placed.len();
                *sent = range.end;
                let message = if range.len() == placed.len() {
                    std::mem::take(placed)
                } else {
                    placed.pick(range)
                };
                if is_last {
                    self.queue.pop_front();
                }
                message
            }
            _ => return None,
        };
        self.pass(message.originals(0..message.len()) as u64);
        Some(Routed::Edges(message))
    }

    /// The edges that the open window can still take.
    fn room(&self) -> u64 {
        self.window_edges.map_or(u64::MAX, |edges| edges - self.edges_in_window)
    }

    /// Moves the clock past so many `edges`, which fit in the open window.
    fn pass(&mut self, edges: u64) {
        self.step += edges;
        self.edges_in_window += edges;
        self.placed += edges;
        self.queued -= edges;
        if self.room() == 0 {
            self.close_window();
        }
    }
}

/// The window that was open when a checkpoint's `clock` was saved.
pub fn open_window_of(clock: &State) -> Result<u64> {
    clock.get("window")
}

impl Stored for Outbox {
    fn save(&self) -> State {
        State::new(1)
            .with("window", self.window)
            .with("edges in window", self.edges_in_window)
            .with("has expired", self.has_expired)
            .with("read", self.read)
            .with("placed", self.placed)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.window = saved.get("window")?;
        self.edges_in_window = saved.get("edges in window")?;
        // A checkpoint from before edges could expire does not have this.
        self.has_expired = saved.get("has expired").unwrap_or(false);
        self.read = saved.get("read")?;
        self.placed = saved.get("placed")?;
        Ok(())
    }
}

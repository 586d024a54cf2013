//! The state of the partition operator: the partitioner, and the clock of its output.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use streamcut_graph::units::Every;
use streamcut_graph::{BATCH_EDGES, Result};
use streamcut_partitioners::{Placed, Placer, Stored};

use crate::deferred::Deferred;
use crate::time::{start_of, window_of};
use crate::{Feed, Position, Routed, Throttle, Time};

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
    /// With deletions, those so far whose edge was not there.
    pub absent: Option<u64>,
}

#[derive(Default, Serialize, Deserialize)]
struct Clock {
    now: Time,
    edges_in_window: u64,
    read: u64,
    placed: u64,
}

/// Why the partitioner is placing all that it holds.
#[derive(Clone, Copy, PartialEq)]
enum Flush {
    Delay,
    Window,
    End,
}

/// The state of one partition operator.
pub struct Stage {
    /// The partitioner, whose figures the job reads at the end.
    pub placer: Placer,
    /// The closed windows that the job has not yet reported, if it reports them.
    pub closed: Option<VecDeque<Coverage>>,
    /// Set while it waits for the job to write a checkpoint; the job then calls [`Self::go_on`].
    pub paused: Option<Position>,
    /// What it sends once the input has reached the checkpoint that it resumes from.
    pub restoring: Vec<Routed>,
    fold_every: Option<Every>,
    max_delay: Option<Duration>,
    deferred: Option<Deferred>,
    clock: Clock,
    /// The start of the window of event time whose edges are leaving. A resumed job is told it again.
    window_start: Option<f64>,
    pub(crate) waiting: VecDeque<Feed>,
    control: VecDeque<Routed>,
    /// Placed edges, of which the first `sent` have left.
    outgoing: Placed,
    sent: usize,
    flush: Option<(Flush, bool)>,
    window_due: Option<Instant>,
    delay_due: Option<Instant>,
    pub(crate) has_ended: bool,
    pub(crate) waker: Option<timely::scheduling::Activator>,
}

impl Stage {
    /// A stage whose windows are `fold_every` long, and that holds no edge past `max_delay`.
    pub fn new(placer: Placer, fold_every: Option<Every>, max_delay: Option<Duration>) -> Self {
        Self {
            placer,
            closed: None,
            paused: None,
            restoring: Vec::new(),
            fold_every,
            max_delay,
            deferred: None,
            clock: Clock::default(),
            window_start: None,
            waiting: VecDeque::new(),
            control: VecDeque::new(),
            outgoing: Placed::default(),
            sent: 0,
            flush: None,
            window_due: None,
            delay_due: None,
            has_ended: false,
            waker: None,
        }
    }

    /// Keeps every edge until the input ends, and then sends them in the windows that it marked.
    pub fn defer_windows(&mut self) {
        self.deferred = Some(Deferred::default());
    }

    /// Its whole state while it is paused, if the partitioner can be resumed.
    pub fn state(&mut self) -> Option<Vec<&mut dyn Stored>> {
        let mut state = self.placer.state()?;
        state.push(&mut self.clock);
        Some(state)
    }

    /// The window that is open.
    pub fn window(&self) -> u64 {
        window_of(self.clock.now)
    }

    /// Ends the pause for a checkpoint.
    pub fn go_on(&mut self) {
        self.paused = None;
        self.waker.iter().for_each(timely::scheduling::Activator::activate);
    }

    pub(crate) fn now(&self) -> Time {
        self.clock.now
    }

    /// When it must next be woken, even if nothing arrives.
    pub(crate) fn alarm(&self) -> Option<Instant> {
        self.window_due.into_iter().chain(self.delay_due).min()
    }

    /// Does one batch of work, and says whether there was any.
    pub(crate) fn work(&mut self, input_ended: bool, throttle: &Throttle) -> Result<bool> {
        let is_due = |due: Option<Instant>| due.is_some_and(|due| due <= Instant::now());
        match self.flush {
            _ if self.paused.is_some() || self.has_ended => return Ok(false),
            Some((why, true)) => self.flush = Some((why, self.placer.drain()?)),
            Some((why, false)) => {
                if why != Flush::Delay {
                    self.close_window();
                }
                if let Some((start, window)) =
                    self.deferred.as_mut().and_then(Deferred::next_window)
                {
                    (self.window_start, self.outgoing, self.sent) = (start, window, 0);
                    return Ok(true);
                }
                (self.flush, self.delay_due, self.has_ended) = (None, None, why == Flush::End);
            }
            None if is_due(self.delay_due) => self.flush = Some((Flush::Delay, true)),
            // A delete must not be in an earlier window than an insert that came before it.
            None if is_due(self.window_due) && self.placer.deletion_counts().is_some() => {
                self.flush = Some((Flush::Window, true))
            }
            None if is_due(self.window_due) => self.close_window(),
            None => match self.waiting.pop_front().inspect(|_| throttle.taken()) {
                Some(feed) => self.take(feed)?,
                None if input_ended => self.flush = Some((Flush::End, true)),
                None => return Ok(false),
            },
        }
        (self.outgoing, self.sent) = (self.placer.take(), 0);
        if let Some(deferred) = &mut self.deferred {
            deferred.keep(std::mem::take(&mut self.outgoing));
        }
        if let Some(delay) = self
            .max_delay
            .filter(|_| self.clock.read > self.clock.placed + self.outgoing.len() as u64)
        {
            // Placing what is held takes time too.
            self.delay_due.get_or_insert_with(|| Instant::now() + delay * 3 / 4);
        }
        Ok(true)
    }

    fn take(&mut self, feed: Feed) -> Result<()> {
        match feed {
            Feed::Edges(batch) => {
                self.clock.read += batch.edges.len() as u64;
                self.deferred.iter_mut().for_each(|deferred| deferred.read(&batch.edges));
                self.placer.push(&batch)?;
            }
            Feed::EndOfPass => {
                self.clock.read = 0;
                self.deferred.iter_mut().for_each(Deferred::end_pass);
                self.placer.end_pass()?;
            }
            Feed::OpenWindow(start) => match &mut self.deferred {
                Some(deferred) => deferred.open_window(start),
                None => self.window_start = Some(start),
            },
            Feed::CloseWindow => match &mut self.deferred {
                Some(deferred) => deferred.close_window(),
                None => self.flush = Some((Flush::Window, true)),
            },
            Feed::Checkpoint(position) => {
                self.paused = Some(position);
                self.control.push_back(Routed::Mark);
            }
            Feed::Resumed => self.control.extend(std::mem::take(&mut self.restoring)),
        }
        Ok(())
    }

    fn close_window(&mut self) {
        let Clock { edges_in_window, read, placed, .. } = self.clock;
        self.window_due = None;
        if edges_in_window > 0 {
            let coverage = Coverage {
                window: self.window(),
                start: self.window_start,
                edges: placed,
                held: read.saturating_sub(placed),
                absent: self.placer.deletion_counts().map(|counts| counts.absent),
            };
            self.closed.iter_mut().for_each(|closed| closed.push_back(coverage));
            (self.clock.now, self.clock.edges_in_window) = (start_of(coverage.window + 1), 0);
        }
    }

    pub(crate) fn has_outgoing(&self) -> bool {
        self.sent < self.outgoing.len() || !self.control.is_empty()
    }

    /// The next message, which ends at or before the end of the window; moves the clock on.
    pub(crate) fn next_message(&mut self) -> Routed {
        self.clock.now += 1;
        if let Some(message) = self.control.pop_front() {
            return message;
        }
        let mut room = u64::MAX;
        match self.fold_every {
            Some(Every::Edges(edges)) => room = edges.get() - self.clock.edges_in_window,
            Some(Every::Time(length)) => {
                _ = self.window_due.get_or_insert_with(|| Instant::now() + length)
            }
            None => {}
        }
        let start = self.sent;
        let end = self.outgoing.end_of(start, room.min(2 * BATCH_EDGES as u64) as usize);
        let count = self.outgoing.originals(start..end) as u64;
        self.clock.edges_in_window += count;
        self.clock.placed += count;
        if count == room {
            self.close_window();
        }
        if end - start == self.outgoing.len() {
            return Routed::Edges(std::mem::take(&mut self.outgoing));
        }
        self.sent = end;
        Routed::Edges(self.outgoing.pick(start..end))
    }
}

//! Keeps each edge's weight and window while a partitioner, which knows only the ends, holds the edge.
//!
//! Weights wait in memory, and leave with their edges. If they outgrow their share of the budget, or
//! if the edges must leave by window, all goes through a [`Join`] and leaves at the end.

use streamcut_graph::spill::Scratch;
use streamcut_graph::{Batch, Result, State, Stored};

use super::join::Join;
use crate::setup::Setup;
use crate::state::{Placed, Role};
use crate::waiting::{WAITING_WEIGHT_BYTES, Waiting};

/// Placed edges that leave together.
#[derive(Debug, Default)]
pub struct Taken {
    /// The edges, with their weights if the stream has any.
    pub placed: Placed,
    /// If they are the first of a window of event time that the placer has sorted them into, its start.
    pub opens_window: Option<f64>,
    /// If edges can leave the graph, the records that have been taken in. What they change leaves with their window.
    pub absorbed: u64,
}

pub(super) struct Attachments {
    has_weights: bool,
    /// Whether a weight other than 1, which is what a file without weights has, has come.
    has_other_weights: bool,
    waiting: Waiting<f64>,
    /// Whether the edges may be held back until the stream ends.
    may_join: bool,
    join: Option<Join>,
    share: u64,
    scratch: Scratch,
    /// The start of each window so far, if the edges are sorted by window.
    window_starts: Vec<f64>,
    /// The window of the edges that left last.
    leaving_window: Option<u64>,
    pub most_held: usize,
}

impl Attachments {
    /// A partitioner that `can_resume` must have all its state in memory at a checkpoint.
    pub fn new(setup: &Setup, can_resume: bool) -> Self {
        let (budget, scratch) = (&setup.resources.budget, setup.resources.scratch.clone());
        // Joining is slower than waiting, so it starts later if the user has asked for no budget.
        let share = if budget.is_stated() { budget.share() } else { budget.total() / 2 };
        Self {
            has_weights: setup.stream.has_weights,
            has_other_weights: false,
            waiting: Waiting::default(),
            may_join: !setup.stream.is_live && !can_resume,
            join: setup.stream.sorts_by_window.then(|| Join::new(share, &scratch)),
            share,
            scratch,
            window_starts: Vec::new(),
            leaving_window: None,
            most_held: 0,
        }
    }

    /// The memory that it takes beyond its share of the budget.
    pub fn excess_bytes(&self) -> u64 {
        (WAITING_WEIGHT_BYTES * self.waiting.len() as u64).saturating_sub(self.share)
    }

    /// The next edges are in the window that starts at so many seconds.
    pub fn open_window(&mut self, start: f64) {
        self.window_starts.push(start);
    }

    /// Keeps what came with the edges of `batch`.
    pub fn keep(&mut self, batch: &Batch) -> Result<()> {
        if self.may_join && self.join.is_none() && self.excess_bytes() > 0 {
            self.start_joining()?;
        }
        let window = self.window_starts.len().saturating_sub(1) as u64;
        if !self.has_weights && self.join.is_none() {
            return Ok(());
        }
        for (&edge, extra) in batch.edges.iter().zip(&batch.extras) {
            self.has_other_weights |= self.has_weights && extra.value != 1.0;
            match &mut self.join {
                Some(join) => {
                    join.add_incoming(edge, extra.value, window)?;
                    self.most_held = self.most_held.max(join.held());
                }
                None => self.waiting.push(edge, extra.value),
            }
        }
        Ok(())
    }

    /// Notes that all held edges are about to be placed, before any other comes.
    ///
    /// If they all weigh 1, that spares finding each one's weight.
    pub fn begin_drain(&mut self) {
        if !self.has_other_weights {
            self.waiting = Waiting::default();
            let is_only_for_weights = self.window_starts.is_empty();
            self.join.take_if(|join| is_only_for_weights && !join.has_placed());
        }
    }

    fn start_joining(&mut self) -> Result<()> {
        let join = self.join.insert(Join::new(self.share, &self.scratch));
        for (edge, &weight) in std::mem::take(&mut self.waiting).iter() {
            join.add_incoming(edge, weight, 0)?;
        }
        Ok(())
    }

    /// Gives the edges that have been `placed` their weights, unless they must wait for the end.
    pub fn attach(&mut self, mut placed: Placed) -> Result<Placed> {
        if let Some(join) = &mut self.join {
            join.add_placed(&placed)?;
            return Ok(Placed::default());
        }
        if self.has_weights {
            let mut weights = Vec::with_capacity(placed.len());
            let mut weight = 1.0;
            for record in placed.records() {
                // A copy has the weight of the record before it.
                if record.role != Role::Copy {
                    weight = self.waiting.take(record.edge).unwrap_or(1.0);
                }
                weights.push(weight);
            }
            placed.weights = weights;
            self.most_held = self.most_held.max(self.waiting.len());
        }
        Ok(placed)
    }

    /// Once all edges are placed, the next of those that have had to wait for the end.
    pub fn release(&mut self) -> Result<Option<Taken>> {
        let Some(join) = &mut self.join else { return Ok(None) };
        let Some((mut placed, window)) = join.next_batch()? else { return Ok(None) };
        if !self.has_weights {
            placed.weights = Vec::new();
        }
        let is_first_of_window = self.leaving_window.replace(window) != Some(window);
        let start = self.window_starts.get(window as usize).copied();
        Ok(Some(Taken { placed, opens_window: start.filter(|_| is_first_of_window), absorbed: 0 }))
    }
}

impl Stored for Attachments {
    fn save(&self) -> State {
        State::new(1)
            .with("has weights other than 1", self.has_other_weights)
            .with("most held", self.most_held)
            .with_piece("waiting", self.waiting.save())
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.has_other_weights = saved.get("has weights other than 1")?;
        self.most_held = saved.get("most held")?;
        self.waiting.restore(saved.piece("waiting")?)
    }
}

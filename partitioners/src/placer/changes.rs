//! What a placer does besides if edges can leave the graph.

use std::time::Duration;

use streamcut_graph::{Batch, Result};

use super::Placer;
use super::changing::{ChangeCounts, ChangingGraph, Remaining};
use crate::state::Placed;

impl Placer {
    pub(super) fn push_changes(&mut self, batch: &Batch) -> Result<()> {
        let Some(changing) = &mut self.changing else { return Ok(()) };
        changing.apply(batch, &mut self.method)?;
        self.ready.absorbed += batch.edges.len() as u64;
        self.memory.size.edges = changing.counts().present();
        self.memory.grow(self.method.ledger.vertices(), &self.setup);
        if self.memory.is_due_after(batch.edges.len()) {
            self.has_memory();
        }
        self.check_machines()
    }

    /// What has come and gone, if edges can leave.
    pub fn change_counts(&self) -> Option<ChangeCounts> {
        self.changing.as_ref().map(ChangingGraph::counts)
    }

    /// If edges expire by the wall clock, how long it is until the next one does.
    pub fn next_expiry(&self) -> Option<Duration> {
        self.changing.as_ref()?.next_expiry()
    }

    /// If edges expire by the wall clock, removes those that are due. Says whether there were any.
    pub fn expire_by_wall_clock(&mut self) -> bool {
        match &mut self.changing {
            Some(changing) => changing.expire_by_wall_clock(&mut self.method),
            None => false,
        }
    }

    /// If edges expire by their timestamps, removes those that are due before this `second`.
    pub fn expire_before(&mut self, second: f64) {
        if let Some(changing) = &mut self.changing {
            changing.expire_before(second, &mut self.method);
        }
    }

    /// Once it has been drained, the edges that have come and gone since the last window closed.
    ///
    /// The job must have finished that last window, since the numbers of the vertices that left in it are now reused.
    pub fn close_window(&mut self) -> Vec<Placed> {
        self.changing.as_mut().map(ChangingGraph::close_window).unwrap_or_default()
    }

    /// The edges that were present when the last window closed, from which a resumed job builds its state again.
    pub fn edges_at_last_window(&self) -> Vec<Placed> {
        self.changing.as_ref().map(ChangingGraph::edges_at_last_window).unwrap_or_default()
    }

    /// Once the last window has closed, the graph that is left, if edges can leave.
    pub fn remaining(&mut self) -> Option<Remaining> {
        self.changing.as_mut().map(ChangingGraph::remaining)
    }
}

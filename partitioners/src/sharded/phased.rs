//! A method that works on all the edges at once, in phases that every shard takes part in.

use streamcut_graph::read::Progress;
use streamcut_graph::shard::Peers;
use streamcut_graph::{Budget, Part, Result, Stored};

use super::EdgeStash;
use crate::Quality;

/// One shard's instance of such a method. Its stored state, with its edges, is a checkpoint.
pub trait Phased: Stored + Send {
    /// Whether every edge has its final part.
    fn is_done(&self) -> bool;

    /// Does the next phase. It takes the `edges` that this shard has, and gives those that it has then.
    fn run_phase(&mut self, peers: &mut Peers, edges: EdgeStash) -> Result<EdgeStash>;

    /// Once a vertex partitioner is done, the parts of this home's vertices by index. It leaves the edges as
    /// they came, for [`EdgeStash::at_ends`]. The isolated vertices are among these if it tells them apart.
    fn owners(&self) -> Option<&[Part]> {
        None
    }

    /// Once it is done, the figures of the placement of all shards' `edges`, which have their parts.
    fn quality(&self, peers: &mut Peers, edges: &EdgeStash) -> Result<Quality>;
}

/// What a [`Phased`] method is told of its shard, besides the setup of the whole graph.
#[derive(Clone)]
pub struct Shard {
    /// The vertices that are at home here.
    pub vertices: usize,
    /// The memory of their ids.
    pub id_bytes: u64,
    /// The vertices of all homes that have no edge.
    pub all_isolated: u64,
    /// The shards in this process, and the budget that they share. Each plans as if it were alone, so
    /// that the result does not depend on where they run, and they take turns where that is too much.
    pub housemates: usize,
    /// That budget.
    pub process_budget: Budget,
    /// Where it says what it is doing.
    pub progress: Progress,
}

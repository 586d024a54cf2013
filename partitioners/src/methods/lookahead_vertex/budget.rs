//! From a budget of memory to the room for links.

use streamcut_graph::{Budget, Extent, Result};

use super::constraints::Constraints;
use crate::multilevel::Room;
use crate::{Setup, VertexFacts};

/// A vertex on all levels: its number, where its links start, its cluster, and what clustering keeps of it.
const PER_VERTEX: u64 = 72;
/// Each of its amounts, on all levels and while those are made.
const PER_AMOUNT: u64 = 24;
/// A part's load and price in one constraint, in a solution and in its rival.
const PER_LOAD: u64 = 48;
const PER_PART: u64 = 300;
/// A thread's votes. [`PER_VERTEX`] has those of two.
const PER_VERTEX_AND_THREAD: u64 = 8;
/// One over this of the budget is kept for the votes of further threads.
const SHARE_FOR_THREADS: u64 = 16;
/// A link of a level, and one that is being worked on, which may be in several copies.
const PER_LINK: u64 = 9;
const PER_LINK_AT_WORK: u64 = 18;
/// An edge of a graph that is all in memory: as it came, at both its ends, and room for the coarser levels.
const PER_EDGE: u64 = 8 + 8 + PER_EDGE_FOR_LEVELS;
const PER_EDGE_FOR_LEVELS: u64 = 16;
/// What it takes besides if it has a weight: as it came, and at both its ends.
const PER_WEIGHT: u64 = 8 + 8;
/// The least that is worth having for links.
const LEAST_FOR_LINKS: u64 = 2_000_000;

/// What a graph has besides its edges.
#[derive(Clone, Copy, Default)]
pub(super) struct Vertices {
    pub count: u64,
    /// The amounts of all of them, and the constraints that those are in.
    pub amounts: u64,
    pub constraints: u64,
    /// The memory of their ids, and of any tables about them.
    pub id_bytes: u64,
}

impl Vertices {
    /// So many `nodes` whose ids take `id_bytes`, once the `facts` about them are known.
    pub fn described(
        nodes: usize,
        id_bytes: u64,
        facts: &VertexFacts,
        constraints: &Constraints,
    ) -> Self {
        // Ids are looked up in a table of their own, to find the vertices that the facts are about.
        let copies = if facts.tell_vertices_apart() { 2 } else { 1 };
        Self {
            count: nodes as u64,
            amounts: (nodes * constraints.common() + facts.classes.members.cells.len()) as u64,
            constraints: constraints.count() as u64,
            id_bytes: copies * id_bytes + facts.weights.bytes() + facts.classes.members.bytes(),
        }
    }
}

pub(super) struct LinkBudget {
    budget: Budget,
    vertices: u64,
    /// The memory that does not depend on the edges.
    fixed: u64,
    per_edge: u64,
}

impl LinkBudget {
    pub fn new(setup: &Setup, vertices: Vertices, has_weights: bool) -> Self {
        let parts = setup.parts as u64;
        // The ledger and the later stages are busy only once the levels are gone, but for a vertex's part.
        let replicas = if parts <= 256 { 8 * parts.div_ceil(64) } else { 40 };
        let solving = PER_VERTEX * vertices.count + PER_AMOUNT * vertices.amounts;
        let later = (2 + setup.resources.later_bytes_per_vertex) * vertices.count;
        let of_parts = parts * (PER_PART + PER_LOAD * vertices.constraints);
        Self {
            budget: setup.resources.budget.clone(),
            vertices: vertices.count,
            fixed: vertices.id_bytes + replicas * vertices.count + solving.max(later) + of_parts,
            per_edge: PER_EDGE + if has_weights { PER_WEIGHT } else { 0 },
        }
    }

    fn spare(&self) -> u64 {
        let available = self.budget.available();
        (available - available / SHARE_FOR_THREADS).saturating_sub(self.fixed).max(LEAST_FOR_LINKS)
    }

    /// Refuses a budget that cannot hold the vertices.
    pub fn check(&self, extent: Extent) -> Result<()> {
        let least =
            ((self.fixed + LEAST_FOR_LINKS) * SHARE_FOR_THREADS).div_ceil(SHARE_FOR_THREADS - 1);
        if self.budget.admits(least) {
            return Ok(());
        }
        Err(self.budget.too_small(&format!("{} vertices", self.vertices), least, extent))
    }

    /// The most edges with which the graph can be all in memory.
    pub fn most_edges(&self) -> u64 {
        self.spare() / self.per_edge
    }

    /// The memory that a graph of so many `edges` takes at most, besides its ids.
    pub fn bytes_for(&self, edges: u64) -> u64 {
        PER_VERTEX * self.vertices + self.spare().min(self.per_edge * edges)
    }

    /// The room for a graph of so many `edges` that is all in memory.
    pub fn room_beside(&self, edges: u64, setup: &Setup) -> Room {
        let spare = self.spare() - (self.per_edge - PER_EDGE_FOR_LEVELS) * edges;
        let for_levels = 2 * edges + spare / 2 / PER_LINK;
        Room::new(
            for_levels as usize,
            (spare / 2 / PER_LINK_AT_WORK) as usize,
            &setup.resources.scratch,
        )
    }

    /// The room for a graph on disk, of which so many edges as the `window` may be in memory. An edge is two links.
    pub fn room_within(&self, window: u64, setup: &Setup) -> Room {
        let links = |bytes_each: u64| (self.spare() / 2 / bytes_each).min(window) as usize;
        Room::new(links(PER_LINK), links(PER_LINK_AT_WORK), &setup.resources.scratch)
    }

    /// The threads that have room to work, of so many as are `offered`.
    pub fn threads(&self, offered: usize) -> usize {
        let further = self.budget.available()
            / SHARE_FOR_THREADS
            / (PER_VERTEX_AND_THREAD * self.vertices).max(1);
        if self.budget.is_stated() { offered.min(2 + further as usize) } else { offered }
    }
}

//! Claims the memory of a partition as its graph grows, and refuses a budget that is too small.

use streamcut_graph::{Budget, Claim, Error, Extent};

use crate::method::GraphSize;
use crate::setup::Setup;

/// Working out the need takes time for each part, so it is done once in this many edges.
const EDGES_BETWEEN_LOOKS: u64 = 1 << 13;

/// The later stages' memory is mostly for the merges at a window's end. Until then so many fifths of
/// it are left unclaimed, for the folds to use.
const FIFTHS_THAT_FOLDS_MAY_USE: u64 = 3;

/// A vertex with so many replicas is reckoned to be in the largest merge of the parts' summaries.
const REPLICAS_TO_BE_IN_EVERY_MERGE: u64 = 3;

/// A method that does not size its own buffers keeps the later stages busy, so the queues between
/// the stages fill up: with at most so many edges, of so many bytes each.
const MOST_EDGES_IN_FLIGHT: u64 = 400_000;
const BYTES_IN_FLIGHT: u64 = 10;

pub(super) struct MemoryWatch {
    budget: Budget,
    claim: Claim,
    later_bytes_per_vertex: u64,
    /// The graph that has come in so far.
    pub size: GraphSize,
    /// The memory of the ids of its vertices.
    id_bytes: u64,
    /// What that was when the budget first proved too small.
    id_bytes_at_shortage: Option<u64>,
    edges_since_look: u64,
    /// The need as it was last worked out, and how much of it the folds may use meanwhile.
    needed: u64,
    lent_to_folds: u64,
}

impl MemoryWatch {
    pub fn new(setup: &Setup) -> Self {
        let budget = setup.resources.budget.clone();
        Self {
            claim: budget.claim(),
            budget,
            later_bytes_per_vertex: setup.resources.later_bytes_per_vertex,
            size: GraphSize::default(),
            id_bytes: 0,
            id_bytes_at_shortage: None,
            edges_since_look: EDGES_BETWEEN_LOOKS,
            needed: 0,
            lent_to_folds: 0,
        }
    }

    /// Notes that the graph has grown to so many `vertices`.
    pub fn grow(&mut self, vertices: usize, setup: &Setup) {
        let known = self.size.vertices as usize;
        if vertices > known {
            let names = setup.stream.names.read();
            self.id_bytes += names.footprint(known..vertices.min(names.len()));
            self.size.vertices = vertices as u64;
        }
    }

    /// Counts so many `edges` as handled, and says whether it is time to [`look`](Self::look).
    pub fn is_due_after(&mut self, edges: usize) -> bool {
        self.edges_since_look += edges as u64;
        self.edges_since_look >= EDGES_BETWEEN_LOOKS
    }

    /// Claims `bytes` for the method and the ledger, and what the vertices take besides. Says whether
    /// the budget has room for that and for the claims of the other loaders in this process.
    ///
    /// The number of `replicas` is `None` if the placement has stopped, so that it cannot be known.
    pub fn look(&mut self, bytes: u64, replicas: Option<u64>) -> bool {
        let later = self.later_bytes(replicas);
        self.lent_to_folds = later / 5 * FIFTHS_THAT_FOLDS_MAY_USE;
        self.claim.set(bytes + self.id_bytes + later - self.lent_to_folds);
        let for_the_graph = self.budget.claimed() + self.lent_to_folds;
        self.needed = for_the_graph + BYTES_IN_FLIGHT * self.size.edges.min(MOST_EDGES_IN_FLIGHT);
        self.edges_since_look = 0;
        // A budget that is too small for the program is not kept anyway, and has had its warning.
        let is_kept = self.budget.total() >= self.budget.smallest_kept();
        self.budget.admits(if is_kept { self.needed } else { for_the_graph })
    }

    /// The memory of the later stages. Half of it is for the result, and half for a merge on the way
    /// there, which meets every vertex only if the vertices have many replicas.
    fn later_bytes(&self, replicas: Option<u64>) -> u64 {
        let vertices = self.size.vertices;
        let in_a_merge = match replicas {
            Some(replicas) => vertices.min(replicas / REPLICAS_TO_BE_IN_EVERY_MERGE),
            None => vertices,
        };
        self.later_bytes_per_vertex * (vertices + in_a_merge) / 2
    }

    /// Once the budget has proved too small, whether the ids since then leave room to read on.
    pub fn may_measure(&mut self) -> bool {
        let before = *self.id_bytes_at_shortage.get_or_insert(self.id_bytes);
        self.budget.allows_for_measuring(self.id_bytes - before)
    }

    /// The error that names the budget that the last look found to be needed.
    pub fn too_small(&self, extent: Extent) -> Error {
        let GraphSize { vertices, edges } = self.size;
        self.budget.too_small(
            &format!("{vertices} vertices and {edges} edges"),
            self.needed,
            extent,
        )
    }
}

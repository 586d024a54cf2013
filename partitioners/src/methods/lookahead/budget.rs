//! From a budget of memory for the whole process to the size of the window.

use streamcut_graph::{Budget, Error, Extent};

use super::bounded::pieces_for_each_of;
use crate::in_memory::MAX_EDGES;
use crate::waiting::WAITING_WEIGHT_BYTES;
use crate::{GraphSize, Setup};

/// An edge of the window: 16 in its lists, its part in two attempts, and the links of a multilevel split.
const PER_EDGE: u64 = 50;
/// A vertex of the window while it is expanded or refined, at up to 64 parts.
const PER_LOCAL_VERTEX: u64 = 64;
/// What such a vertex takes besides, at more parts.
const PER_LOCAL_VERTEX_WIDER: u64 = 56;
/// A vertex while the vertices are split into groups, which is not while a window is solved.
const PER_SPLIT_VERTEX: u64 = 48;
/// A part's load, its share, and what else is kept for each part.
const PER_PART: u64 = 200;
/// Below this a window is not worth having.
const SMALLEST_WINDOW: u64 = 20_000;

/// What a budget leaves for the window, once the vertices have what no window can shrink.
pub(super) struct WindowBudget {
    budget: Budget,
    vertices: u64,
    /// The memory that does not depend on the window.
    fixed: u64,
    /// A vertex in one set of replicas.
    per_set_of_replicas: u64,
    /// What a vertex takes beyond that while the vertices are split.
    per_split_vertex: u64,
    per_local_vertex: u64,
    per_edge: u64,
}

impl WindowBudget {
    /// For a graph of so many `vertices`, whose ids take `id_bytes`. If the edges `may_spill`, their
    /// weights do too.
    pub fn new(
        setup: &Setup,
        vertices: usize,
        id_bytes: u64,
        may_spill: bool,
        evens_vertices: bool,
    ) -> Self {
        let (vertices, parts) = (vertices as u64, setup.parts as u64);
        let set_of = |parts: u64| match parts {
            ..=256 => 8 * parts.div_ceil(64),
            _ => 40,
        };
        let per_set_of_replicas = set_of(parts);
        let pieces =
            if evens_vertices { parts * pieces_for_each_of(setup.parts) as u64 } else { parts };
        // The ledger's replicas and a draft's; two degrees, a number within the window, and a cluster.
        let per_vertex =
            per_set_of_replicas + set_of(pieces) + 14 + setup.resources.later_bytes_per_vertex;
        let holds_weights = setup.stream.has_weights && !may_spill;
        Self {
            budget: setup.resources.budget.clone(),
            vertices,
            fixed: PER_PART * parts + id_bytes + per_vertex * vertices,
            per_set_of_replicas,
            // The later stages have no edge yet by then, so their memory is free.
            per_split_vertex: PER_SPLIT_VERTEX
                .saturating_sub(setup.resources.later_bytes_per_vertex),
            per_local_vertex: PER_LOCAL_VERTEX
                + if parts > 64 || evens_vertices { PER_LOCAL_VERTEX_WIDER } else { 0 },
            per_edge: PER_EDGE + if holds_weights { WAITING_WEIGHT_BYTES } else { 0 },
        }
    }

    /// The edges that a window can have, unless the vertices leave no room for one.
    pub fn window(&self) -> Option<usize> {
        if self.budget.available() < self.least() {
            return None;
        }
        let spare = self.budget.available() - self.fixed;
        // A window has at most all vertices, and in practice hardly more vertices than edges.
        let with_all_vertices =
            spare.saturating_sub(self.vertices * self.per_local_vertex) / self.per_edge;
        let with_few_vertices = spare / (self.per_edge + self.per_local_vertex * 5 / 4);
        Some(with_all_vertices.max(with_few_vertices).min(MAX_EDGES as u64) as usize)
    }

    /// What the method itself takes for a graph of this `size`, with a `window` of so many edges.
    pub fn bytes_for(&self, size: GraphSize, window: usize) -> u64 {
        let edges = size.edges.min(window as u64);
        let local_vertices = size.vertices.min(edges * 5 / 4);
        (self.per_set_of_replicas + 8) * size.vertices
            + PER_EDGE * edges
            + self.per_local_vertex * local_vertices
    }

    /// What the budget has left beside a whole graph of this `size`.
    pub fn spare_beside(&self, size: GraphSize) -> u64 {
        let window = self.per_edge * size.edges + self.per_local_vertex * size.vertices;
        self.budget.available().saturating_sub(self.fixed + window)
    }

    fn least(&self) -> u64 {
        self.fixed
            + self.per_split_vertex * self.vertices
            + SMALLEST_WINDOW * (self.per_edge + 2 * self.per_local_vertex)
    }

    /// Says what budget would do.
    pub fn too_small(&self, extent: Extent) -> Error {
        self.budget.too_small(&format!("{} vertices", self.vertices), self.least(), extent)
    }
}

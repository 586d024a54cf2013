//! From a budget of memory for the whole process to the size of the window.

use streamcut_graph::read::REPEATS_SHARE;
use streamcut_graph::{Error, units};

use crate::Setup;
use crate::in_memory::MAX_EDGES;

/// The program, its threads, and the batches and buffers between them.
const BASE: u64 = 16_000_000;
/// An edge of the window: itself, two arcs, their counts, and its part in two attempts.
const PER_EDGE: u64 = 50;
/// A vertex of the window while it is expanded or refined, at up to 64 parts.
const PER_LOCAL_VERTEX: u64 = 64;
/// A vertex while the guide is built, which is not while a window is solved.
const PER_GUIDED_VERTEX: u64 = 48;
/// Below this a window is not worth having.
const SMALLEST_WINDOW: u64 = 20_000;

/// The memory of a graph's vertices, which no window can shrink.
pub(super) struct Budget {
    total: u64,
    /// 1 if the reader takes its share of the total, else 0.
    shares_taken: u64,
    vertices: u64,
    fixed: u64,
    per_local_vertex: u64,
}

impl Budget {
    /// For a graph of so many `vertices`, whose ids take `id_bytes`.
    pub fn new(setup: &Setup, vertices: usize, id_bytes: u64) -> Self {
        let (vertices, parts) = (vertices as u64, setup.parts as u64);
        let (replicas, wider) = match parts {
            ..=64 => (8, 0),
            65..=256 => (8 * parts.div_ceil(64), 56),
            _ => (40, 56),
        };
        // Two sets of replicas, and a degree or a number within the window.
        let per_vertex = 2 * replicas + 8 + setup.job_bytes_per_vertex;
        let fixed = BASE + 200 * parts + id_bytes + per_vertex * vertices;
        Self {
            total: setup.memory,
            shares_taken: setup.drops_repeats.into(),
            vertices,
            fixed,
            per_local_vertex: PER_LOCAL_VERTEX + wider,
        }
    }

    /// The edges that a window can have, unless the vertices leave no room for one.
    pub fn window(&self) -> Option<usize> {
        let own = self.total - self.total / REPEATS_SHARE * self.shares_taken;
        let spare = own.checked_sub(self.least())? + self.least() - self.fixed;
        // A window has at most all vertices, and in practice hardly more vertices than edges.
        let with_all = spare.saturating_sub(self.vertices * self.per_local_vertex) / PER_EDGE;
        let edges = with_all.max(spare / (PER_EDGE + self.per_local_vertex * 5 / 4));
        Some(edges.min(MAX_EDGES as u64) as usize)
    }

    fn least(&self) -> u64 {
        self.fixed
            + PER_GUIDED_VERTEX * self.vertices
            + SMALLEST_WINDOW * (PER_EDGE + 2 * self.per_local_vertex)
    }

    /// Says what budget would do; `is_final` if no more vertices can come.
    pub fn too_small(&self, is_final: bool) -> Error {
        let needed = (self.least() * REPEATS_SHARE).div_ceil(REPEATS_SHARE - self.shares_taken);
        let (given, needed) = (units::show_size(self.total), units::show_size(needed));
        let (so_far, at_least) = if is_final { ("", "") } else { (" so far", " at least") };
        Error::failed(format!(
            "--memory {given} cannot hold the {} vertices{so_far}; it takes{at_least} --memory {needed}",
            self.vertices
        ))
    }
}

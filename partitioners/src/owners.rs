//! From an edge placement to each vertex's replicas and its owner among them.

use streamcut_graph::{Part, Vertex};

use crate::Placed;
use crate::state::{Incidence, Loads};

/// Counts each vertex's edges in each part, at 24 bytes a vertex and 8 a replica past the second.
#[derive(Default)]
pub struct Owners(Incidence<u32>);

impl Owners {
    /// Counts edges among so many `vertices`.
    pub fn add(&mut self, placed: &Placed, vertices: usize) {
        self.0.grow(vertices);
        for (edge, part) in placed.iter() {
            for end in edge.ends() {
                self.0.raise(end, part);
            }
        }
    }

    /// The parts that hold `vertex`, in rising order.
    pub fn replicas(&self, vertex: Vertex) -> impl Iterator<Item = Part> {
        self.0.parts(vertex)
    }

    /// For each of so many `vertices`, the part with most of its edges.
    ///
    /// A tie, or a vertex with no edge, goes to the part that owns the fewest so far.
    pub fn choose(&mut self, vertices: usize, parts: usize) -> Vec<Part> {
        self.0.grow(vertices);
        let mut sizes = Loads::new(parts);
        let owners = (0..vertices as u32).map(|vertex| {
            let ranked =
                self.0.of(Vertex(vertex)).iter().map(|&(part, edges)| (!edges, sizes.rank(part)));
            let owner = ranked.min().map_or(sizes.lightest(), |best| best.1).part();
            sizes.raise(owner);
            owner
        });
        owners.collect()
    }
}

/// `owners`, and then for each of so many `isolated` vertices the part that owns the fewest.
pub fn with_isolated(owners: &[Part], parts: usize, isolated: u64) -> impl Iterator<Item = Part> {
    let mut sizes = Loads::new(parts);
    for &part in owners {
        sizes.raise(part);
    }
    owners.iter().copied().chain((0..isolated).map(move |_| {
        let part = sizes.lightest().part();
        sizes.raise(part);
        part
    }))
}

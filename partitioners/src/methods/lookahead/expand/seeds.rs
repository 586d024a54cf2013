//! The vertices that a part starts from, at first and whenever it has no way to grow.

use streamcut_graph::Vertex;
use streamcut_graph::random::{mix, scale};

use super::super::subgraph::Subgraph;

/// A prime above any number of vertices, so that its multiples reach them all.
const STRIDE: u64 = 2_654_435_761;

/// Goes through the vertices twice: in a scattered order, and then by rising degree.
pub(super) struct Seeds {
    vertices: usize,
    /// In the first round, a vertex with more edges left than this is passed over.
    most_edges: u32,
    scattered_left: usize,
    next_scattered: usize,
    next_in_order: usize,
}

impl Seeds {
    pub fn new(graph: &Subgraph, seed: u64) -> Self {
        let vertices = graph.vertices();
        let mean_degree = (2 * graph.edges()).div_ceil(vertices.max(1));
        Self {
            vertices,
            most_edges: (2 * mean_degree).try_into().unwrap_or(u32::MAX),
            scattered_left: vertices,
            next_scattered: scale(mix(seed), vertices),
            next_in_order: 0,
        }
    }

    /// A vertex that has `unplaced` edges, and few of them while there is such a one.
    pub fn next(&mut self, unplaced: impl Fn(usize) -> u32) -> Option<Vertex> {
        while self.scattered_left > 0 {
            let vertex = self.next_scattered;
            self.scattered_left -= 1;
            self.next_scattered = ((vertex as u64 + STRIDE) % self.vertices as u64) as usize;
            if (1..=self.most_edges).contains(&unplaced(vertex)) {
                return Some(Vertex(vertex as u32));
            }
        }
        // The lowest vertex that is left owns all its edges that are left, so even a hub can be expanded.
        self.next_in_order =
            (self.next_in_order..self.vertices).find(|&vertex| unplaced(vertex) > 0)?;
        Some(Vertex(self.next_in_order as u32))
    }
}

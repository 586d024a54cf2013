//! The paths through a forest.

use streamcut_graph::{Adjacency, Edge, Vertex};

/// A forest in which each vertex knows its way to a root.
pub(super) struct Rooted {
    /// Each vertex's parent and its depth. A root is its own parent.
    parents: Vec<(Vertex, u32)>,
}

impl Rooted {
    /// The forest of these `edges`, among which there is no cycle but loops, on so many `vertices`.
    pub fn new(edges: &[Edge], vertices: usize) -> Self {
        let neighbours = Adjacency::new(edges, vertices, |_, other| other);
        let (mut parents, mut open) = (vec![(Vertex::NONE, 0); vertices], Vec::new());
        for root in (0..vertices as u32).map(Vertex) {
            open.push((root, (root, 0)));
            while let Some((vertex, way_up)) = open.pop() {
                if parents[vertex.index()].0 == Vertex::NONE {
                    parents[vertex.index()] = way_up;
                    open.extend(
                        neighbours.of(vertex).iter().map(|&next| (next, (vertex, way_up.1 + 1))),
                    );
                }
            }
        }
        Self { parents }
    }

    /// The vertices on the path between two of one tree, both included.
    pub fn path(&self, mut from: Vertex, mut to: Vertex) -> Vec<Vertex> {
        let (mut start, mut end) = (Vec::new(), Vec::new());
        while from != to {
            let is_deeper = self.parents[from.index()].1 >= self.parents[to.index()].1;
            let (deeper, passed) =
                if is_deeper { (&mut from, &mut start) } else { (&mut to, &mut end) };
            assert!(self.parents[deeper.index()].1 > 0, "the ends are in one tree");
            passed.push(std::mem::replace(deeper, self.parents[deeper.index()].0));
        }
        start.push(from);
        start.extend(end.into_iter().rev());
        start
    }
}

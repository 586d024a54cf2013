//! A graph laid out for placing and moving its edges: 24 bytes an edge.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Vertex, prefetch};

/// The part of an edge that has none yet.
pub(crate) const UNPLACED: u32 = u32::MAX;

/// An edge as one of its ends sees it. Both arcs carry the part, so a vertex's are read in a row.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Arc {
    pub to: Vertex,
    /// The position of the other end's arc; a loop has one arc, its own twin.
    pub twin: u32,
    pub part: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    offsets: Vec<u32>,
    pub arcs: Vec<Arc>,
}

impl Graph {
    /// The graph with no edge placed.
    pub fn new(edges: &[Edge], vertices: usize) -> Self {
        Self::with_parts(edges, vertices, |_| UNPLACED)
    }

    /// The graph with each edge, in turn, given `part_of` its index.
    pub fn with_parts(
        edges: &[Edge],
        vertices: usize,
        mut part_of: impl FnMut(usize) -> u32,
    ) -> Self {
        let mut offsets = vec![0u32; vertices + 1];
        for edge in edges {
            offsets[edge.src.index() + 1] += 1;
            offsets[edge.dst.index() + 1] += u32::from(!edge.is_loop());
        }
        for vertex in 0..vertices {
            offsets[vertex + 1] += offsets[vertex];
        }
        let mut arcs: Vec<Arc> = bytemuck::zeroed_vec(offsets[vertices] as usize);
        let mut index = 0;
        walk(&offsets, edges, |edge, [at_src, at_dst], ahead| {
            let part = part_of(index);
            index += 1;
            for position in ahead {
                prefetch(&arcs, position as usize);
            }
            arcs[at_src as usize] = Arc { to: edge.dst, twin: at_dst, part };
            arcs[at_dst as usize] = Arc { to: edge.src, twin: at_src, part };
        });
        Self { offsets, arcs }
    }

    pub fn vertices(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The positions of the arcs of `vertex`.
    #[inline]
    pub fn range(&self, vertex: Vertex) -> Range<usize> {
        self.offsets[vertex.index()] as usize..self.offsets[vertex.index() + 1] as usize
    }

    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[Arc] {
        &self.arcs[self.range(vertex)]
    }

    /// Gives a part to the edge whose arc is at `position`.
    #[inline]
    pub fn set(&mut self, position: usize, part: u32) {
        let twin = self.arcs[position].twin as usize;
        self.arcs[position].part = part;
        self.arcs[twin].part = part;
    }

    /// The part of each of the `edges` that the graph was built from.
    pub fn parts(&self, edges: &[Edge]) -> Vec<Part> {
        let mut parts = Vec::with_capacity(edges.len());
        walk(&self.offsets, edges, |_, [position, _], [ahead, _]| {
            prefetch(&self.arcs, ahead as usize);
            parts.push(Part(self.arcs[position as usize].part as u16));
        });
        parts
    }

    /// For each arc, the index of its edge among the `edges` that the graph was built from.
    pub fn edge_indices(&self, edges: &[Edge]) -> Vec<u32> {
        let (mut indices, mut index) = (vec![0; self.arcs.len()], 0);
        walk(&self.offsets, edges, |_, positions, _| {
            for position in positions {
                indices[position as usize] = index;
            }
            index += 1;
        });
        indices
    }
}

/// Visits each edge with the positions of its arcs, and about those of a later edge to prefetch.
#[inline]
fn walk(offsets: &[u32], edges: &[Edge], mut visit: impl FnMut(Edge, [u32; 2], [u32; 2])) {
    let mut next = offsets.to_vec();
    for (index, &edge) in edges.iter().enumerate() {
        let later = |distance: usize| edges[(index + distance).min(edges.len() - 1)];
        for end in later(3 * PREFETCH_DISTANCE).ends() {
            prefetch(&next, end.index());
        }
        let ahead = later(2 * PREFETCH_DISTANCE);
        let positions = [next[edge.src.index()], next[edge.dst.index()]];
        next[edge.src.index()] = positions[0] + 1;
        next[edge.dst.index()] = positions[1] + 1;
        visit(edge, positions, [next[ahead.src.index()], next[ahead.dst.index()]]);
    }
}

//! The edges of one window, which are solved together, with their vertices numbered from 0.

use streamcut_graph::{Edge, Part, Vertex, prefetch};

use crate::expansion::Graph;

pub(super) struct Subgraph {
    pub edges: Vec<Edge>,
    vertices: usize,
    /// Each vertex's number in the stream; empty if it is the same.
    originals: Vec<Vertex>,
    /// For each vertex, in rising order, the parts that hold it for edges outside the window.
    pinned: Vec<Part>,
    pinned_ends: Vec<u32>,
    /// For each vertex, bit p mod 64 for each of those parts p.
    pinned_bits: Vec<u64>,
}

impl Subgraph {
    /// A whole graph.
    pub fn whole(edges: Vec<Edge>, vertices: usize) -> Self {
        Self {
            edges,
            vertices,
            originals: Vec::new(),
            pinned: Vec::new(),
            pinned_ends: Vec::new(),
            pinned_bits: Vec::new(),
        }
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    pub fn has_pinned(&self) -> bool {
        !self.pinned.is_empty()
    }

    #[inline]
    pub fn pinned(&self, vertex: Vertex) -> &[Part] {
        match self.pinned_ends.get(vertex.index()..vertex.index() + 2) {
            Some(&[start, end]) => &self.pinned[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The roomiest part that both ends of edge `index` are pinned in.
    #[inline]
    pub fn common_part(&self, index: usize, room: &[u64]) -> Option<Part> {
        let Edge { src, dst } = self.edges[index];
        if self.pinned_bits[src.index()] & self.pinned_bits[dst.index()] == 0 {
            return None;
        }
        let (src, dst) = (self.pinned(src), self.pinned(dst));
        let (few, many) = if src.len() <= dst.len() { (src, dst) } else { (dst, src) };
        let common =
            few.iter().filter(|part| room[part.index()] > 0 && many.binary_search(part).is_ok());
        common.max_by_key(|part| room[part.index()]).copied()
    }

    /// For each part, the vertices that are pinned there.
    pub fn pinned_by_part(&self, parts: usize) -> Vec<Vec<Vertex>> {
        let mut members = vec![Vec::new(); parts];
        for vertex in (0..self.originals.len() as u32).map(Vertex) {
            for part in self.pinned(vertex) {
                members[part.index()].push(vertex);
            }
        }
        members
    }

    /// The graph, with each edge in its one of `parts`.
    pub fn graph_with(&self, parts: &[Part]) -> Graph {
        Graph::with_parts(&self.edges, self.vertices, |index| parts[index].0.into())
    }

    /// The edges as the stream numbers them.
    pub fn into_edges(mut self) -> Vec<Edge> {
        if !self.originals.is_empty() {
            for edge in &mut self.edges {
                *edge = Edge {
                    src: self.originals[edge.src.index()],
                    dst: self.originals[edge.dst.index()],
                };
            }
        }
        self.edges
    }
}

/// Makes windows, at 4 bytes for each vertex of the stream.
#[derive(Default)]
pub(super) struct Numbering {
    /// `NONE` between uses.
    locals: Vec<Vertex>,
}

impl Numbering {
    /// A window of `edges`, which are among so many `vertices`; `pin` lists a vertex's pinned parts.
    pub fn window(
        &mut self,
        mut edges: Vec<Edge>,
        vertices: usize,
        pin: impl Fn(Vertex, &mut Vec<Part>),
    ) -> Subgraph {
        self.locals.resize(vertices, Vertex::NONE);
        let mut originals = Vec::new();
        for chunk in edges.chunks_mut(256) {
            for end in chunk.iter().flat_map(|edge| edge.ends()) {
                prefetch(&self.locals, end.index());
            }
            for end in bytemuck::cast_slice_mut::<Edge, Vertex>(chunk) {
                let local = &mut self.locals[end.index()];
                if *local == Vertex::NONE {
                    *local = Vertex(originals.len() as u32);
                    originals.push(*end);
                }
                *end = *local;
            }
        }
        let (mut pinned, mut pinned_ends) = (Vec::new(), Vec::with_capacity(originals.len() + 1));
        pinned_ends.push(0);
        let mut pinned_bits = Vec::with_capacity(originals.len());
        for &vertex in &originals {
            self.locals[vertex.index()] = Vertex::NONE;
            let start = pinned.len();
            pin(vertex, &mut pinned);
            pinned_bits
                .push(pinned[start..].iter().fold(0, |bits, part| bits | 1 << (part.0 % 64)));
            pinned_ends.push(pinned.len() as u32);
        }
        Subgraph { edges, vertices: originals.len(), originals, pinned, pinned_ends, pinned_bits }
    }
}

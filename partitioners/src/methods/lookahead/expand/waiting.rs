//! The edges from the boundary to the busy vertices that are not yet in it.
//!
//! A busy vertex joins many parts, and each has few of its neighbours. Scanning its whole list each time
//! would take most of the work. So its neighbours leave word here as they join.

use streamcut_graph::{Vertex, prefetch};

/// An edge's slot and its owner.
pub(super) type WaitingEdge = (u32, Vertex);

const NO_CHUNK: u32 = u32::MAX;
const CHUNK_EDGES: usize = 7;

/// A cache line of one vertex's edges.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Chunk {
    edges: [WaitingEdge; CHUNK_EDGES],
    /// The chunk before it, which is full.
    previous: u32,
    /// The busy vertex, as an index of the heads.
    head: u32,
}

/// The latest chunk of a vertex, and how many edges that has.
#[derive(Clone, Copy)]
struct Head {
    chunk: u32,
    filled: u32,
}

const EMPTY: Head = Head { chunk: NO_CHUNK, filled: CHUNK_EDGES as u32 };

pub(super) struct Waiting {
    /// The vertices from this number on are busy.
    pub first_busy: usize,
    heads: Vec<Head>,
    chunks: Vec<Chunk>,
}

impl Waiting {
    pub fn new(first_busy: usize, vertices: usize) -> Self {
        Self { first_busy, heads: vec![EMPTY; vertices - first_busy], chunks: Vec::new() }
    }

    pub fn clear(&mut self) {
        for chunk in self.chunks.drain(..) {
            self.heads[chunk.head as usize] = EMPTY;
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, busy: Vertex) {
        prefetch(&self.heads, busy.index() - self.first_busy);
    }

    #[inline(always)]
    pub fn push(&mut self, busy: Vertex, edge: WaitingEdge) {
        let index = busy.index() - self.first_busy;
        let head = &mut self.heads[index];
        if head.filled == EMPTY.filled {
            let previous = head.chunk;
            *head = Head { chunk: self.chunks.len() as u32, filled: 1 };
            self.chunks.push(Chunk { edges: [edge; CHUNK_EDGES], previous, head: index as u32 });
        } else {
            self.chunks[head.chunk as usize].edges[head.filled as usize] = edge;
            head.filled += 1;
        }
    }

    /// Visits the edges that wait for `busy`, some at a time.
    #[inline(always)]
    pub fn visit(&self, busy: Vertex, mut visit: impl FnMut(&[WaitingEdge])) {
        let mut head = self.heads[busy.index() - self.first_busy];
        while let Some(chunk) = self.chunks.get(head.chunk as usize) {
            visit(&chunk.edges[..head.filled as usize]);
            head = Head { chunk: chunk.previous, ..EMPTY };
        }
    }
}

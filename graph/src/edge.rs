//! Vertices, edges and parts.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::ids::Names;

/// The largest number of parts.
pub const MAX_PARTS: usize = 1 << 16;

/// Edges in a full batch: enough to hide a thread's wake-up, few enough to stay in cache.
pub const BATCH_EDGES: usize = 1 << 15;

/// A vertex, numbered from 0 in order of first appearance, so that state is a flat array.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct Vertex(pub u32);

impl Vertex {
    /// Marks an empty slot; no vertex has this number.
    pub const NONE: Self = Self(u32::MAX);

    /// The vertex as an array index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One of the k parts, numbered from 0.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct Part(pub u16);

impl Part {
    /// The part with this number, which is below [`MAX_PARTS`].
    #[inline]
    pub fn new(index: usize) -> Self {
        debug_assert!(index < MAX_PARTS);
        Self(index as u16)
    }

    /// The part as an array index.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// Every one of `parts` parts, in order.
    pub fn all(parts: usize) -> impl Iterator<Item = Self> + Clone {
        (0..parts).map(Self::new)
    }
}

/// An edge, with its ends in the order that the input gave them.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(C)]
pub struct Edge {
    /// The first end.
    pub src: Vertex,
    /// The second end.
    pub dst: Vertex,
}

impl Edge {
    /// The edge between two vertex numbers.
    #[inline]
    pub fn new(src: u32, dst: u32) -> Self {
        Self { src: Vertex(src), dst: Vertex(dst) }
    }

    /// Both ends.
    #[inline]
    pub fn ends(self) -> [Vertex; 2] {
        [self.src, self.dst]
    }

    /// The end that is not `end`; for a loop, `end` itself.
    #[inline]
    pub fn other(self, end: Vertex) -> Vertex {
        Vertex(self.src.0 ^ self.dst.0 ^ end.0)
    }

    /// Whether both ends are the same vertex.
    #[inline]
    pub fn is_loop(self) -> bool {
        self.src == self.dst
    }

    /// A value that the edge shares with its reverse and with no other edge.
    #[inline]
    pub fn unordered(self) -> u64 {
        u64::from(self.src.0.min(self.dst.0)) << 32 | u64::from(self.src.0.max(self.dst.0))
    }

    /// The edge with this [`unordered`](Self::unordered) value, its lower end first.
    #[inline]
    pub fn from_unordered(value: u64) -> Self {
        Self::new((value >> 32) as u32, value as u32)
    }

    /// The same edge the other way round.
    #[inline]
    pub fn reversed(self) -> Self {
        Self { src: self.dst, dst: self.src }
    }
}

/// What a record says besides its two ends.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Extra {
    /// The weight; in a placement, the part.
    pub value: f64,
    /// The timestamp, in seconds.
    pub time: f64,
}

impl Extra {
    /// A record with a weight and no time.
    pub fn weighing(value: f64) -> Self {
        Self { value, time: 0.0 }
    }
}

impl Default for Extra {
    fn default() -> Self {
        Self::weighing(1.0)
    }
}

/// Consecutive edges of a stream.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Batch {
    /// The edges, in stream order.
    pub edges: Vec<Edge>,
    /// One for each edge if the job asked for them, else none.
    pub extras: Vec<Extra>,
    /// An upper bound on the vertex numbers in this batch and all earlier ones.
    pub vertices: usize,
    /// From a reader that keeps no ids, what the numbers in this batch alone stand for.
    pub own_ids: Option<Box<OwnIds>>,
}

/// The ids of a batch that stands for itself.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct OwnIds {
    /// The id of each vertex number. Several numbers may have the same.
    pub ids: Names,
    /// Ids that the input has declared since the last batch, and that may turn out to have no edge.
    pub declared: Names,
    /// The weights that it has given vertices since then, if they are wanted.
    pub vertex_weights: crate::VertexTable,
}

impl Batch {
    /// A copy of the edges in `range`.
    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        let extras = self.extras.get(range.clone()).unwrap_or_default().to_vec();
        Self { edges: self.edges[range].to_vec(), extras, vertices: self.vertices, own_ids: None }
    }

    /// Adds the edges that come next in the stream.
    pub fn append(&mut self, next: Self) {
        if self.edges.is_empty() {
            *self = next;
            return;
        }
        self.edges.extend(next.edges);
        self.extras.extend(next.extras);
        self.vertices = next.vertices;
    }

    /// The highest vertex number at an end of its edges, plus one; 0 if it has no edge.
    pub fn vertices_touched(&self) -> usize {
        self.edges.iter().map(|edge| edge.src.0.max(edge.dst.0) + 1).max().unwrap_or(0) as usize
    }

    /// A batch with no extras.
    pub fn new(edges: Vec<Edge>, vertices: usize) -> Self {
        Self { edges, vertices, ..Self::default() }
    }
}

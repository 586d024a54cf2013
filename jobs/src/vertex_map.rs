//! A word for each vertex of one summary, in memory that follows its entries.

use foldhash::HashMap;
use streamcut_graph::{Edge, Vertex, prefetch};

/// An array pays once it would have at most this many slots an entry.
const SLOTS_PER_ENTRY: usize = 8;
const ABSENT: u32 = u32::MAX;

/// A map from vertices to values below `u32::MAX`: an array as far as that is dense enough.
#[derive(Clone, Default)]
pub(crate) struct VertexMap {
    /// The keys, in the order that they came, which makes iteration repeatable.
    vertices: Vec<Vertex>,
    dense: Vec<u32>,
    sparse: HashMap<Vertex, u32>,
}

impl VertexMap {
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    #[inline(always)]
    pub fn get(&self, vertex: Vertex) -> Option<u32> {
        match self.dense.get(vertex.index()) {
            Some(&value) => (value != ABSENT).then_some(value),
            None => self.sparse.get(&vertex).copied(),
        }
    }

    /// Starts loading the value of a `vertex` that will soon be asked for.
    #[inline(always)]
    pub fn prefetch(&self, vertex: Vertex) {
        prefetch(&self.dense, vertex.index());
    }

    /// In a map that holds nothing else, the place of `vertex` in the order that they came.
    #[inline(always)]
    pub fn number(&mut self, vertex: Vertex) -> u32 {
        self.get(vertex).unwrap_or_else(|| {
            let next = self.vertices.len() as u32;
            self.push(vertex, next);
            next
        })
    }

    /// `edge` between the [`number`](Self::number)s of its ends.
    #[inline(always)]
    pub fn renumber(&mut self, edge: Edge) -> Edge {
        Edge::new(self.number(edge.src), self.number(edge.dst))
    }

    pub fn len(&self) -> usize {
        self.vertices.len()
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> u64 {
        // A hash table has a control byte for each slot, and an eighth of its slots are spare.
        (4 * (self.vertices.capacity() + self.dense.capacity()) + 11 * self.sparse.capacity())
            as u64
    }

    /// Changes the value of a vertex that has one.
    #[inline]
    pub fn set(&mut self, vertex: Vertex, value: u32) {
        match self.dense.get_mut(vertex.index()) {
            Some(slot) => *slot = value,
            None => {
                self.sparse.insert(vertex, value);
            }
        }
    }

    /// Makes ready for these distinct `vertices`. If they are dense enough, they are then spared
    /// the way through the hash table.
    pub fn expect(&mut self, vertices: impl ExactSizeIterator<Item = Vertex>) {
        let entries = vertices.len().max(self.len());
        if let Some(largest) = vertices.max() {
            self.widen_if_dense(largest, entries);
        }
    }

    /// Adds a vertex that has no value.
    pub fn push(&mut self, vertex: Vertex, value: u32) {
        self.vertices.push(vertex);
        self.widen_if_dense(vertex, self.vertices.len());
        self.set(vertex, value);
    }

    /// Lets the array reach `vertex`, if that pays for so many `entries`.
    #[inline]
    fn widen_if_dense(&mut self, vertex: Vertex, entries: usize) {
        let wanted = (vertex.index() + 1).max(self.dense.len() * 3 / 2);
        if vertex.index() < self.dense.len() || wanted > SLOTS_PER_ENTRY * entries {
            return;
        }
        self.dense.reserve_exact(wanted - self.dense.len());
        self.dense.resize(wanted, ABSENT);
        for (vertex, value) in self.sparse.extract_if(|vertex, _| vertex.index() < wanted) {
            self.dense[vertex.index()] = value;
        }
        self.sparse.shrink_to_fit();
    }
}

//! Numbers the vertices of one summary, in memory that follows its entries.

use foldhash::HashMap;
use streamcut_graph::Vertex;

/// An array pays once it would have at most this many slots an entry.
const SLOTS_PER_ENTRY: usize = 8;

/// A map from a vertex to its place in a summary: an array if that is dense enough, else hashed.
#[derive(Clone, Default)]
pub(crate) struct Slots {
    vertices: Vec<Vertex>,
    /// For the lowest vertices, the place plus one, or zero.
    dense: Vec<u32>,
    sparse: HashMap<Vertex, u32>,
}

impl Slots {
    /// The vertices, by place.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    #[inline]
    pub fn get(&self, vertex: Vertex) -> Option<u32> {
        match self.dense.get(vertex.index()) {
            Some(slot) => slot.checked_sub(1),
            None => self.sparse.get(&vertex).copied(),
        }
    }

    /// Gives the next place to a vertex that has none.
    #[inline(never)]
    pub fn push(&mut self, vertex: Vertex) -> u32 {
        let place = self.vertices.len() as u32;
        self.vertices.push(vertex);
        let wanted = (vertex.index() + 1).max(self.dense.len() * 3 / 2);
        if vertex.index() >= self.dense.len() && wanted <= SLOTS_PER_ENTRY * self.vertices.len() {
            self.dense.resize(wanted, 0);
            for (vertex, place) in self.sparse.extract_if(|vertex, _| vertex.index() < wanted) {
                self.dense[vertex.index()] = place + 1;
            }
            self.sparse.shrink_to_fit();
        }
        match self.dense.get_mut(vertex.index()) {
            Some(slot) => *slot = place + 1,
            None => _ = self.sparse.insert(vertex, place),
        }
        place
    }
}

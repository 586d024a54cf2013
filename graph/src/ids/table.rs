//! From the user's id to its vertex.

use super::index::IdIndex;
use super::{Id, Names, SharedNames};

use crate::{Edge, PREFETCH_DISTANCE, Vertex};

/// Numbers ids in order of first appearance.
#[derive(Default)]
pub struct IdTable {
    index: IdIndex,
    len: u32,
    /// Ids that are not yet in `names`, so that its lock is taken once a batch.
    fresh: Names,
    names: SharedNames,
}

impl IdTable {
    /// A table that starts from `names` and adds to them.
    pub fn new(names: SharedNames) -> Self {
        let mut table = Self::default();
        for id in names.read().iter() {
            table.intern(id);
        }
        Self { names, fresh: Names::default(), ..table }
    }

    /// The ids that have been published.
    pub fn names(&self) -> &SharedNames {
        &self.names
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there is no vertex.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether some id is not a plain integer.
    pub(crate) fn has_texts(&self) -> bool {
        self.index.has_texts()
    }

    /// The vertex of `id`, if it has one.
    #[inline]
    pub fn get(&self, id: Id) -> Option<Vertex> {
        self.index.get(id)
    }

    /// The vertex of `id`, new if need be.
    #[inline]
    pub fn intern(&mut self, id: Id) -> Vertex {
        self.get(id).unwrap_or_else(|| self.insert(id))
    }

    /// The vertex of each of `ids`, new if need be. The look-ups of integers overlap.
    pub(crate) fn intern_all(&mut self, ids: &Names) -> Vec<Vertex> {
        let Some(numbers) = ids.as_numbers() else {
            return ids.iter().map(|id| self.intern(id)).collect();
        };
        let mut vertices = vec![Vertex::NONE; numbers.len()];
        for (position, (vertex, &id)) in vertices.iter_mut().zip(numbers).enumerate() {
            self.index
                .numbers
                .prefetch(numbers[(position + 4 * PREFETCH_DISTANCE).min(numbers.len() - 1)]);
            *vertex = self.index.numbers.get(id).unwrap_or_else(|| self.insert(Id::Number(id)));
        }
        vertices
    }

    /// Adds to `edges` the leading `pairs` that join two different known ids; gives their number.
    #[inline]
    pub(crate) fn known_edges(&self, pairs: &[[u64; 2]], edges: &mut Vec<Edge>) -> usize {
        let before = edges.len();
        let known = |&[src, dst]: &[u64; 2]| {
            let edge =
                Edge { src: self.index.numbers.get(src)?, dst: self.index.numbers.get(dst)? };
            (src != dst).then_some(edge)
        };
        for edge in pairs.iter().map_while(known) {
            edges.push(edge);
        }
        edges.len() - before
    }

    /// A new vertex for an integer id, without a look at whether it has one. No look-up will find it.
    #[inline(always)]
    pub(crate) fn add_unlisted(&mut self, id: u64) -> Vertex {
        self.fresh.push(Id::Number(id));
        self.len += 1;
        Vertex(self.len - 1)
    }

    /// Forgets all ids, and gives them.
    pub(crate) fn take(&mut self) -> Names {
        self.publish();
        let names = self.names.take();
        self.index.clear(&names);
        self.len = 0;
        names
    }

    /// Starts the look-up of an integer id.
    #[inline]
    pub fn prefetch(&self, id: u64) {
        self.index.numbers.prefetch(id);
    }

    #[inline(never)]
    fn insert(&mut self, id: Id) -> Vertex {
        let vertex = Vertex(self.len);
        self.len += 1;
        self.fresh.push(id);
        self.index.insert(id, vertex);
        vertex
    }

    /// Makes the new ids visible in the shared names.
    pub fn publish(&mut self) {
        if !self.fresh.is_empty() {
            self.names.append(std::mem::take(&mut self.fresh));
        }
    }
}

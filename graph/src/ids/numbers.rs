//! From an integer id to its vertex, in memory that follows the vertices and not the largest id.

use foldhash::HashMap;

use super::{Id, Names};
use crate::Vertex;

/// The array may always cover this many ids.
const FREE_SLOTS: u64 = 1 << 21;
/// Beyond that it may have this many slots a vertex, which is what a hash table would cost.
const SLOTS_PER_VERTEX: u64 = 6;

/// An array for small ids, which is nearly all real ones, and a hash table for the rest.
#[derive(Default)]
pub(super) struct Numbers {
    /// The vertex plus one, or zero.
    dense: Vec<u32>,
    sparse: HashMap<u64, Vertex>,
    len: u64,
}

impl Numbers {
    #[inline]
    pub fn get(&self, id: u64) -> Option<Vertex> {
        match usize::try_from(id).ok().and_then(|index| self.dense.get(index)) {
            Some(slot) => slot.checked_sub(1).map(Vertex),
            None => self.sparse.get(&id).copied(),
        }
    }

    #[inline]
    pub fn prefetch(&self, id: u64) {
        if id < self.dense.len() as u64 {
            crate::prefetch(&self.dense, id as usize);
        }
    }

    /// Adds an id that is not yet present.
    pub fn insert(&mut self, id: u64, vertex: Vertex) {
        self.len += 1;
        // Growing by a quarter at least keeps the moves out of the hash table amortised.
        let wanted = id.saturating_add(1).max(self.dense.len() as u64 * 5 / 4).max(1 << 12);
        if id >= self.dense.len() as u64 && wanted <= FREE_SLOTS.max(self.len * SLOTS_PER_VERTEX) {
            self.grow(wanted as usize);
        }
        if id < self.dense.len() as u64 {
            self.dense[id as usize] = vertex.0 + 1;
        } else {
            self.sparse.insert(id, vertex);
        }
    }

    /// Takes out an id that is present.
    pub fn remove(&mut self, id: u64) {
        self.len -= 1;
        if id < self.dense.len() as u64 {
            self.dense[id as usize] = 0;
        } else {
            self.sparse.remove(&id);
        }
    }

    /// Forgets its ids, which are all among `names`, and keeps its memory.
    pub fn clear(&mut self, names: &Names) {
        if std::mem::take(&mut self.len) == 0 {
            return;
        }
        self.sparse.clear();
        for id in names.iter() {
            if let Id::Number(id) = id
                && id < self.dense.len() as u64
            {
                self.dense[id as usize] = 0;
            }
        }
    }

    fn grow(&mut self, slots: usize) {
        self.dense.reserve_exact(slots - self.dense.len());
        self.dense.resize(slots, 0);
        for (id, vertex) in self.sparse.extract_if(|&id, _| id < slots as u64) {
            self.dense[id as usize] = vertex.0 + 1;
        }
        self.sparse.shrink_to_fit();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn agrees_with_a_plain_map_as_ids_move_into_the_array() {
        let mut random = Random::new(1);
        let (mut numbers, mut plain) = (Numbers::default(), std::collections::HashMap::new());
        for round in 0..900_000 {
            let id = if round % 9 == 0 { random.bits() } else { random.below(3_000_000) as u64 };
            assert_eq!(numbers.get(id), plain.get(&id).copied());
            let next = Vertex(plain.len() as u32);
            plain.entry(id).or_insert_with(|| {
                numbers.insert(id, next);
                next
            });
        }
        assert!(numbers.dense.len() >= 3_000_000);
        assert!(4 * numbers.dense.len() + 17 * numbers.sparse.capacity() < 50 * plain.len());
    }
}

//! Dense numbers for the vertices that one shard is working on.

use crate::{Edge, PREFETCH_DISTANCE, Vertex, prefetch};

const FEWEST_SLOTS: usize = 1 << 10;

/// Numbers vertices from 0 in order of first appearance, in memory that follows their count.
///
/// It is a table of our own because nearly every look-up in a large one misses the cache, and a
/// library's table cannot be told to prefetch.
pub struct LocalNumbers {
    /// A vertex and its local number. At most three quarters are taken, and their count is a power of 2.
    slots: Vec<[Vertex; 2]>,
    originals: Vec<Vertex>,
}

impl Default for LocalNumbers {
    fn default() -> Self {
        Self { slots: vec![[Vertex::NONE; 2]; FEWEST_SLOTS], originals: Vec::new() }
    }
}

impl LocalNumbers {
    /// The most memory that it takes for each vertex.
    pub const BYTES_A_VERTEX: u64 = 28;

    /// The vertex that has each local number.
    pub fn originals(&self) -> &[Vertex] {
        &self.originals
    }

    /// The same, once no more vertices will be looked up.
    pub fn into_originals(self) -> Vec<Vertex> {
        self.originals
    }

    /// Forgets all vertices.
    pub fn clear(&mut self) {
        // Clearing takes time for each slot, so a table does not stay large for the sake of one use.
        self.slots.truncate((4 * self.originals.len()).next_power_of_two().max(FEWEST_SLOTS));
        self.slots.fill([Vertex::NONE; 2]);
        self.originals.clear();
    }

    /// The local number of `vertex`, if it has one.
    #[inline]
    pub fn get(&self, vertex: Vertex) -> Option<Vertex> {
        let [found, local] = self.slots[self.slot_of(vertex)];
        (found == vertex).then_some(local)
    }

    /// Replaces each of `vertices` by its local number, which is new if need be.
    pub fn renumber(&mut self, vertices: &mut [Vertex]) {
        for position in 0..vertices.len() {
            if let Some(&later) = vertices.get(position + 2 * PREFETCH_DISTANCE) {
                prefetch(&self.slots, self.first_slot(later));
            }
            let (vertex, slot) = (vertices[position], self.slot_of(vertices[position]));
            if self.slots[slot][0] == vertex {
                vertices[position] = self.slots[slot][1];
                continue;
            }
            vertices[position] = Vertex(self.originals.len() as u32);
            self.slots[slot] = [vertex, vertices[position]];
            self.originals.push(vertex);
            if 4 * self.originals.len() > 3 * self.slots.len() {
                self.grow();
            }
        }
    }

    /// The same for both ends of `edges`.
    pub fn renumber_edges(&mut self, edges: &mut [Edge]) {
        self.renumber(bytemuck::cast_slice_mut(edges));
    }

    /// Gives the ends of `edges`, which are local numbers, back as the `originals` that they stand for.
    pub fn restore_edges(originals: &[Vertex], edges: &mut [Edge]) {
        let ends: &mut [Vertex] = bytemuck::cast_slice_mut(edges);
        for position in 0..ends.len() {
            if let Some(later) = ends.get(position + 4 * PREFETCH_DISTANCE) {
                prefetch(originals, later.index());
            }
            ends[position] = originals[ends[position].index()];
        }
    }

    #[inline(always)]
    fn first_slot(&self, vertex: Vertex) -> usize {
        let hash = u64::from(vertex.0).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    /// The slot that has `vertex`, or else the free one that it would take.
    #[inline(always)]
    fn slot_of(&self, vertex: Vertex) -> usize {
        let mut slot = self.first_slot(vertex);
        while self.slots[slot][0] != vertex && self.slots[slot][0] != Vertex::NONE {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[cold]
    fn grow(&mut self) {
        let slots = 2 * std::mem::take(&mut self.slots).len();
        self.slots = vec![[Vertex::NONE; 2]; slots];
        for (local, &vertex) in self.originals.iter().enumerate() {
            if let Some(&later) = self.originals.get(local + 2 * PREFETCH_DISTANCE) {
                prefetch(&self.slots, self.first_slot(later));
            }
            let slot = self.slot_of(vertex);
            self.slots[slot] = [vertex, Vertex(local as u32)];
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::random::Random;

    #[test]
    fn it_numbers_as_a_plain_map_does() {
        let (mut random, mut numbers) = (Random::new(1), LocalNumbers::default());
        for range in [50_000, 10, 3_000] {
            let vertices: Vec<_> =
                (0..20_000).map(|_| Vertex(4099 * random.below(range) as u32)).collect();
            let (mut plain, mut local) = (HashMap::new(), vertices.clone());
            numbers.clear();
            numbers.renumber(&mut local);
            for (vertex, local) in vertices.into_iter().zip(local) {
                let next = Vertex(plain.len() as u32);
                assert_eq!(local, *plain.entry(vertex).or_insert(next));
                assert_eq!(
                    (numbers.get(vertex), numbers.originals()[local.index()]),
                    (Some(local), vertex)
                );
            }
            assert_eq!(numbers.get(Vertex(1)), None);
        }
    }
}

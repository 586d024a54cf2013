//! The parts that hold each vertex, A(v).

use streamcut_graph::{Part, Result, State, Stored, Vertex, prefetch};

use super::PartSet;

/// Up to this many parts a vertex has a bit for each.
pub(super) const MAX_DENSE_PARTS: usize = 256;
/// The parts that a sparse slot holds itself, after its length.
const INLINE: usize = 3;
/// The length that marks a sparse slot as holding the index of a list.
const LISTED: u16 = u16::MAX;

/// A set of parts for every vertex.
///
/// For large k a vertex takes 8 bytes, and 2 more a replica once it has more than three.
#[derive(Clone, Debug)]
pub(crate) struct Replicas {
    /// Words a vertex, or 0 if the sets are sparse.
    words: usize,
    dense: Vec<u64>,
    sparse: Vec<[Part; INLINE + 1]>,
    lists: Vec<Vec<Part>>,
}

impl Replicas {
    pub fn new(parts: usize) -> Self {
        let words = if parts <= MAX_DENSE_PARTS { parts.div_ceil(64) } else { 0 };
        Self { words, dense: Vec::new(), sparse: Vec::new(), lists: Vec::new() }
    }

    /// For a short task that can afford a bit for each of more parts than a ledger can.
    pub fn dense(parts: usize) -> Self {
        Self { words: parts.div_ceil(64), ..Self::new(parts) }
    }

    pub fn vertices(&self) -> usize {
        self.dense.len().checked_div(self.words).unwrap_or(self.sparse.len())
    }

    pub fn grow(&mut self, vertices: usize) {
        let vertices = vertices.max(self.vertices());
        self.dense.resize(vertices * self.words, 0);
        self.sparse.resize(if self.words == 0 { vertices } else { 0 }, Default::default());
    }

    /// The memory for so many `vertices`, which have so many `replicas` in all.
    pub fn bytes_for(&self, vertices: u64, replicas: u64) -> u64 {
        /// A list's pointer, and what the allocator keeps for it.
        const LIST_BYTES: u64 = 48;
        if self.words > 0 {
            return 8 * self.words as u64 * vertices;
        }
        // Only a vertex with more replicas than its slot holds has a list, which may be half empty.
        let lists = vertices.min(replicas.saturating_sub(vertices) / INLINE as u64);
        8 * vertices + LIST_BYTES * lists + 4 * replicas
    }

    /// Every vertex's set as one word, if k is at most 64.
    #[inline]
    pub fn masks(&self) -> Option<&[u64]> {
        (self.words == 1).then_some(&self.dense)
    }

    pub fn masks_mut(&mut self) -> Option<&mut [u64]> {
        (self.words == 1).then_some(&mut self.dense)
    }

    #[inline]
    pub fn prefetch(&self, vertex: Vertex) {
        match self.words {
            0 => prefetch(&self.sparse, vertex.index()),
            words => prefetch(&self.dense, vertex.index() * words),
        }
    }

    #[inline]
    pub fn get(&self, vertex: Vertex) -> PartSet<'_> {
        if self.words > 0 {
            let words = &self.dense[vertex.index() * self.words..][..self.words];
            return PartSet { words, list: &[] };
        }
        let slot = &self.sparse[vertex.index()];
        let list =
            list_index(slot).map_or_else(|| &slot[1..=slot[0].index()], |at| &self.lists[at]);
        PartSet { words: &[], list }
    }

    /// The set of each vertex in turn.
    pub fn iter(&self) -> impl Iterator<Item = PartSet<'_>> {
        (0..self.vertices() as u32).map(|vertex| self.get(Vertex(vertex)))
    }

    /// Adds `part` to the set of `vertex`, and says whether it is new there.
    #[inline]
    pub fn insert(&mut self, vertex: Vertex, part: Part) -> bool {
        if self.words == 0 {
            return self.insert_sparse(vertex, part);
        }
        let word = &mut self.dense[vertex.index() * self.words + part.index() / 64];
        let before = *word;
        *word |= 1 << (part.index() % 64);
        *word != before
    }

    /// Forgets all vertices.
    pub fn clear(&mut self) {
        self.dense.clear();
        self.sparse.clear();
        self.lists.clear();
    }

    /// Adds the set of `vertex` to some `words`, for another table with as many parts to read.
    #[inline]
    pub fn export(&self, vertex: Vertex, words: &mut Vec<u64>) {
        let set = self.get(vertex);
        match set.words {
            [] => words.extend(
                std::iter::once(set.list.len() as u64)
                    .chain(set.list.iter().map(|part| u64::from(part.0))),
            ),
            &[word] => words.push(word),
            several => words.extend_from_slice(several),
        }
    }

    /// Gives `vertex`, which has no part, the next set that has been exported to `words`.
    #[inline]
    pub fn import(&mut self, vertex: Vertex, words: &mut impl Iterator<Item = u64>) {
        if self.words == 0 {
            let length = words.next().unwrap_or(0) as usize;
            for part in words.take(length) {
                self.insert_sparse(vertex, Part(part as u16));
            }
        }
        for word in &mut self.dense[vertex.index() * self.words..][..self.words] {
            *word = words.next().unwrap_or(0);
        }
    }

    /// Takes `part` from the set of `vertex`, which has it.
    pub fn remove(&mut self, vertex: Vertex, part: Part) {
        if self.words > 0 {
            return self.dense[vertex.index() * self.words + part.index() / 64] &=
                !(1 << (part.index() % 64));
        }
        let Ok(at) = self.get(vertex).list.binary_search(&part) else { return };
        let slot = &mut self.sparse[vertex.index()];
        match list_index(slot) {
            Some(index) => {
                self.lists[index].remove(at);
            }
            None => {
                slot[1 + at..].rotate_left(1);
                slot[0].0 -= 1;
            }
        }
    }

    fn insert_sparse(&mut self, vertex: Vertex, part: Part) -> bool {
        let Err(at) = self.get(vertex).list.binary_search(&part) else { return false };
        let slot = &mut self.sparse[vertex.index()];
        if slot[0].index() == INLINE {
            let index = self.lists.len();
            self.lists.push(slot[1..].to_vec());
            *slot = [LISTED, index as u16, (index >> 16) as u16, 0].map(Part);
        }
        match list_index(slot) {
            Some(index) => self.lists[index].insert(at, part),
            None => {
                slot[1 + at..].rotate_right(1);
                slot[1 + at] = part;
                slot[0].0 += 1;
            }
        }
        true
    }
}

#[inline]
fn list_index(slot: &[Part; INLINE + 1]) -> Option<usize> {
    (slot[0].0 == LISTED).then(|| slot[1].index() | slot[2].index() << 16)
}

impl Stored for Replicas {
    fn save(&self) -> State {
        if self.words > 0 {
            return State::new(1).with_array("bits", &self.dense);
        }
        let vertices = (0..self.vertices() as u32).map(Vertex);
        State::new(1).with_lists("parts", vertices.map(|vertex| self.get(vertex).iter()))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        if self.words > 0 {
            self.dense = saved.array("bits")?;
            return Ok(());
        }
        let lists = saved.lists::<Part, Vec<_>>("parts")?;
        self.grow(lists.len());
        for (vertex, parts) in (0..).map(Vertex).zip(lists) {
            for part in parts {
                self.insert(vertex, part);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use streamcut_graph::random::Random;

    use super::*;

    #[test]
    fn agrees_with_plain_sets_at_every_width() {
        for parts in [1, 5, 64, 65, 256, 257, 65_536] {
            let mut random = Random::new(parts as u64);
            let mut replicas = Replicas::new(parts);
            replicas.grow(40);
            let mut plain = vec![BTreeSet::new(); 40];
            for _ in 0..600 {
                let [vertex, other] = [(); 2].map(|()| Vertex(random.below(40) as u32));
                let part = Part::new(parts - 1 - random.below(30) * (parts / 30).max(1) % parts);
                assert_eq!(replicas.insert(vertex, part), plain[vertex.index()].insert(part));
                if random.below(4) == 0 {
                    let first = plain[vertex.index()].pop_first().unwrap();
                    replicas.remove(vertex, first);
                }
                let (set, expected) = (replicas.get(vertex), &plain[vertex.index()]);
                assert!(set.iter().eq(expected.iter().copied()));
                assert_eq!(set.len(), expected.len());
                let common = expected.intersection(&plain[other.index()]).copied();
                assert!(set.common(replicas.get(other)).eq(common));
                assert_eq!(
                    replicas.get(other).contains(part),
                    plain[other.index()].contains(&part)
                );
            }
        }
    }
}

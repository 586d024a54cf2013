//! Which shard is the home of a vertex.

use crate::Vertex;
use crate::ids::Id;
use crate::random::{hash_bytes, mix, scale};

/// The numbering that all shards have in common.
///
/// The low bits of a vertex's number are its home, and the others are its *index* there. So a home keeps
/// flat arrays, and anybody can tell whom to ask. Other things that have a home are numbered the same way.
#[derive(Clone, Copy, Debug)]
pub struct Homes {
    count: usize,
    bits: u32,
}

impl Homes {
    /// The numbering for so many shards.
    pub fn new(count: usize) -> Self {
        Self { count, bits: count.next_power_of_two().trailing_zeros() }
    }

    /// The home of `vertex`.
    #[inline(always)]
    pub fn of(self, vertex: Vertex) -> usize {
        (vertex.0 & ((1 << self.bits) - 1)) as usize
    }

    /// The index of `vertex` at its home.
    #[inline(always)]
    pub fn index(self, vertex: Vertex) -> usize {
        (vertex.0 >> self.bits) as usize
    }

    /// The vertex that has this `index` at `home`.
    #[inline(always)]
    pub fn vertex(self, home: usize, index: usize) -> Vertex {
        Vertex((index as u32) << self.bits | home as u32)
    }

    /// The most vertices that one home can number.
    pub fn capacity(self) -> usize {
        (u32::MAX >> self.bits) as usize
    }

    /// The home of the vertex that has this `id`.
    pub fn of_id(self, id: Id) -> usize {
        self.locate(id).0
    }

    /// The home of `id`, and the *key* that tells it from all other ids there.
    ///
    /// Consecutive integers go to the homes one each, in an order that differs from run to run of them.
    /// So the homes are evenly filled whatever pattern the ids have, and their keys are as dense as the ids.
    #[inline(always)]
    pub(crate) fn locate(self, id: Id<'_>) -> (usize, Id<'_>) {
        match id {
            Id::Number(value) => {
                let (home, key) = self.locate_number(value);
                (home, Id::Number(key))
            }
            Id::Text(text) => (scale(mix(hash_bytes(text)), self.count), id),
        }
    }

    /// The same for an integer.
    #[inline(always)]
    pub(super) fn locate_number(self, id: u64) -> (usize, u64) {
        // A division takes longer than all the rest.
        let key =
            if self.count == 1 << self.bits { id >> self.bits } else { id / self.count as u64 };
        let home = (id - key * self.count as u64) as usize + self.rotation(key);
        (home.min(home.wrapping_sub(self.count)), key)
    }

    /// The id that has this `key` at `home`.
    pub(super) fn id(self, home: usize, key: Id<'_>) -> Id<'_> {
        let Id::Number(key) = key else { return key };
        let place = (home + self.count - self.rotation(key)) % self.count;
        Id::Number(key * self.count as u64 + place as u64)
    }

    #[inline(always)]
    fn rotation(self, key: u64) -> usize {
        scale(mix(key), self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_comes_back_from_its_key_and_patterned_ids_fill_the_homes_evenly() {
        for count in [1, 2, 3, 8, 13] {
            let (homes, mut filled) = (Homes::new(count), vec![0usize; count]);
            for value in (0..20_000).map(|step| step * 104).chain(u64::MAX - 20..=u64::MAX) {
                let (home, key) = homes.locate(Id::Number(value));
                assert_eq!(homes.id(home, key), Id::Number(value));
                filled[home] += 1;
            }
            assert!(filled.iter().all(|&ids| ids * count < 22_000), "{filled:?}");
        }
    }
}

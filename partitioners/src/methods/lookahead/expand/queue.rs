//! The boundary of a growing part, roughly by priority.

use streamcut_graph::Vertex;

/// The priorities in one bucket differ by less than a quarter, and small ones not at all.
const PRECISION_BITS: u32 = 2;
const BUCKETS_A_SIGN: usize = 33 << PRECISION_BITS;

/// One in so many vertices of a bucket are popped at once, and at most so many.
const SHARE_POPPED: usize = 32;
const MOST_POPPED: usize = 1 << 13;

/// What the priority of a vertex follows from.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    /// The ends of unplaced edges that the vertex is.
    pub unplaced: u32,
    /// What is taken off that in the present part.
    pub favour: u32,
}

impl Standing {
    #[inline(always)]
    fn priority(self) -> i64 {
        i64::from(self.unplaced) - i64::from(self.favour)
    }
}

/// A queue for each range of priorities, lowest first.
///
/// A vertex whose priority falls into a lower range is queued there again, and its earlier entry stays
/// behind. That is much cheaper than a heap, which would have to find the entry for every placed edge.
pub(super) struct Queue {
    buckets: Vec<Bucket>,
    /// The buckets below this one are empty.
    lowest: usize,
}

#[derive(Clone, Default)]
struct Bucket {
    vertices: Vec<Vertex>,
    taken: usize,
}

impl Queue {
    pub fn new() -> Self {
        Self { buckets: vec![Bucket::default(); 2 * BUCKETS_A_SIGN], lowest: 2 * BUCKETS_A_SIGN }
    }

    pub fn clear(&mut self) {
        for bucket in &mut self.buckets[self.lowest..] {
            bucket.vertices.clear();
            bucket.taken = 0;
        }
        self.lowest = self.buckets.len();
    }

    #[inline(always)]
    pub fn push(&mut self, vertex: Vertex, standing: Standing) {
        let bucket = bucket_of(standing.priority());
        self.buckets[bucket].vertices.push(vertex);
        self.lowest = self.lowest.min(bucket);
    }

    /// Takes note that the priority of `vertex` has fallen by one, to this `standing`.
    #[inline(always)]
    pub fn lower(&mut self, vertex: Vertex, standing: Standing) {
        if is_last_of_bucket(standing.priority()) {
            self.push(vertex, standing);
        }
    }

    /// Adds to `popped` the vertices that have waited longest in the lowest bucket, which keeps a part
    /// compact. It takes one from a short bucket, and several from a long one, whose order matters little.
    /// Says whether there was any.
    #[inline]
    pub fn pop(&mut self, popped: &mut Vec<Vertex>) -> bool {
        while let Some(bucket) = self.buckets.get_mut(self.lowest) {
            let waiting = &bucket.vertices[bucket.taken..];
            if !waiting.is_empty() {
                let count = waiting.len().div_ceil(SHARE_POPPED).min(MOST_POPPED);
                popped.extend_from_slice(&waiting[..count]);
                bucket.taken += count;
                return true;
            }
            bucket.vertices.clear();
            bucket.taken = 0;
            self.lowest += 1;
        }
        false
    }
}

#[inline(always)]
fn bucket_of(priority: i64) -> usize {
    let size = priority.unsigned_abs();
    let shift = (size | 1 << PRECISION_BITS).ilog2() - PRECISION_BITS;
    let steps = ((u64::from(shift) << PRECISION_BITS) + (size >> shift)) as usize;
    if priority < 0 { BUCKETS_A_SIGN - steps } else { BUCKETS_A_SIGN + steps }
}

/// Whether the next higher priority is in another bucket. It is asked for every edge, so it takes no logarithm.
#[inline(always)]
fn is_last_of_bucket(priority: i64) -> bool {
    // A bucket starts at each size that has no more significant bits than the buckets tell apart.
    let greater_size = (priority ^ priority >> 63) as u64 + 1;
    greater_size >> greater_size.trailing_zeros() < 2 << PRECISION_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_rise_with_the_priority_and_end_where_they_are_said_to() {
        for priority in -5_000..5_000 {
            assert_eq!(
                bucket_of(priority + 1) - bucket_of(priority),
                usize::from(is_last_of_bucket(priority)),
                "{priority}"
            );
        }
    }
}

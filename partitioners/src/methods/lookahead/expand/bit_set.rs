//! A set of small numbers at a bit each, which stays in the cache while lists are scanned.

pub(super) struct BitSet(Vec<u64>);

impl BitSet {
    /// An empty set of numbers below `bound`.
    pub fn new(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    pub fn words(&self) -> &[u64] {
        &self.0
    }

    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }

    #[inline(always)]
    pub fn contains(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, number: usize) {
        self.0[number / 64] &= !(1 << (number % 64));
    }

    /// Visits the numbers in `range` that are not in the set, in time that follows those.
    #[inline(always)]
    pub fn visit_absent(&self, range: std::ops::Range<usize>, mut visit: impl FnMut(usize)) {
        let mut first = range.start;
        while first < range.end {
            let length = (range.end - first).min(64 - first % 64);
            let mut absent = (!self.0[first / 64] >> (first % 64)) & (u64::MAX >> (64 - length));
            while absent != 0 {
                visit(first + absent.trailing_zeros() as usize);
                absent &= absent - 1;
            }
            first += length;
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        streamcut_graph::prefetch(&self.0, number / 64);
    }
}

//! Weights summed by key, in time that follows the keys used and not the keys possible.

/// A dense array of sums, and the list of those that are not zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Votes {
    sums: Vec<u32>,
    /// One longer than there are keys, so that a key can be written down without a branch.
    voted: Vec<u32>,
    count: usize,
}

impl Votes {
    pub fn new(keys: usize) -> Self {
        Self { sums: vec![0; keys], voted: vec![0; keys + 1], count: 0 }
    }

    /// Adds a `weight` above zero.
    #[inline]
    pub fn add(&mut self, key: u32, weight: u32) {
        let sum = &mut self.sums[key as usize];
        self.voted[self.count] = key;
        self.count += usize::from(*sum == 0);
        *sum = sum.saturating_add(weight);
    }

    #[inline]
    pub fn get(&self, key: u32) -> u32 {
        self.sums[key as usize]
    }

    /// The keys with their sums, in the order of their first vote; the votes are then cleared.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, u32)) {
        for &key in &self.voted[..std::mem::take(&mut self.count)] {
            visit(key, std::mem::take(&mut self.sums[key as usize]));
        }
    }
}

//! Weights summed by key, in time that follows the keys used and not the keys possible.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, PoisonError};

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

/// Votes for tasks on several threads. There are only as many as have been in use at once.
pub(crate) struct VotesPool {
    keys: usize,
    idle: Mutex<Vec<Votes>>,
}

/// Votes that go back to their pool when they are dropped. They must have been drained by then.
pub(crate) struct PooledVotes<'a> {
    votes: Votes,
    pool: &'a VotesPool,
}

impl VotesPool {
    pub fn new(keys: usize) -> Self {
        Self { keys, idle: Mutex::default() }
    }

    pub fn take(&self) -> PooledVotes<'_> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        PooledVotes { votes: idle.unwrap_or_else(|| Votes::new(self.keys)), pool: self }
    }
}

impl Deref for PooledVotes<'_> {
    type Target = Votes;

    fn deref(&self) -> &Votes {
        &self.votes
    }
}

impl DerefMut for PooledVotes<'_> {
    fn deref_mut(&mut self) -> &mut Votes {
        &mut self.votes
    }
}

impl Drop for PooledVotes<'_> {
    fn drop(&mut self) {
        self.pool
            .idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(std::mem::take(&mut self.votes));
    }
}

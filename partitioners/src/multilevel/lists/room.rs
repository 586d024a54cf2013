//! How many links may be in memory, and how many have been.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use streamcut_graph::spill::Scratch;

/// The room in memory for the links of all levels. Clones share it.
///
/// Some is for the levels that stay in memory. The rest is for *work*: the one block, bucket or copy
/// that is being handled at a time.
#[derive(Clone)]
pub(crate) struct Room {
    pub scratch: Scratch,
    for_levels: usize,
    for_work: usize,
    counts: Arc<Counts>,
}

#[derive(Default)]
struct Counts {
    held: AtomicUsize,
    most_held: AtomicUsize,
}

/// Links that count as being in memory, until this is dropped.
pub(crate) struct Held {
    links: usize,
    counts: Arc<Counts>,
}

impl Room {
    /// Room for so many links `for_levels` and `for_work`. What does not fit goes to `scratch`.
    pub fn new(for_levels: usize, for_work: usize, scratch: &Scratch) -> Self {
        Self {
            scratch: scratch.clone(),
            for_levels,
            for_work: for_work.max(1),
            counts: Arc::default(),
        }
    }

    /// The most links for one piece of work.
    pub fn for_work(&self) -> usize {
        self.for_work
    }

    /// The most links that one more level may keep in memory.
    pub fn for_a_level(&self) -> usize {
        self.for_levels.saturating_sub(self.counts.held.load(Ordering::Relaxed))
    }

    /// Counts so many `links` as being in memory.
    pub fn hold(&self, links: usize) -> Held {
        let before = self.counts.held.fetch_add(links, Ordering::Relaxed);
        self.counts.most_held.fetch_max(before + links, Ordering::Relaxed);
        Held { links, counts: Arc::clone(&self.counts) }
    }

    /// Notes that so many `links` are in memory for the moment, beside those that are held.
    pub fn note_work(&self, links: usize) {
        let held = self.counts.held.load(Ordering::Relaxed);
        self.counts.most_held.fetch_max(held + links, Ordering::Relaxed);
    }

    /// The most links that have been in memory at once.
    pub fn most_held(&self) -> usize {
        self.counts.most_held.load(Ordering::Relaxed)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.counts.held.fetch_sub(self.links, Ordering::Relaxed);
    }
}

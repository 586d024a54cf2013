//! What a fold keeps of its edges.

use serde::{Deserialize, Serialize};
use streamcut_graph::{Edge, Result};
use streamcut_partitioners::{Record, Resources};

use crate::failure::Failure;

/// The aggregate state of a job: built from edges in each part, then merged.
pub trait Summary: Clone + 'static {
    /// Folds in one edge. A summary that counts must pass over [copies](streamcut_partitioners::Role::Copy).
    fn add(&mut self, record: Record);

    /// Starts to load what [`add`](Self::add) will soon need for an edge. With many parts, their summaries
    /// do not stay in the cache.
    #[inline]
    fn prefetch(&self, _edge: Edge) {}

    /// The number of vertices that it has an entry for.
    fn entries(&self) -> usize;

    /// The entries that [`encode`](Self::encode) sends: its vertices or, if it is made of edges, those.
    fn entries_sent(&self) -> usize {
        self.entries()
    }

    /// About how much memory it takes, by which the folds know when to go on on disk.
    ///
    /// The default suits a hash table with a few words for each entry.
    fn bytes(&self) -> u64 {
        64 * self.entries() as u64
    }

    /// The part of that which grows with its edges. The budget plans only for the vertices.
    fn bytes_of_edges(&self) -> u64 {
        0
    }

    /// The summary in the flat form that is sent, and whose size is reported.
    fn encode(&mut self) -> Vec<u32>;

    /// Merges in what another summary encoded.
    fn merge(&mut self, encoded: &[u32]);
}

/// What the folds and the reduce work with.
#[derive(Clone)]
pub struct Folding<S> {
    /// The number of parts.
    pub parts: usize,
    /// The summary of no edge.
    pub empty: S,
    /// The memory and the disk. Its threads are the workers that share those.
    pub resources: Resources,
    /// Where an error is raised.
    pub failure: Failure,
}

impl<S: Summary> Folding<S> {
    /// Fails if `summary`, which cannot be cut into smaller pieces, has more edges than fit.
    pub(super) fn check_memory(&self, summary: &S) -> Result<()> {
        match summary.bytes_of_edges() {
            0 => Ok(()),
            bytes => {
                let what = format!("{} edges that the job keeps", summary.entries_sent());
                self.resources.budget.check_share(&what, bytes)
            }
        }
    }
}

/// The size of the summaries that the folds handed on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StateSize {
    /// Entries over all summaries.
    pub total_entries: u64,
    /// Entries in the largest.
    pub max_entries: u64,
    /// Bytes over all summaries.
    pub bytes: u64,
}

impl StateSize {
    /// The size of one summary.
    pub fn of(entries: usize, bytes: usize) -> Self {
        Self { total_entries: entries as u64, max_entries: entries as u64, bytes: bytes as u64 }
    }

    /// Counts `other` too.
    pub fn add(&mut self, other: Self) {
        self.total_entries += other.total_entries;
        self.max_entries = self.max_entries.max(other.max_entries);
        self.bytes += other.bytes;
    }
}

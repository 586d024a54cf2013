//! What a fold keeps of its edges.

use serde::{Deserialize, Serialize};
use streamcut_partitioners::Record;

/// The aggregate state of a job: built from edges in each part, then merged.
pub trait Summary: Clone + 'static {
    /// Folds in one edge. A summary that counts must pass over [copies](streamcut_partitioners::Role::Copy).
    fn add(&mut self, record: Record);

    /// The number of vertices that it has an entry for.
    fn entries(&self) -> usize;

    /// The summary in the flat form that is sent, and whose size is reported.
    fn encode(&mut self) -> Vec<u32>;

    /// Merges in what another summary encoded.
    fn merge(&mut self, encoded: &[u32]);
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

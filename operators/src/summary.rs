//! What a fold keeps of its edges.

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

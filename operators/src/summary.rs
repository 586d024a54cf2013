//! What a fold keeps of its edges.

use streamcut_graph::Edge;

/// The aggregate state of a job: built from edges in each part, then merged.
pub trait Summary: Clone + 'static {
    /// Folds in one edge.
    fn add(&mut self, edge: Edge);

    /// The number of vertices that it has an entry for.
    fn entries(&self) -> usize;

    /// The summary in the flat form that is sent, and whose size is reported.
    fn encode(&mut self) -> Vec<u32>;

    /// Merges in what another summary encoded.
    fn merge(&mut self, encoded: &[u32]);
}

//! What a run sets aside of its budget before it reads an edge.

use streamcut_graph::Budget;
use streamcut_graph::spill::Scratch;
use streamcut_graph::units::Every;
use streamcut_graph::write::{Output, buffers_rows};
use streamcut_jobs::{KeptEdges, Model};
use streamcut_partitioners::Resources;

use super::Config;

/// To find a vertex's owner, its edges in each part are counted: in a list, and in a replica's entry.
const OWNER_BYTES_PER_VERTEX: u64 = 80;
const OWNER_BYTES_PER_REPLICA: u64 = 12;
/// The rows of `lookahead-vertex` take only copies of the owners, and the order of the ids.
const ROW_BYTES_PER_VERTEX: u64 = 24;
/// An entry of an open summary, as a checkpoint collects it and as it writes it.
const SNAPSHOT_BYTES_PER_REPLICA: u64 = 20;
/// The open summaries of a window of up to so many edges are too small to plan for.
const SHORT_WINDOW: u64 = 100_000;
/// What the batches between the stages take besides, if each edge has a weight or a time.
const EXTRAS_BYTES: u64 = 10_000_000;
/// The buffers of the files of `--split`.
const SPLIT_BYTES: u64 = 8_000_000;
/// A Parquet row group, as rows and as columns.
const ROW_GROUP_BYTES: u64 = 16_000_000;
/// The batches, the notes and the reader of each of several loaders.
const LOADER_BYTES: u64 = 6_000_000;

impl Config {
    /// The memory, the disk and the threads of one process of this run. Each call starts new meters.
    pub(crate) fn resources(&self) -> Resources {
        let (later_bytes_per_vertex, later_bytes_per_replica) = match self.dataflow() {
            Some(dataflow) => {
                (dataflow.model.bytes_per_vertex(), self.snapshot_bytes_per_replica(dataflow.model))
            }
            None if self.exports.replicas.is_none() && self.partitioner.reads_vertex_facts() => {
                (ROW_BYTES_PER_VERTEX, 0)
            }
            None if self.exports.needs_owners() => {
                (OWNER_BYTES_PER_VERTEX, OWNER_BYTES_PER_REPLICA)
            }
            None => (0, 0),
        };
        Resources {
            budget: self.budget(),
            later_bytes_per_vertex,
            later_bytes_per_replica,
            keeps_checkpoints: self.checkpoints.folder.is_some(),
            scratch: self.scratch(),
            threads: self.topology.workers,
        }
    }

    /// A checkpoint has all the open summaries in memory, even those that were on disk.
    fn snapshot_bytes_per_replica(&self, model: Model) -> u64 {
        let is_short =
            matches!(self.fold_every, Some(Every::Edges(edges)) if edges.get() <= SHORT_WINDOW);
        let takes_snapshots = model == Model::Fold && self.checkpoints.folder.is_some();
        if takes_snapshots && !is_short { SNAPSHOT_BYTES_PER_REPLICA } else { 0 }
    }

    /// Where spill files go.
    pub fn scratch(&self) -> Scratch {
        self.spill_dir.clone().map(Scratch::new).unwrap_or_default()
    }

    /// The budget, with what is reserved for the buffers and the stages that spill.
    ///
    /// The size of `lookahead`'s window follows from it, so it must not depend on the workers.
    fn budget(&self) -> Budget {
        let (mut budget, reading) = (Budget::new(self.read.memory), self.reading());
        if reading.drops_repeats() {
            budget.reserve_share();
        }
        if self.has_weights() || self.sorts_by_window() {
            budget.reserve_share();
        }
        if self.dataflow().is_some_and(|dataflow| dataflow.kept_edges == KeptEdges::WithinBudget) {
            budget.reserve_share();
        }
        if reading.has_extras() {
            budget.reserve_bytes(EXTRAS_BYTES);
        }
        if self.exports.split.is_some() {
            budget.reserve_bytes(SPLIT_BYTES);
        }
        let tables =
            [self.output.as_ref().and_then(Output::path), self.exports.replicas.as_deref()];
        if tables.into_iter().flatten().any(buffers_rows) || self.exports.split_as == "parquet" {
            budget.reserve_bytes(ROW_GROUP_BYTES);
        }
        if self.loaders.count > 1 {
            let loaders_here = self.loaders.count.div_ceil(self.topology.processes());
            budget.reserve_bytes(LOADER_BYTES * loaders_here as u64);
        }
        budget
    }
}

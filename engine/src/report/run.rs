//! The report of one run.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use streamcut_graph::Warning;
use streamcut_graph::read::Census;
use streamcut_jobs::{AggregateState as State, Rounds};
use streamcut_partitioners::{Cap, ChangeCounts, Quality};

/// What one run did.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub schema: u32,
    /// The job, if there was one besides partitioning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// The graph.
    pub input: Input,
    /// The placement.
    pub partition: Partition,
    /// The summaries that the folds handed to the reduce.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<State>,
    /// For a job that iterates, what the replicas exchanged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounds: Option<Rounds>,
    /// The job's answer.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub result: Map<String, Value>,
    /// What became of checkpoints and of `--resume`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub recovery: Vec<String>,
    /// What the run assumed, where the user may have meant something else.
    pub warnings: Vec<Warning>,
    /// Wall-clock times.
    pub seconds: Seconds,
    /// The dataflow's worker threads, over all processes.
    pub workers: usize,
    /// The most resident memory of process 0; 0 where the system does not tell.
    pub peak_memory_bytes: u64,
    /// What each process held and sent, in the order of the hosts.
    pub processes: Vec<Process>,
    /// In a comparison, how much smaller the mean state is than under `hash`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state_reduction_percent: Option<f64>,
    /// In a comparison of a job that iterates, the rounds after which this run is ahead of `hash`, its
    /// partitioning included. It is absent if it falls further behind with each round.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounds_to_pay: Option<u64>,
    /// In a comparison, the settings of this run that the other fields do not give.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case: Option<Case>,
}

/// One process's part in a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Process {
    /// Its most resident memory; 0 where the system does not tell.
    pub peak_memory_bytes: u64,
    /// The bytes that it sent to the other processes, before any encryption.
    pub bytes_sent: u64,
    /// The edges of the input that it read. Each counts once, however many passes there were.
    pub edges_read: u64,
    /// The bytes that it wrote to spill files.
    pub spill_bytes: u64,
}

/// The graph that was read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Input {
    /// Edges kept.
    pub edges: u64,
    /// Vertices with a kept edge.
    pub vertices: u64,
    /// Vertices that the input names and no kept edge touches.
    pub isolated_vertices: u64,
    /// Loops, kept or dropped.
    pub self_loops: u64,
    /// Records dropped by `--simple`, `--min-weight`, `--missing-ids` or `--literals`.
    pub dropped: u64,
    /// Bad lines that `--skip-bad-lines` passed over.
    pub skipped_lines: u64,
    /// Edges whose timestamp was before the open window, and that were folded into it.
    pub late_edges: u64,
    /// With `--deletions` or `--expire-after`, what came and went. The other counts are of what is left at the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deletions: Option<Deletions>,
    /// How each file was read.
    pub read_as: Vec<String>,
}

impl Input {
    pub(crate) fn new(census: &Census) -> Self {
        Self {
            edges: census.edges,
            vertices: census.vertices,
            isolated_vertices: census.isolated.count(),
            self_loops: census.self_loops,
            dropped: census.dropped,
            skipped_lines: census.skipped_lines,
            late_edges: 0,
            deletions: None,
            read_as: census.notes.clone(),
        }
    }

    /// The graph that a stream with these changes has left, whose edges may or may not `expire`.
    pub(crate) fn left_by(self, counts: ChangeCounts, expire: bool) -> Self {
        let ChangeCounts { inserted, deleted, expired, absent, dropped, loops, .. } = counts;
        let expired = expire.then_some(expired);
        let deletions = Some(Deletions { inserted, deleted, absent, expired });
        Self {
            edges: counts.present(),
            self_loops: loops,
            dropped: self.dropped + dropped,
            deletions,
            ..self
        }
    }
}

/// What came and went in a stream whose edges can leave.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Deletions {
    /// Edges inserted.
    pub inserted: u64,
    /// Edges deleted.
    pub deleted: u64,
    /// Deletes of an edge that was not there, which changed nothing.
    pub absent: u64,
    /// With `--expire-after`, the edges that left because of their age.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expired: Option<u64>,
}

/// The placement and what it took.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Partition {
    /// The method's name.
    pub partitioner: String,
    /// The method as the user gave it, settings included.
    pub spec: String,
    /// The number of parts.
    pub parts: usize,
    /// The imbalance allowed, unless no cap applied.
    pub imbalance: Option<f64>,
    /// The seed.
    pub seed: u64,
    /// The number of partition operators.
    pub loaders: usize,
    /// The mean number of parts that a vertex is in.
    pub replication_factor: f64,
    /// The most edges in a part, over the mean.
    pub edge_balance: f64,
    /// The most vertices in a part, over the mean.
    pub vertex_balance: f64,
    /// The most vertices in a part. In a vertex placement, those that it owns.
    pub largest_part_vertices: u64,
    /// The parts that have no edge or, in a vertex placement, that own no vertex.
    pub empty_parts: usize,
    /// For a vertex placement, the share of edges whose ends are in different parts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge_cut: Option<f64>,
    /// If the cut went by the edges' weights, the share of all weight that is cut.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_cut: Option<f64>,
    /// For `lookahead-vertex`, each of its caps, and how near the parts came to it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub caps: Vec<Cap>,
    /// With machines, the largest time that one takes to compute and communicate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_cost: Option<f64>,
    /// With machines, the largest time to compute plus the largest to communicate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map_reduce_cost: Option<f64>,
    /// With machines, the memory used beyond theirs, which only `evaluate` can find above 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory_overflow: Option<u64>,
    /// The edges that were read, from the input or from spill files, over the edges of the input.
    /// A counting pass is included, and a part of a reading counts as one.
    pub passes: u32,
    /// Where the size of the graph came from, if it was known beforehand.
    pub sized_by: Option<String>,
    /// The most edges that were held back in memory at once, or whose weights or windows were.
    pub max_held_edges: u64,
    /// Bytes written to spill files.
    pub spill_bytes: u64,
    /// The folder of the spill files, if there were any.
    pub spill_dir: Option<String>,
    /// The edges in each part.
    pub loads: Vec<u64>,
}

impl Partition {
    pub(crate) fn new(quality: Quality) -> Self {
        Self {
            parts: quality.loads.len(),
            replication_factor: quality.replication_factor,
            edge_balance: quality.edge_balance,
            vertex_balance: quality.vertex_balance,
            largest_part_vertices: quality.largest_part_vertices,
            empty_parts: quality.empty_parts,
            edge_cut: quality.edge_cut,
            weight_cut: quality.vertex_figures.weight_cut,
            caps: quality.vertex_figures.caps,
            total_cost: quality.cost.map(|cost| cost.overlapped),
            map_reduce_cost: quality.cost.map(|cost| cost.map_reduce),
            memory_overflow: quality.cost.map(|cost| cost.overflow),
            max_held_edges: quality.max_held_edges,
            loads: quality.loads,
            ..Self::default()
        }
    }
}

/// Wall-clock times on process 0, from when the cluster is connected.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Seconds {
    /// The whole run.
    pub total: f64,
    /// Counting or spilling the input before partitioning.
    pub prepare: f64,
}

/// Where a run stands in a comparison.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Case {
    /// The inputs, as they were named.
    pub graph: String,
    /// The order of the stream.
    pub order: String,
    /// The partitioner's spec, less its window.
    pub family: String,
    /// Its window or, if it was given none, the most edges that it held.
    pub window_edges: u64,
}

//! What the loaders hand the job on worker 0: their state at a checkpoint, and their findings at the end.

use std::collections::BTreeMap;

use streamcut_graph::read::Census;
use streamcut_graph::{Part, Result, State, Warning};
use streamcut_partitioners::{ChangeCounts, Loader, Quality, Remaining};

use super::reader::ReaderReport;

/// The loaders' state at a checkpoint.
pub struct Pause {
    /// The edges that have been read.
    pub edges: u64,
    /// The window that is open.
    pub window: u64,
    /// The clock of the placed edges.
    pub clock: State,
    /// Each loader's partitioner, as the piece `loader`, and its reader's `bookmark` if it has one.
    pub loaders: BTreeMap<usize, State>,
}

/// How the loaders stand while they run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// The records that have been read.
    pub records: u64,
    /// Those of them that have been placed. It makes the status differ whenever the placement has moved
    /// on, which is when the replication factor must be counted again.
    pub placed: u64,
    /// The edges that are present, placed or not.
    pub edges: u64,
    /// Their vertices.
    pub vertices: u64,
    /// The windows that have closed.
    pub windows: u64,
    /// The messages that have yet to be read, if the input is a topic.
    pub lag: Option<u64>,
}

/// What the loaders have found, all together.
pub struct Loaded {
    /// The counts of the input.
    pub census: Census,
    /// Edges whose timestamp was before the window that was open, and that were folded into it.
    pub late_edges: u64,
    /// The warnings of all readers.
    pub warnings: Vec<Warning>,
    /// The figures of the placement.
    pub quality: Quality,
    /// For a vertex partitioner, the part of each vertex that has an edge.
    pub owners: Option<Vec<Part>>,
    /// What has come and gone, if edges can leave.
    pub change_counts: Option<ChangeCounts>,
    /// The vertices that are left then, if a job has them under their old numbers.
    pub remaining: Option<Remaining>,
}

impl Loaded {
    /// From loader 0, the `reports` of all readers, and the sum of the most that each loader held.
    pub(super) fn new(
        leader: &mut Loader,
        reports: Vec<ReaderReport>,
        most_held: u64,
    ) -> Result<Self> {
        let (mut shares, mut warnings, mut late_edges) = (Vec::new(), Vec::new(), 0);
        for report in reports {
            shares.push(report.census);
            warnings.extend(report.warnings);
            late_edges += report.late_edges;
        }
        let census = Census::of_shares(shares, leader.names());
        let mut quality = leader.quality(census.isolated.count())?;
        quality.max_held_edges = most_held;
        Ok(Self {
            census,
            late_edges,
            warnings,
            quality,
            owners: leader.placer().owners(0).map(Iterator::collect),
            change_counts: leader.placer().change_counts(),
            remaining: None,
        })
    }
}

//! What the loaders hand the job on worker 0: their state at a checkpoint, and their findings at the end.

use std::collections::BTreeMap;

use streamcut_graph::read::Census;
use streamcut_graph::{Part, Result, State, Warning};
use streamcut_partitioners::{DeletionCounts, Loader, Quality};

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
    /// What has come and gone, if the stream has deletions.
    pub deletion_counts: Option<DeletionCounts>,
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
            deletion_counts: leader.placer().deletion_counts(),
        })
    }
}

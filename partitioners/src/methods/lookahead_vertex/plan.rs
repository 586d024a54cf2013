//! How far the graph is shrunk, and how much work each level gets.

use super::super::lookahead::Effort;
use super::anneal::Schedule;

/// A graph is shrunk no further than to so many nodes for each part, of at least so many parts.
const NODES_A_PART: u64 = 40;
const FEWEST_PARTS: u64 = 16;
/// A part must have room for so many of the heaviest clusters.
const CLUSTERS_A_PART: u64 = 30;
/// A cluster may grow to half as many mean nodes as a node has links, within these bounds.
const GROWTH: [u64; 2] = [8, 32];
/// A level that has one over this of the graph's size takes little time to divide.
const SHRINKAGE: u64 = 24;
/// It keeps at least so many links for each node when it is divided.
const LINKS_TO_DIVIDE_BY: u64 = 16;
const MOST_SWEEPS: f64 = 200.0;

/// The size of a level.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub nodes: u64,
    pub links: u64,
}

impl Size {
    /// What it takes to go through the level once.
    pub fn work(self) -> u64 {
        self.nodes + self.links
    }

    /// Whether it is worth making a level of so many `clusters` of these nodes.
    pub fn shrinks_to(self, clusters: u64) -> bool {
        10 * clusters <= 9 * self.nodes
    }
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The size of the finest level.
    whole: Size,
    parts: u64,
    /// The sweeps over the finest level. A coarser one gets half as many, and more the smaller it is.
    sweeps: f64,
    /// The tries at each halving of the first division.
    pub tries: usize,
    /// The further divisions of the coarsest level, each of which is combined with the best so far.
    pub rival_divisions: u64,
    /// The same for solutions of the whole graph.
    pub rival_solutions: u64,
}

impl Plan {
    pub fn new(effort: Effort, parts: usize, whole: Size) -> Self {
        let (sweeps, tries, rival_divisions, rival_solutions) = match effort {
            Effort::Low => (8.0, 2, 0, 0),
            Effort::Default => (24.0, 6, 1, 0),
            Effort::High => (48.0, 8, 3, 2),
        };
        let parts = FEWEST_PARTS.max(parts as u64);
        Self { whole, parts, sweeps, tries, rival_divisions, rival_solutions }
    }

    /// Whether a level of this `size` has as few nodes as any may have.
    pub fn has_fewest_nodes(self, size: Size) -> bool {
        size.nodes <= NODES_A_PART * self.parts
    }

    /// Whether it is small enough to be divided as it is.
    pub fn is_quick_to_divide(self, size: Size) -> bool {
        size.work() <= self.whole.work() / SHRINKAGE
    }

    /// The links that there is time for when a level of this `size` is divided.
    pub fn links_to_divide_by(self, size: Size) -> u64 {
        (self.whole.work() / SHRINKAGE).max(LINKS_TO_DIVIDE_BY * size.nodes)
    }

    /// The heaviest that a cluster may be, on a level of this `size` whose nodes have this `total` weight.
    pub fn cluster_limit(self, size: Size, total: u64) -> u32 {
        let growth = (size.links / size.nodes / 2).clamp(GROWTH[0], GROWTH[1]);
        (growth * total.div_ceil(size.nodes)).min(total / (CLUSTERS_A_PART * self.parts)) as u32
    }

    /// For a level of this `size`. The one whose nodes are the vertices `is_final`.
    pub fn schedule(self, size: Size, is_final: bool) -> Schedule {
        let base = if is_final { self.sweeps } else { self.sweeps / 2.0 };
        let sweeps = base * (self.whole.work() as f64 / size.work().max(1) as f64).sqrt();
        Schedule { sweeps: sweeps.min(MOST_SWEEPS) as usize, is_final }
    }
}

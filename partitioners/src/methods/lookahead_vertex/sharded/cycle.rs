//! The multilevel cycle over the shards.

use streamcut_graph::Result;
use streamcut_graph::random::mix;
use streamcut_graph::read::Progress;
use streamcut_graph::shard::Peers;

use super::super::solve::{Solution, Solver};
use super::copy::solve_copies;
use super::level::SpreadLevel;
use super::search::SpreadSearch;
use crate::multilevel::{Clusters, homes};

/// A level of up to so many nodes and links together is copied to every shard, if they have the room.
const MOST_TO_COPY: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Cycle<'a> {
    pub solver: Solver<'a>,
    pub threads: &'a rayon::ThreadPool,
    pub progress: &'a Progress,
}

impl<'a> Cycle<'a> {
    /// The parts of this home's nodes of `level`.
    pub fn run(self, peers: &mut Peers, level: SpreadLevel, seed: u64) -> Result<Solution<'a>> {
        let room = peers.all_say(&(level.lists.room().for_work() / 2))?;
        let most_to_copy = room.into_iter().fold(MOST_TO_COPY, usize::min) as u64;
        self.progress.begin("clustering", None);
        let mut solution = match self.cluster(peers, level, most_to_copy, seed)? {
            Some(mut clusters) => {
                let (lists, weights) = level.contract(peers, &mut clusters)?;
                let coarse = SpreadLevel::new(peers, &lists, &weights, false)?;
                let coarse = self.run(peers, coarse, mix(seed))?;
                let parts =
                    peers.look_up_all(bytemuck::cast_slice(&clusters.labels), &coarse.parts)?;
                Solution { parts, ..coarse }
            }
            None => {
                self.progress.begin("solving", None);
                let solution = solve_copies(peers, self, level, most_to_copy, seed)?;
                // Only a copy that was a sample of the links leaves anything to be done.
                if level.size.links <= most_to_copy {
                    return Ok(solution);
                }
                solution
            }
        };
        self.progress.begin("refining", None);
        let mut search = SpreadSearch::new(peers, level, &mut solution, self.solver.unit)?;
        self.solver.plan.schedule(level.size, level.is_final).run(&mut search, seed)?;
        Ok(solution)
    }

    /// The nodes of the next level, unless this `level` is the one to copy.
    fn cluster(
        self,
        peers: &mut Peers,
        level: SpreadLevel,
        most_to_copy: u64,
        seed: u64,
    ) -> Result<Option<Clusters>> {
        let Solver { caps, plan, .. } = self.solver;
        if level.size.work() <= most_to_copy || plan.has_fewest_nodes(level.size) {
            return Ok(None);
        }
        let sizes = caps.sizes(level.weights);
        let total = peers.sum(sizes.iter().copied().map(u64::from).sum())?;
        let clusters =
            homes::cluster(peers, &level, &sizes, plan.cluster_limit(level.size, total), seed)?;
        Ok(level.size.shrinks_to(peers.sum(clusters.weights.len() as u64)?).then_some(clusters))
    }
}

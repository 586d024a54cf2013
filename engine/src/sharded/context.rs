//! What one shard knows of the run and of where it is.

use std::sync::Arc;
use std::time::Instant;

use streamcut_graph::Part;
use streamcut_graph::read::Progress;
use streamcut_operators::loading::Roster;
use streamcut_operators::{Failure, worker_of};
use streamcut_partitioners::Resources;

use super::plan::Plan;
use crate::run_context::RunContext;

pub(super) struct ShardContext {
    pub run: Arc<RunContext>,
    pub plan: Plan,
    pub failure: Failure,
    /// This shard's own budget, and its share of the threads.
    pub resources: Resources,
    /// The shards in this process.
    pub housemates: usize,
    /// That of the run on shard 0, which speaks for all.
    pub progress: Progress,
    pub started: Instant,
    roster: Roster,
}

impl ShardContext {
    pub fn new(
        run: &Arc<RunContext>,
        plan: Plan,
        failure: &Failure,
        roster: Roster,
        shard: usize,
    ) -> Self {
        let process_of =
            |shard| roster.host_of(shard) * run.config.topology.processes() / roster.workers;
        let housemates =
            (0..roster.loaders).filter(|&other| process_of(other) == process_of(shard)).count();
        let resources = Resources {
            budget: run.config.budget_of_shard(),
            later_bytes_per_vertex: 0,
            later_bytes_per_replica: 0,
            threads: run.resources.threads.div_ceil(housemates),
            ..run.resources.clone()
        };
        let progress = if shard == 0 { run.progress.clone() } else { Progress::default() };
        Self {
            run: Arc::clone(run),
            plan,
            failure: failure.clone(),
            resources,
            housemates,
            progress,
            started: Instant::now(),
            roster,
        }
    }

    /// The shard that writes the file of each part: the first in the process whose workers would hold it.
    pub fn writers_of_parts(&self) -> Vec<usize> {
        let (roster, parts) = (self.roster, self.run.config.parts);
        let workers_each = roster.workers / self.run.config.topology.processes();
        let first_worker =
            |part| worker_of(part, parts, roster.workers) / workers_each * workers_each;
        Part::all(parts)
            .map(|part| roster.loaders_of(first_worker(part)).start.min(roster.loaders - 1))
            .collect()
    }
}

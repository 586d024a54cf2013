//! Whether a run is on shards, and what they are to do. Worker 0 decides, since it alone knows all the flags.

use serde::{Deserialize, Serialize};
use streamcut_graph::{Error, Result};
use streamcut_operators::{Failure, exchange};
use timely::worker::Worker;

use crate::checkpoint;
use crate::run_context::RunContext;

/// What every shard must know, and need not have been told by its own flags.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// Whether shard 0 has the only reader.
    pub(super) is_dealt: bool,
    /// Whether shard 0 gathers the placed edges, for a job that cannot run on shards.
    pub gathers: bool,
    /// Whether the rows of a job or of the edges, and any of the files that have a row for each vertex, are wanted.
    pub(super) has_output: bool,
    pub(super) has_vertex_files: bool,
    /// Whether those need the replicas of a vertex, and its type of node.
    pub(super) counts_replicas: bool,
    pub(super) has_node_types: bool,
    /// Whether `--split` is wanted.
    pub(super) has_part_files: bool,
    pub(super) keeps_checkpoints: bool,
    pub(super) resumes: bool,
}

impl Plan {
    /// The plan, if the run is on shards. Every worker must call it.
    pub fn agree(run: &RunContext, worker: &mut Worker, failure: &Failure) -> Result<Option<Self>> {
        if run.config.loaders.count == 1 {
            return Ok(None);
        }
        let have_folders =
            exchange(worker, failure, [(0, run.config.checkpoints.folder.is_some())])?;
        let mut plans = Vec::new();
        if worker.index() == 0 {
            let plan = Self::choose(run, !have_folders.contains(&false))?;
            plans.extend((0..worker.peers()).map(|worker| (worker, plan)));
        }
        Ok(exchange(worker, failure, plans)?.pop().flatten())
    }

    fn choose(run: &RunContext, all_have_folders: bool) -> Result<Option<Self>> {
        let (config, checkpoints) = (&run.config, &run.config.checkpoints);
        let has_no_other_way = config.partitioner.is_phased()
            || (checkpoints.folder.is_some() && config.workers_write_parts());
        // A job goes on the way that it began, on however many processes.
        let began_on_shards = checkpoints
            .folder
            .as_deref()
            .filter(|_| checkpoints.resume)
            .and_then(checkpoint::is_latest_in_pieces);
        if !config.can_shard()
            || !(has_no_other_way || began_on_shards.unwrap_or(config.prefers_shards()))
        {
            return Ok(None);
        }
        if checkpoints.folder.is_some() && !all_have_folders {
            let message = "each process writes its own piece of a checkpoint, so all of them need --checkpoint";
            return if has_no_other_way { Err(Error::usage(message)) } else { Ok(None) };
        }
        let gathers = !config.keeps_results_on_shards();
        let places_vertices = config.partitioner.places_vertices();
        let lists_owners = config.output.is_some() && config.job.is_none() && places_vertices;
        Ok(Some(Self {
            is_dealt: run.deals(),
            gathers,
            has_output: config.output.is_some() && !lists_owners && !gathers,
            has_vertex_files: (config.exports.needs_owners() || lists_owners) && !gathers,
            counts_replicas: config.exports.replicas.is_some() || !places_vertices,
            has_node_types: config.exports.dgl_by_class,
            has_part_files: config.exports.split.is_some() && !gathers,
            keeps_checkpoints: checkpoints.folder.is_some(),
            resumes: checkpoints.resume,
        }))
    }

    /// Whether an output of a placement needs the edges.
    pub(super) fn writes_edges(self) -> bool {
        self.gathers || self.has_output || self.has_vertex_files || self.has_part_files
    }
}

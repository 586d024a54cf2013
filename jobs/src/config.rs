//! Everything that says what a job does.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use streamcut_graph::read::ReadOptions;
use streamcut_graph::spill::Scratch;
use streamcut_operators::cluster::Topology;
use streamcut_partitioners::{Imbalance, Machines, Setup, Spec};

use crate::{Exports, Job};

/// The folds, the summaries on their way and the running summary, at about two replicas a vertex.
const SUMMARY_BYTES_PER_VERTEX: u64 = 80;

/// One run of the pipeline.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Files, folders, `-` and generated graphs, read as one stream.
    pub inputs: Vec<PathBuf>,
    /// How to read them.
    pub read: ReadOptions,
    /// The number of parts, k.
    pub parts: usize,
    /// The partitioner.
    pub partitioner: Spec,
    /// The cap on a part's load.
    pub imbalance: Imbalance,
    /// Unequal machines, one part each.
    pub machines: Option<Arc<Machines>>,
    /// The seed of any hashing or random choice.
    pub seed: u64,
    /// What to compute on the parts; without one the result is the placement.
    pub job: Option<&'static Job>,
    /// The edges in a window of the folds; without it there is one window.
    pub fold_every: Option<NonZeroU64>,
    /// Where the result goes.
    pub output: Option<PathBuf>,
    /// Further forms of the placement.
    pub exports: Exports,
    /// Where spill files go, in place of the system's temporary folder.
    pub spill_dir: Option<PathBuf>,
    /// The workers and hosts.
    pub topology: Topology,
}

impl Config {
    /// Every file and folder that the run writes, besides its report.
    pub fn outputs(&self) -> Vec<&Path> {
        let Exports { split, replicas, metis, dgl } = &self.exports;
        let folders = [split, dgl].into_iter().flatten().map(|(folder, _)| folder);
        [&self.output, replicas, metis]
            .into_iter()
            .flatten()
            .chain(folders)
            .map(PathBuf::as_path)
            .collect()
    }

    /// The partitioner's setup, before anything is known of the input.
    pub(crate) fn setup(&self) -> Setup {
        let mut setup = Setup::new(self.parts);
        (setup.imbalance, setup.seed) = (self.imbalance, self.seed);
        (setup.memory, setup.is_memory_stated) =
            (self.read.memory.unwrap_or(setup.memory), self.read.memory.is_some());
        let keeps_vertices = self.job.is_some() || self.exports.needs_owners();
        setup.job_bytes_per_vertex = if keeps_vertices { SUMMARY_BYTES_PER_VERTEX } else { 0 };
        setup.drops_repeats = self.read.simple;
        setup.threads = self.topology.workers;
        setup.machines = self.machines.clone();
        setup.scratch = self.spill_dir.clone().map(Scratch::new).unwrap_or_default();
        setup
    }

    /// What every process of a cluster must agree on. Paths may differ from host to host.
    pub(crate) fn shared_settings(&self) -> Vec<(&'static str, String)> {
        let values = self.partitioner.settings().values().map(|(k, v)| format!(" {k}={v}"));
        vec![
            ("the job", self.job.map_or("partition", |job| job.name).into()),
            ("--parts", self.parts.to_string()),
            (
                "--partitioner",
                values.fold(self.partitioner.method().name.into(), |a: String, b| a + &b),
            ),
            ("--imbalance", self.imbalance.to_string()),
            ("--machines", self.machines.as_deref().map_or("unset".into(), digest)),
            ("--memory", self.setup().memory.to_string()),
            ("--seed", self.seed.to_string()),
            ("--simple", self.read.simple.to_string()),
            ("--fold-every", self.fold_every.map_or("unset".into(), |edges| edges.to_string())),
        ]
    }
}

/// A short stand-in for a value that is too long to show.
fn digest(value: &impl serde::Serialize) -> String {
    let json = serde_json::to_vec(value).expect("settings are plain data");
    format!("#{:016x}", streamcut_graph::random::hash_bytes(&json))
}

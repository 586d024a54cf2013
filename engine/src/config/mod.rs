//! Everything that says what a job does.

mod check;
mod exports;

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use exports::Exports;
use streamcut_graph::read::{IdSpelling, Input, ReadOptions, TimeUnit, Value};
use streamcut_graph::spill::Scratch;
use streamcut_graph::units::Every;
use streamcut_graph::write::{StreamPolicy, WriteOptions};
use streamcut_jobs::{Direction, Job, JobOptions, JobSettings};
use streamcut_operators::cluster::Topology;
use streamcut_partitioners::{EdgeIdentity, Imbalance, LoaderMode, Machines, Setup, Spec};

/// The folds, the summaries on their way and the running summary, at about two replicas a vertex.
const SUMMARY_BYTES_PER_VERTEX: u64 = 80;

/// The length of windows that are stretches of the input, in place of stretches of what was placed.
///
/// The partitioner places all the edges that it holds when such a window closes.
#[derive(Clone, Copy)]
pub(crate) enum TumblingWindow {
    /// So much time, by the edges' own timestamps.
    EventTime(Duration),
    /// So many inserts and deletes.
    Records(NonZeroU64),
}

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
    /// The settings of the job.
    pub options: JobOptions,
    /// The length of a window of the folds; without it there is one window.
    pub fold_every: Option<Every>,
    /// The longest that the partitioner may hold an edge.
    pub max_delay: Option<Duration>,
    /// Where a JSON line goes as each window closes.
    pub windows: Option<PathBuf>,
    /// The folder of checkpoints, and how often to write one.
    pub checkpoints: Option<(PathBuf, Every)>,
    /// Whether to go on from the latest checkpoint.
    pub resume: bool,
    /// The number of partition operators and how they work together, if there are several.
    pub loaders: Option<(usize, LoaderMode)>,
    /// Where the result goes.
    pub output: Option<PathBuf>,
    /// Further forms of the placement.
    pub exports: Exports,
    /// How to treat the outputs that are streams.
    pub streams: StreamPolicy,
    /// Where spill files go, in place of the system's temporary folder.
    pub spill_dir: Option<PathBuf>,
    /// The workers and hosts.
    pub topology: Topology,
}

impl Config {
    /// Whether the job gives results as it goes, and ends well when it is told to stop.
    pub fn is_live(&self) -> bool {
        let (has_socket, has_pipe) = Input::has_streams(&self.inputs);
        has_socket
            || self.read.follow
            || (has_pipe && (self.fold_every.is_some() || self.max_delay.is_some()))
    }

    /// Whether each part's file is written by the worker that holds it, and not by worker 0.
    pub(crate) fn workers_write_parts(&self) -> bool {
        self.exports.split.is_some() && self.loaders.is_some() && self.topology.processes() > 1
    }

    /// Whether those files of the parts are the only output, so that worker 0 need not see the edges.
    pub(crate) fn only_workers_write(&self) -> bool {
        self.workers_write_parts() && self.output.is_none() && !self.exports.needs_owners()
    }

    /// How to read the input for this job.
    pub(crate) fn reading(&self) -> ReadOptions {
        let value = if self.options.deletions {
            Some(Value::Sign)
        } else {
            self.job.and_then(|job| job.weights)
        };
        let follows_directions =
            self.options.directed && self.job.is_some_and(Job::follows_directions);
        let counts_one_way =
            self.options.direction.is_some_and(|direction| direction != Direction::All);
        ReadOptions {
            value,
            is_directed: follows_directions || counts_one_way,
            ..self.read.clone()
        }
    }

    /// The windows, if they are stretches of the input and not of what has been placed.
    pub(crate) fn tumbling_window(&self) -> Option<TumblingWindow> {
        match self.fold_every? {
            Every::Time(length) => {
                self.read.time_column.as_ref().map(|_| TumblingWindow::EventTime(length))
            }
            Every::Edges(records) => {
                self.options.deletions.then_some(TumblingWindow::Records(records))
            }
        }
    }

    /// The windows that the partition operator keeps, and the longest that it holds an edge.
    pub(crate) fn timing(&self) -> (Option<Every>, Option<Duration>) {
        let fold_every = self.fold_every.filter(|_| self.tumbling_window().is_none());
        let implied = if let Some(Every::Time(length)) = fold_every { Some(length) } else { None };
        (
            fold_every,
            self.max_delay
                .or(implied.filter(|_| self.partitioner.is_incremental()))
                .filter(|_| self.is_live()),
        )
    }

    /// Whether the run writes a result, besides its report.
    pub(crate) fn has_outputs(&self) -> bool {
        self.output.is_some()
            || self.windows.is_some()
            || self.exports.split.is_some()
            || self.exports.needs_owners()
    }

    /// How to write the outputs of a run that has this `setup`.
    pub(crate) fn writing(&self, setup: &Setup) -> WriteOptions {
        // Someone is waiting for a live job's rows, and a resumed job adds to what was sent before.
        let may_wait = !self.is_live() && self.checkpoints.is_none();
        let waits_for_success = self.streams.waits_for_success && may_wait;
        WriteOptions {
            scratch: setup.scratch.clone(),
            streams: StreamPolicy { waits_for_success, ..self.streams },
        }
    }

    /// What the job is told of these settings.
    pub(crate) fn job_settings(&self) -> JobSettings {
        JobSettings {
            parts: self.parts,
            seed: self.seed,
            threads: self.topology.workers,
            reports_windows: self.windows.is_some(),
            options: self.options.clone(),
        }
    }

    /// The partitioner's setup, before anything is known of the input.
    pub(crate) fn setup(&self) -> Setup {
        let mut setup = Setup::new(self.parts);
        (setup.imbalance, setup.seed) = (self.imbalance, self.seed);
        (setup.memory, setup.is_memory_stated) =
            (self.read.memory.unwrap_or(setup.memory), self.read.memory.is_some());
        let keeps_vertices = self.job.is_some() || self.exports.needs_owners();
        setup.job_bytes_per_vertex = if keeps_vertices { SUMMARY_BYTES_PER_VERTEX } else { 0 };
        setup.drops_repeats = self.reading().drops_repeats();
        setup.has_weights = self.reading().value.is_some_and(Value::is_weight);
        setup.deletions = self.options.deletions.then(|| EdgeIdentity {
            is_directed: self.options.is_directed(),
            is_simple: self.read.simple,
        });
        setup.is_live = self.is_live();
        if let (true, Some(Every::Edges(edges))) = (setup.is_live, self.fold_every) {
            // Otherwise no window of the folds would close until memory was full.
            setup.preferred_window = Some(edges.get());
        }
        setup.threads = self.topology.workers;
        setup.machines = self.machines.clone();
        setup.scratch = self.spill_dir.clone().map(Scratch::new).unwrap_or_default();
        setup
    }

    /// What every process of a cluster must agree on. Paths may differ from host to host.
    pub(crate) fn shared_settings(&self) -> Vec<(&'static str, String)> {
        let values = self.partitioner.settings().values().map(|(k, v)| format!(" {k}={v}"));
        let options =
            self.options.flags().map(|(flag, value)| (flag, value.unwrap_or("unset".into())));
        let settings = [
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
            ("--fold-every", format!("{:?}", self.fold_every)),
            ("--loaders", format!("{:?}", self.loaders)),
            ("--split with --loaders", self.workers_write_parts().to_string()),
            ("--split as the only output", self.only_workers_write().to_string()),
            ("--two-sided", self.read.is_two_sided().to_string()),
            (
                "--weight-column",
                self.read.value_column.as_ref().map_or("unset".into(), |name| format!("{name:?}")),
            ),
            ("--min-weight", format!("{:?}", self.read.min_weight)),
            ("--id-range", format!("{:?}", self.read.id_range)),
            ("--ids", format!("{:?}", self.read.ids == Some(IdSpelling::Numbers))),
            ("--time-unit", format!("{:?}", self.read.time_unit.unwrap_or(TimeUnit::Seconds))),
            ("--deletions", self.options.deletions.to_string()),
            ("--directed", self.options.directed.to_string()),
        ];
        settings.into_iter().chain(options).collect()
    }
}

/// A short stand-in for a value that is too long to show.
fn digest(value: &impl serde::Serialize) -> String {
    let json = serde_json::to_vec(value).expect("settings are plain data");
    format!("#{:016x}", streamcut_graph::random::hash_bytes(&json))
}

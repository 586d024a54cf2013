//! Everything that says what a run does.

mod agreement;
mod exports;
mod memory;
mod partitioner;
mod shards;
mod workers;

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use exports::Exports;
pub(crate) use partitioner::vertex_default;
use streamcut_graph::read::{Abilities, Inclusion, Origin, ReadOptions, Value};
use streamcut_graph::units::Every;
use streamcut_graph::write::{Output, StreamPolicy, WriteOptions};
use streamcut_jobs::{CustomFold, Dataflow, Direction, Job, JobOptions, JobSettings};
use streamcut_operators::cluster::Topology;
use streamcut_operators::loading::Timing;
use streamcut_partitioners::{
    ChangeRules, Expiry, Imbalance, LoaderMode, Machines, Resources, Setup, Spec, StreamFacts,
};

use crate::classes::ClassFile;

/// One run of the pipeline.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Files, folders, `-`, generated graphs and the user's own sources, read as one stream.
    pub inputs: Vec<Origin>,
    /// How to read them.
    pub read: ReadOptions,
    /// The number of parts, k.
    pub parts: usize,
    /// The partitioner.
    pub partitioner: Spec,
    /// Whether the user has named none, so that the outputs may call for another.
    pub has_default_partitioner: bool,
    /// The classes of vertices, each of which a vertex partitioner spreads evenly.
    pub classes: Vec<ClassFile>,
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
    /// For [`Job::custom`], the user's fold.
    pub custom_fold: Option<CustomFold>,
    /// The length of a window of the folds; without it there is one window.
    pub fold_every: Option<Every>,
    /// The longest that the partitioner may hold an edge.
    pub max_delay: Option<Duration>,
    /// Where a JSON line goes as each window closes.
    pub windows: Option<PathBuf>,
    /// The address at which the job's figures are served while it runs.
    pub metrics: Option<String>,
    /// Whether and how often the state is saved.
    pub checkpoints: Checkpoints,
    /// The instances of the partitioner.
    pub loaders: Loaders,
    /// Where the result goes.
    pub output: Option<Output>,
    /// Further forms of the placement.
    pub exports: Exports,
    /// Where the JSON report goes.
    pub report: Option<PathBuf>,
    /// How to treat the outputs that are streams.
    pub streams: StreamPolicy,
    /// Where spill files go, in place of the system's temporary folder.
    pub spill_dir: Option<PathBuf>,
    /// The workers and hosts.
    pub topology: Topology,
    /// The files that settings were read from, which no output may replace.
    pub settings_files: Vec<PathBuf>,
}

/// The settings of recovery.
#[derive(Clone, Debug, Default)]
pub struct Checkpoints {
    /// Their folder, if any are kept.
    pub folder: Option<PathBuf>,
    /// How often to write one.
    pub every: Option<Every>,
    /// Whether to go on from the latest.
    pub resume: bool,
}

/// The instances of the partitioner, and how they work together.
#[derive(Clone, Copy, Debug)]
pub struct Loaders {
    /// Their number, L.
    pub count: usize,
    /// How much they know of each other.
    pub mode: LoaderMode,
}

impl Default for Loaders {
    fn default() -> Self {
        Self { count: 1, mode: LoaderMode::default() }
    }
}

/// The length of windows that are stretches of the input, in place of stretches of what was placed.
///
/// The partitioner places all the edges that it holds when such a window closes.
#[derive(Clone, Copy)]
pub(crate) enum TumblingWindow {
    /// So much time, by the edges' own timestamps.
    EventTime(Duration),
    /// So many records.
    Records(NonZeroU64),
}

impl Config {
    fn abilities(&self) -> Abilities {
        Origin::abilities_of(&self.inputs, &self.read)
    }

    pub(crate) fn reads_topic(&self) -> bool {
        self.inputs.iter().any(Origin::is_topic)
    }

    /// How long an edge stays, if it leaves by itself.
    pub(crate) fn expiry(&self) -> Option<Expiry> {
        Some(match self.options.expire_after? {
            Every::Edges(records) => Expiry::Records(records),
            Every::Time(stay) if self.read.time_column.is_some() => Expiry::EventTime(stay),
            Every::Time(stay) => Expiry::WallClock(stay),
        })
    }

    /// Whether the job gives results as it goes, and ends well when it is told to stop.
    pub fn is_live(&self) -> bool {
        let abilities = self.abilities();
        let keeps_times =
            self.fold_every.is_some() || self.max_delay.is_some() || self.expiry().is_some();
        !abilities.ends || (!abilities.can_repeat && keeps_times)
    }

    /// Whether one reader must see the whole input, and deal it out to the other loaders.
    pub(crate) fn needs_one_reader(&self) -> bool {
        // Repeats and windows of event time depend on all earlier records. A stated number of edges
        // spares the counting that shares would need, and only a live job can do without it.
        let abilities = self.abilities();
        !abilities.can_split
            || !(abilities.can_repeat || self.is_live())
            || self.read.simple
            || self.read.time_column.is_some()
            || self.read.edges.is_some()
    }

    /// How the job runs, if there is one.
    pub(crate) fn dataflow(&self) -> Option<Dataflow> {
        self.job.map(|job| job.dataflow(&self.options))
    }

    /// Whether each part's file is written by the worker that holds it, and not by worker 0.
    pub(crate) fn workers_write_parts(&self) -> bool {
        self.exports.split.is_some() && self.loaders.count > 1 && self.topology.processes() > 1
    }

    /// Whether those files of the parts are the only output, so that worker 0 need not see the edges.
    pub(crate) fn only_workers_write(&self) -> bool {
        self.workers_write_parts() && self.output.is_none() && !self.exports.needs_owners()
    }

    /// How to read the input for this job.
    pub fn reading(&self) -> ReadOptions {
        let value = if self.options.deletions {
            Some(Value::Sign)
        } else {
            self.read.value.or(self.job.and_then(|job| job.weights))
        };
        let follows_directions =
            self.options.directed && self.job.is_some_and(Job::follows_directions);
        let counts_one_way =
            self.options.direction.is_some_and(|direction| direction != Direction::All);
        let is_directed = follows_directions || counts_one_way;
        let mut options = ReadOptions { value, is_directed, ..self.read.clone() };
        if self.options.edges_can_leave() {
            options.edges_can_leave = true;
            options.forgets_ids = true;
        }
        // A vertex that a record only names would stay for ever.
        if self.options.expire_after.is_some() && options.id_range.is_none() {
            options.isolated.get_or_insert(Inclusion::Drop);
        }
        self.read_for_partitioner(&mut options);
        options
    }

    /// Whether the job reads the edges' weights.
    fn has_weights(&self) -> bool {
        !self.options.edges_can_leave()
            && self.job.and_then(|job| job.weights).is_some_and(Value::is_weight)
    }

    /// The windows, if they are stretches of the input and not of what has been placed.
    pub(crate) fn tumbling_window(&self) -> Option<TumblingWindow> {
        match self.fold_every? {
            Every::Time(length) => {
                self.read.time_column.as_ref().map(|_| TumblingWindow::EventTime(length))
            }
            Every::Edges(records) => {
                // What a window of placed edges covers depends on the batches, which a broker cuts as it likes.
                let must_repeat = self.reads_topic()
                    && self.loaders.count == 1
                    && self.partitioner.is_incremental();
                (self.options.edges_can_leave() || must_repeat)
                    .then_some(TumblingWindow::Records(records))
            }
        }
    }

    /// Whether there are such windows, and the partitioner cannot place its edges as each one closes.
    fn sorts_by_window(&self) -> bool {
        self.tumbling_window().is_some() && !self.partitioner.is_incremental()
    }

    /// The times that the loaders keep, besides those of checkpoints.
    pub(crate) fn timing(&self) -> Timing {
        let fold_every = self.fold_every.filter(|_| self.tumbling_window().is_none());
        let max_delay = match (self.max_delay, fold_every) {
            _ if !self.is_live() => None,
            // An edge that waited longer than a window would miss it.
            (None, Some(Every::Time(length))) if self.partitioner.is_incremental() => Some(length),
            (stated, _) => stated,
        };
        // The job must hear of every edge that is present.
        let flushes_windows = self.options.edges_can_leave();
        Timing { fold_every, flushes_windows, max_delay, checkpoint_every: None }
    }

    /// Whether the run writes a result, besides its report.
    pub(crate) fn has_outputs(&self) -> bool {
        self.output.is_some() || self.windows.is_some() || self.exports.is_any()
    }

    /// How to write the outputs.
    pub(crate) fn writing(&self, resources: &Resources) -> WriteOptions {
        // Someone is waiting for a live job's rows, and a resumed job adds to what was sent before.
        let may_wait = !self.is_live() && self.checkpoints.folder.is_none();
        let waits_for_success = self.streams.waits_for_success && may_wait;
        WriteOptions {
            scratch: resources.scratch.clone(),
            streams: StreamPolicy { waits_for_success, ..self.streams },
            threads: self.encoding_threads(),
        }
    }

    /// What the job is told of these settings.
    pub(crate) fn job_settings(&self, resources: &Resources) -> JobSettings {
        JobSettings {
            parts: self.parts,
            seed: self.seed,
            resources: resources.clone(),
            reports_windows: self.windows.is_some(),
            options: self.options.clone(),
            custom_fold: self.custom_fold.clone(),
        }
    }

    /// The partitioner's setup, before the input has been opened.
    pub(crate) fn setup(&self, resources: &Resources) -> Setup {
        let is_live = self.is_live();
        let mut setup = Setup::new(self.parts);
        setup.imbalance = self.imbalance;
        setup.machines = self.machines.clone();
        setup.seed = self.seed;
        setup.resources = resources.clone();
        setup.stream = StreamFacts {
            is_live,
            preferred_window: match self.fold_every {
                // Otherwise no window of the folds would close until memory was full.
                Some(Every::Edges(edges)) if is_live => Some(edges.get()),
                _ => None,
            },
            has_weights: self.has_weights(),
            weighs_cut: self.weighs_cut(),
            sorts_by_window: self.sorts_by_window(),
            changes: self.options.edges_can_leave().then(|| ChangeRules {
                has_signs: self.options.deletions,
                expiry: self.expiry(),
                is_followed: self.job.is_some(),
                is_directed: self.options.is_directed(),
                is_simple: self.read.simple,
            }),
            ..StreamFacts::default()
        };
        setup
    }
}

//! The things that a user can ask of a run and that not every method or job can give.

use streamcut_jobs::{Dataflow, Model};
use streamcut_partitioners::{LoaderMode, Spec};

use crate::config::{Config, TumblingWindow};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feature {
    Deletions,
    Expiry,
    Loaders,
    Spotlight,
    Machines,
    /// A live job's edges must be placed by some time.
    Deadlines,
    FoldEvery,
    WindowLines,
    Checkpoints,
    StatedEdges,
    /// Each worker of a cluster writes the files of its own parts, and there are no shards to do that.
    PartsOnHosts,
}

pub(super) const FEATURES: [Feature; 11] = [
    Feature::Deletions,
    Feature::Expiry,
    Feature::Loaders,
    Feature::Spotlight,
    Feature::Machines,
    Feature::Deadlines,
    Feature::FoldEvery,
    Feature::WindowLines,
    Feature::Checkpoints,
    Feature::StatedEdges,
    Feature::PartsOnHosts,
];

impl Feature {
    /// How the user asks for it.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Deletions => "--deletions",
            Self::Expiry => "--expire-after",
            Self::Loaders => "--loaders",
            Self::Spotlight => "--loader-mode spotlight",
            Self::Machines => "--machines",
            Self::Deadlines => "--max-delay",
            Self::FoldEvery => "--fold-every",
            Self::WindowLines => "--windows",
            Self::Checkpoints => "--checkpoint",
            Self::StatedEdges => "--edges",
            Self::PartsOnHosts => {
                "--split of a live or windowed run, with --loaders on several hosts"
            }
        }
    }

    pub fn is_asked(self, config: &Config) -> bool {
        let has_event_time = matches!(config.tumbling_window(), Some(TumblingWindow::EventTime(_)));
        match self {
            Self::Deletions => config.options.deletions,
            Self::Expiry => config.options.expire_after.is_some(),
            Self::Loaders => config.loaders.count > 1,
            Self::Spotlight => {
                config.loaders.count > 1 && config.loaders.mode == LoaderMode::Spotlight
            }
            Self::Machines => config.machines.is_some(),
            Self::Deadlines => {
                config.timing().max_delay.is_some() || (has_event_time && config.is_live())
            }
            Self::FoldEvery => config.fold_every.is_some(),
            Self::WindowLines => config.windows.is_some(),
            Self::Checkpoints => config.checkpoints.folder.is_some(),
            Self::StatedEdges => config.read.edges.is_some(),
            Self::PartsOnHosts => config.workers_write_parts() && !config.can_shard(),
        }
    }

    /// What a message says of a method that cannot serve it, and of the `others` that can.
    pub fn refusal(self, others: &str) -> String {
        match self {
            Self::Loaders => format!("needs one loader; {others} can work with several"),
            Self::Spotlight => format!("cannot keep to a loader's own parts; {others} can"),
            Self::Deadlines => format!("cannot keep to times; {others} can"),
            _ => format!("cannot serve {}; {others} can", self.flag()),
        }
    }

    /// Why `spec` cannot serve it, as what follows the method's name.
    pub fn why_not_method(self, spec: &Spec) -> Option<&'static str> {
        match self {
            Self::Deletions | Self::Expiry => spec.why_no_deletions(),
            Self::Loaders => spec.why_one_loader(),
            Self::Spotlight => spec.why_one_loader().or(spec.why_no_spotlight()),
            Self::Machines => spec.why_no_machines(),
            Self::Deadlines if !spec.is_incremental() => {
                Some("needs the whole input before it places an edge")
            }
            _ => None,
        }
    }

    /// Why a job that has this `dataflow` cannot serve it, as what follows the job's name.
    pub fn why_not_job(self, dataflow: Dataflow) -> Option<&'static str> {
        match (self, dataflow.model) {
            (Self::FoldEvery | Self::WindowLines | Self::Checkpoints, Model::Iterate) => {
                Some("runs once the input has ended")
            }
            (Self::Deletions | Self::Expiry, Model::Fold | Model::Gather | Model::Iterate) => {
                Some("cannot take an edge back")
            }
            _ => None,
        }
    }

    /// Why it cannot go with the `other`, whatever the method and the job.
    pub fn why_not_with(self, other: Self) -> Option<&'static str> {
        match (self, other) {
            (Self::Deletions | Self::Expiry, Self::StatedEdges) => {
                Some("the number of edges keeps changing")
            }
            (Self::Loaders, Self::Deletions) => {
                Some("a delete must reach the loader that placed its edge")
            }
            (Self::Loaders, Self::Expiry) => {
                Some("one loader must know when a vertex has lost its last edge")
            }
            (Self::Checkpoints, Self::PartsOnHosts) => {
                Some("only process 0 keeps the edges that were placed before a checkpoint")
            }
            _ => None,
        }
    }
}

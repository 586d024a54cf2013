//! What a job is: a name, the columns of its result, and a dataflow on the parts.

use std::fmt;
use std::sync::Arc;

use streamcut_graph::Result;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{self, Isolated};
use streamcut_graph::shard::{Peers, Residents};
use streamcut_graph::write::{Column, TableWriter};
use streamcut_operators::{Failure, Routed, Time};
use streamcut_partitioners::Resources;
use streamcut_partitioners::sharded::EdgeStash;
use timely::dataflow::Stream;

use crate::options::JobOptions;
use crate::running::{Conclusion, Running};

/// Builds a job's part of the dataflow, on every worker, from the edges routed there.
pub(crate) type Build = fn(Stream<'_, Time, Routed>, Context) -> Box<dyn Running>;

type BuildCustom = dyn Fn(Stream<'_, Time, Routed>, Context) -> Box<dyn Running> + Send + Sync;

/// Builds the user's fold on a worker. The stream has the ids too, as [`Routed::Ids`].
#[derive(Clone)]
pub struct CustomFold(pub Arc<BuildCustom>);

impl fmt::Debug for CustomFold {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("CustomFold")
    }
}

/// A job's entry in the registry.
#[derive(Debug)]
pub struct Job {
    /// Its name on the command line.
    pub name: &'static str,
    /// One line for the user.
    pub about: &'static str,
    /// The header of its output.
    pub columns: &'static [Column],
    /// The flags of [`JobOptions`] that it takes.
    pub(crate) flags: &'static [&'static str],
    /// The weights that it reads.
    pub weights: Option<read::Value>,
    /// If it does not follow directions, what to tell a user who passes `--directed`.
    pub if_directed: Option<&'static str>,
    /// How it runs with these options.
    pub(crate) dataflow: fn(&JobOptions) -> Dataflow,
}

/// For [`Job::if_directed`], where there is no more to say.
pub(crate) const IGNORES_DIRECTIONS: Option<&str> =
    Some("treats every edge as undirected; leave out --directed");

impl Job {
    /// How it runs with these `options`.
    pub fn dataflow(&self, options: &JobOptions) -> Dataflow {
        (self.dataflow)(options)
    }

    /// Whether `--directed` changes its answer.
    pub fn follows_directions(&self) -> bool {
        self.if_directed.is_none()
    }

    /// Whether it can keep its answer up to date as edges are deleted.
    pub fn serves_deletions(&self) -> bool {
        let options = JobOptions { deletions: true, ..JobOptions::default() };
        self.dataflow(&options).model == Model::Change
    }
}

/// The ways in which a job can run on the parts. `models/` has a module for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// A fold in each part and a reduce, window by window.
    Fold,
    /// All the edges of each window go to worker 0.
    Gather,
    /// Rounds of exchange among the replicas, once all edges are in their parts.
    Iterate,
    /// An answer that is kept up to date as edges come and go.
    Change,
}

impl Model {
    /// The memory that the budget plans for each vertex of a job that runs this way.
    pub fn bytes_per_vertex(self) -> u64 {
        match self {
            // The folds, the summaries on their way and the running summary, at about two replicas
            // a vertex. Folds that would need more go on on disk.
            Self::Fold | Self::Iterate | Self::Change => 80,
            // One array of two words a vertex, and the order of the rows.
            Self::Gather => 24,
        }
    }
}

/// Whether a job's memory grows with the edges, and what `--memory` then means for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeptEdges {
    /// It keeps only something for each vertex.
    None,
    /// It keeps edges in a share of the budget, and spills or fails if they do not fit.
    WithinBudget,
    /// It must have them all in memory. If that exceeds the budget, the run gives a warning.
    Exempt,
}

/// A job's dataflow, and what the engine must know of it.
#[derive(Clone, Copy, Debug)]
pub struct Dataflow {
    /// How it runs.
    pub model: Model,
    /// What it keeps of the edges.
    pub kept_edges: KeptEdges,
    /// Whether every worker needs the ids of the vertices, and not only their numbers.
    pub reads_ids: bool,
    build: Build,
    on_shards: Option<RunOnShard>,
    /// Whether its report may depend on how the vertices are numbered, so that it must run on shards
    /// in one process too if it is to be the same everywhere.
    pub depends_on_numbering: bool,
}

/// Runs a job on one shard, once the edges have their parts.
type RunOnShard = fn(OnShard) -> Result<Conclusion>;

impl Dataflow {
    pub(crate) fn new(model: Model, build: Build) -> Self {
        let kept_edges = match model {
            Model::Fold => KeptEdges::None,
            Model::Gather => KeptEdges::WithinBudget,
            Model::Iterate | Model::Change => KeptEdges::Exempt,
        };
        Self {
            model,
            kept_edges,
            reads_ids: false,
            build,
            on_shards: None,
            depends_on_numbering: false,
        }
    }

    pub(crate) fn keeping(self, kept_edges: KeptEdges) -> Self {
        Self { kept_edges, ..self }
    }

    pub(crate) fn or_on_shards(self, run: RunOnShard) -> Self {
        Self { on_shards: Some(run), ..self }
    }

    /// Whether it can keep its result at the homes of the vertices, if there is one window.
    pub fn runs_on_shards(self) -> bool {
        self.on_shards.is_some()
    }

    /// Runs it on one `shard`, as every shard must. The conclusion of shard 0 is that of the job.
    pub fn run_on(self, shard: OnShard) -> Result<Conclusion> {
        self.on_shards.expect("the engine has asked whether it runs on shards")(shard)
    }

    /// Adds the job to this worker's dataflow, as the consumer of the `edges` routed there.
    pub fn build(self, edges: Stream<'_, Time, Routed>, context: Context) -> Box<dyn Running> {
        (self.build)(edges, context)
    }
}

/// The settings of a run that a job may depend on.
#[derive(Clone, Debug)]
pub struct JobSettings {
    /// The number of parts, k.
    pub parts: usize,
    /// The seed of any random choice.
    pub seed: u64,
    /// The memory and the disk, and the threads that worker 0 may use for work that it does alone.
    pub resources: Resources,
    /// Whether someone will ask for the result of each window.
    pub reports_windows: bool,
    /// What the user has said about the job.
    pub options: JobOptions,
    /// For [`Job::custom`], the fold.
    pub custom_fold: Option<CustomFold>,
}

/// What a job's dataflow is built with.
pub struct Context<'a> {
    /// The settings of the run.
    pub settings: &'a JobSettings,
    /// Where an error inside the dataflow is raised.
    pub failure: &'a Failure,
    /// On worker 0, the ids of the vertices so far.
    pub names: SharedNames,
    /// On worker 0, once the input has ended, the vertices that have no edge.
    pub isolated: Box<dyn Fn() -> Isolated>,
}

/// What a job runs with on one shard.
pub struct OnShard<'a> {
    /// The settings of the run.
    pub settings: &'a JobSettings,
    /// The other shards.
    pub peers: &'a mut Peers,
    /// The edges that this shard's loader has placed, in any parts.
    pub edges: EdgeStash,
    /// The vertices that are at home here. If rows are wanted, the isolated ones are listed too.
    pub residents: &'a Residents,
    /// Whether the user wants the rows.
    pub wants_rows: bool,
    /// On shard 0, where they go.
    pub table: Option<&'a mut TableWriter>,
}

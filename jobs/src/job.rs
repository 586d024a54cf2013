//! What a job is: a name, the columns of its result, and a dataflow on the parts.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{self, Isolated};
use streamcut_graph::write::Column;
use streamcut_operators::{Failure, Routed, Time};
use timely::dataflow::Stream;

use crate::options::JobOptions;
use crate::running::Running;

/// Builds a job's part of the dataflow, on every worker, from the edges routed there.
pub(crate) type Build = fn(Stream<'_, Time, Routed>, Context) -> Box<dyn Running>;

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
    pub(crate) model: Model,
}

/// How a job runs on the parts, with the function that builds its dataflow.
#[derive(Debug)]
pub(crate) enum Model {
    /// A fold in each part and a reduce, window by window.
    Fold(Build),
    /// A fold as above, and a second dataflow that takes its place on a stream with deletions.
    FoldOrChange(Build, Build),
    /// Rounds of exchange among the replicas, once all edges are in their parts.
    Iterate(Build),
}

impl Job {
    /// Whether it works in rounds after the input has ended, and so has no windows or checkpoints.
    pub fn iterates(&self) -> bool {
        matches!(self.model, Model::Iterate(_))
    }

    /// Whether `--directed` changes its answer. Only values that travel along edges have a direction.
    pub fn follows_directions(&self) -> bool {
        self.iterates()
    }

    pub(crate) fn serves_deletions(&self) -> bool {
        matches!(self.model, Model::FoldOrChange(..))
    }

    /// Adds the job to this worker's dataflow, as the consumer of the `edges` routed there.
    pub fn build(&self, edges: Stream<'_, Time, Routed>, context: Context) -> Box<dyn Running> {
        let build = match self.model {
            Model::FoldOrChange(_, change) if context.settings.options.deletions => change,
            Model::Fold(build) | Model::FoldOrChange(build, _) | Model::Iterate(build) => build,
        };
        build(edges, context)
    }
}

/// The settings of a run that a job may depend on.
#[derive(Clone, Debug)]
pub struct JobSettings {
    /// The number of parts, k.
    pub parts: usize,
    /// The seed of any random choice.
    pub seed: u64,
    /// The threads that worker 0 may use for work that it does alone.
    pub threads: usize,
    /// Whether someone will ask for the result of each window.
    pub reports_windows: bool,
    /// What the user has said about the job.
    pub options: JobOptions,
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

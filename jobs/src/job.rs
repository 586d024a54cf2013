//! What a job is: a dataflow on the parts, and an answer read off it at the end.

use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::read::{self, Isolated};
use streamcut_graph::write::{Cell, Column, TableWriter};
use streamcut_graph::{Error, Result, Vertex};
use streamcut_operators::{Failure, Routed, Time};
use timely::dataflow::Stream;

use crate::findings::Findings;
use crate::folding::Summaries;
use crate::report::{Rounds, State};
use crate::{Config, JOBS};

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
    pub(crate) columns: &'static [Column],
    /// The flags of [`JobOptions`](crate::JobOptions) that it takes.
    pub(crate) flags: &'static [&'static str],
    /// The weights that it reads.
    pub(crate) weights: Option<read::Value>,
    pub(crate) plan: Plan,
}

/// How a job computes.
#[derive(Debug)]
pub(crate) enum Plan {
    /// A fold in each part and a reduce, window by window.
    Fold(Build),
    /// The same or, second, a dataflow for a stream with deletions.
    FoldOrChange(Build, Build),
    /// Rounds of exchange among the replicas, once all edges are in their parts.
    Rounds(Build),
}

impl Job {
    /// The job called `name`.
    pub fn named(name: &str) -> Result<&'static Self> {
        JOBS.iter().find(|job| job.name == name).ok_or_else(|| {
            Error::usage(format!("no job {name:?}; there are {}", Self::list(|_| true)))
        })
    }

    /// The names of the jobs that are `wanted`.
    pub(crate) fn list(wanted: impl Fn(&Self) -> bool) -> String {
        JOBS.iter().filter(|job| wanted(job)).map(|job| job.name).collect::<Vec<_>>().join(", ")
    }

    /// Whether `--directed` changes its answer.
    pub(crate) fn follows_directions(&self) -> bool {
        matches!(self.plan, Plan::Rounds(_))
    }

    pub(crate) fn serves_deletions(&self) -> bool {
        matches!(self.plan, Plan::FoldOrChange(..))
    }

    pub(crate) fn build(
        &self,
        edges: Stream<'_, Time, Routed>,
        context: Context,
    ) -> Box<dyn Running> {
        match self.plan {
            Plan::FoldOrChange(_, build) if context.config.options.deletions => {
                build(edges, context)
            }
            Plan::Fold(build) | Plan::FoldOrChange(build, _) | Plan::Rounds(build) => {
                build(edges, context)
            }
        }
    }
}

/// What a job's dataflow is built with.
pub(crate) struct Context<'a> {
    pub config: &'a Config,
    pub failure: &'a Failure,
    /// On worker 0, the ids of the vertices so far.
    pub names: SharedNames,
    /// On worker 0, once the input has ended, the vertices that have no edge.
    pub isolated: Box<dyn Fn() -> Isolated>,
}

/// What a job has at hand when it gives its answer.
pub(crate) struct Ending<'a> {
    /// The ids of the vertices that have had an edge, and then of the isolated ones.
    pub names: &'a Names,
    /// The number of vertices that the input declares and no edge touches.
    pub isolated: u64,
    /// Where the rows go, if the user wants them.
    pub table: Option<&'a mut TableWriter>,
}

impl Ending<'_> {
    /// The vertices that an output lists, by rising id. One whose edges were all deleted is gone.
    pub fn listed(&self, has_edge: impl Fn(Vertex) -> bool) -> Vec<Vertex> {
        let mut vertices = self.names.sorted();
        vertices.retain(|&vertex| self.isolated > 0 || has_edge(vertex));
        vertices
    }

    /// Writes `vertex value` for each vertex, with `otherwise` for one that has no edge.
    pub fn write_values(
        self,
        value: impl Fn(Vertex) -> Option<Cell<'static>>,
        otherwise: impl Fn(Vertex) -> Cell<'static>,
    ) -> Result<()> {
        let listed = self.table.as_ref().map(|_| self.listed(|vertex| value(vertex).is_some()));
        let Some((table, listed)) = self.table.zip(listed) else { return Ok(()) };
        listed.into_iter().try_for_each(|vertex| {
            table.row(&[
                Cell::Id(self.names.get(vertex)),
                value(vertex).unwrap_or_else(|| otherwise(vertex)),
            ])
        })
    }
}

/// What can be said when a window closes.
pub(crate) struct Interim {
    /// The size of the running summary.
    pub entries: usize,
    pub result: Findings,
    /// With deletions, each vertex whose value is new, and null for one that has gone.
    pub changed: Option<Findings>,
}

/// A job's part of the report.
pub(crate) struct Conclusion {
    pub state: State,
    pub rounds: Option<Rounds>,
    pub result: Findings,
}

/// A job's dataflow, as worker 0 sees it. Only a fold has checkpoints.
pub(crate) trait Running {
    /// The next closed window that has not been asked for.
    fn next_window(&mut self) -> Option<Interim> {
        None
    }

    /// The state at a mark in `window`, once all of it has arrived.
    fn save(&mut self, _window: u64) -> Option<Summaries> {
        None
    }

    /// Takes up a saved state, and gives what must go to the folds.
    fn restore(&mut self, _saved: Summaries) -> Vec<Routed> {
        Vec::new()
    }

    /// The answer, once the dataflow has ended.
    fn conclude(&mut self, ending: Ending) -> Result<Conclusion>;
}

//! What a job is: a dataflow on the parts, and an answer read off it at the end.

use serde_json::{Map, Value};
use streamcut_graph::ids::Names;
use streamcut_graph::write::{Column, TableWriter};
use streamcut_graph::{Error, Result};
use streamcut_operators::{Fold, Reduce, Routed, Summary, Time};
use timely::dataflow::Stream;

use crate::report::State;
use crate::{Config, JOBS};

/// A job's entry in the registry.
#[derive(Debug)]
pub struct Job {
    /// Its name on the command line.
    pub name: &'static str,
    /// One line for the user.
    pub about: &'static str,
    /// The header of its output.
    pub(crate) columns: &'static [Column],
    /// Builds its part of the dataflow, on every worker, from the edges routed there.
    pub(crate) build: fn(Stream<'_, Time, Routed>, &Config) -> Conclusion,
}

impl Job {
    /// The job called `name`.
    pub fn named(name: &str) -> Result<&'static Self> {
        JOBS.iter().find(|job| job.name == name).ok_or_else(|| {
            let names: Vec<_> = JOBS.iter().map(|job| job.name).collect();
            Error::usage(format!("no job {name:?}; there are {}", names.join(", ")))
        })
    }
}

/// What a job has at hand when it gives its answer.
pub(crate) struct Ending<'a> {
    /// The ids of the vertices that have an edge, and then of the isolated ones.
    pub names: &'a Names,
    /// The number of vertices with no edge.
    pub isolated: u64,
    /// Where the rows go, if the user wants them.
    pub table: Option<&'a mut TableWriter>,
}

/// The `result` of a report.
pub(crate) type Findings = Map<String, Value>;

/// Called on worker 0 when the dataflow has ended.
pub(crate) type Conclusion = Box<dyn FnOnce(Ending) -> Result<(State, Findings)>>;

/// A summary that holds a job's answer once all edges are in it.
pub(crate) trait Answer: Summary {
    fn answer(&mut self, ending: Ending) -> Result<Findings>;
}

/// The dataflow of a job that is a fold in each part and a reduce.
pub(crate) fn fold_and_reduce<A: Answer>(
    edges: Stream<'_, Time, Routed>,
    parts: usize,
    empty: A,
) -> Conclusion {
    let reduced = edges.fold(parts, empty.clone()).reduce(parts, empty);
    Box::new(move |ending| {
        let mut reduced = reduced.borrow_mut();
        let state = State::new(reduced.size, reduced.windows, parts, reduced.convergence());
        Ok((state, reduced.summary.answer(ending)?))
    })
}

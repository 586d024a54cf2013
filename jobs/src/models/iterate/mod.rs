//! The frame of a job that iterates on the vertex cut, as PowerGraph does.
//!
//! Edges stay in their parts. Of a vertex's replicas one is its *owner*, and the others are
//! *mirrors*. In a round, owners send their values to their mirrors, each part carries them along
//! its edges, and mirrors send what they gathered back. Those values are all that leaves a part.

mod layout;
mod packet;
mod worker;

use std::cell::RefCell;
use std::rc::Rc;

pub(crate) use packet::Graph;
use streamcut_graph::ids::{Id, Names};
use streamcut_graph::read::Isolated;
use streamcut_graph::write::Cell;
use streamcut_graph::{Error, Result, Vertex};
use streamcut_operators::{History, Routed, Supersteps, Time};
use timely::dataflow::Stream;
use worker::RoundsWorker;

use crate::findings::Findings;
use crate::job::Context;
use crate::measures::{AggregateState, Rounds};
use crate::running::{Conclusion, ResultRows, Running};

/// What the vertices compute, on values of 64 bits.
pub(crate) trait Program: 'static {
    /// Whether every vertex takes part in every round, each time from nothing.
    ///
    /// Otherwise only those whose value changed do, what is gathered is kept, and the job has a source.
    const IS_DENSE: bool;
    /// What a vertex has gathered when nothing has come.
    const NOTHING: u64;

    /// The first value of `vertex` or, without one, of the vertices that have no edge.
    fn initial(graph: &Graph, vertex: Option<Vertex>) -> u64;

    /// What a vertex with so many edges out, at least one, puts on each.
    fn offer(value: u64, degree: u64) -> u64;

    /// What arrives at the far end of an edge.
    fn along(offer: u64, weight: f64) -> u64;

    /// Joins two arrivals. It must not depend on their order.
    fn combine(left: u64, right: u64) -> u64;

    /// The next value. In a dense job, `stranded` is the sum of the values that had no edge out.
    fn apply(&self, graph: &Graph, gathered: u64, stranded: u64) -> u64;

    fn cell(value: u64) -> Cell<'static>;

    fn findings(outcome: &Outcome, names: &Names) -> Findings;
}

/// What worker 0 has at the end.
#[derive(Default)]
pub(crate) struct Outcome {
    /// The value of each vertex that has an edge, and of those that have none.
    pub values: Vec<u64>,
    lone: u64,
    /// The sum of the changes in the last round of a dense job.
    pub change: u64,
    /// The id of the source.
    pub source: Option<String>,
    history: History,
    rounds: Rounds,
}

/// The dataflow of `program`, for at most so many `rounds`.
pub(crate) fn iterate<P: Program>(
    edges: Stream<'_, Time, Routed>,
    context: Context,
    program: P,
    rounds: u64,
) -> Box<dyn Running> {
    let Context { settings, failure, names, isolated } = context;
    let (scope, source) = (edges.scope(), settings.options.source.clone());
    let survey =
        Box::new(move || survey(&names.read(), &isolated(), source.as_deref(), P::IS_DENSE));
    let worker = Rc::new(RefCell::new(RoundsWorker::new(
        program,
        rounds,
        settings,
        scope.index(),
        scope.peers(),
        survey,
    )));
    edges.supersteps(Rc::clone(&worker), failure);
    Box::new(Iterating { worker, parts: settings.parts })
}

/// The size of the graph, and its source with that one's id: as `asked`, or else the smallest.
fn survey(
    names: &Names,
    isolated: &Isolated,
    asked: Option<&str>,
    is_dense: bool,
) -> Result<(Graph, Option<String>)> {
    let mut graph = Graph {
        vertices: names.len() as u64 + isolated.count(),
        isolated: isolated.count(),
        source: None,
    };
    let Some(asked) = asked else {
        graph.source = (!is_dense).then(|| names.smallest()).flatten();
        return Ok((graph, graph.source.map(|source| names.get(source).to_string())));
    };
    let (is_two_sided, mut scratch) =
        (names.iter().next().is_some_and(|id| id.sided().0.is_some()), Vec::new());
    let wanted = Id::typed(asked, is_two_sided, &mut scratch);
    graph.source = names.iter().position(|id| id == wanted).map(|at| Vertex(at as u32));
    if graph.source.is_none() && !isolated.has(wanted) {
        return Err(Error::failed(format!("--source {asked:?} is not a vertex of the input")));
    }
    Ok((graph, Some(wanted.to_string())))
}

struct Iterating<P> {
    worker: Rc<RefCell<RoundsWorker<P>>>,
    parts: usize,
}

impl<P: Program> Running for Iterating<P> {
    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let (outcome, names) = (std::mem::take(&mut self.worker.borrow_mut().outcome), rows.names);
        let is_source = |vertex| {
            outcome.source.as_ref().is_some_and(|source| *source == names.get(vertex).to_string())
        };
        rows.write_values(
            |vertex| outcome.values.get(vertex.index()).copied().map(P::cell),
            |vertex| P::cell(if is_source(vertex) { 0 } else { outcome.lone }),
        )?;
        Ok(Conclusion {
            state: AggregateState::new(&outcome.history, outcome.values.len(), self.parts),
            result: P::findings(&outcome, names),
            rounds: Some(outcome.rounds),
        })
    }
}

//! The frame of a job that iterates on the vertex cut, as PowerGraph does.
//!
//! Edges stay in their parts. Of a vertex's replicas one is its *owner*, and the others are
//! *mirrors*. In a round, owners send their values to their mirrors, each part carries them along
//! its edges, and mirrors send what they gathered back. Those values are all that leaves a part.

mod layout;
mod numbering;
mod packet;
mod program;
mod worker;

use std::cell::RefCell;
use std::rc::Rc;

pub(crate) use packet::Graph;
pub(crate) use program::{Outcome, Program};
use streamcut_graph::ids::{Id, Names};
use streamcut_graph::read::Isolated;
use streamcut_graph::{Error, Result, Vertex};
use streamcut_operators::{Routed, Supersteps, Time};
use timely::dataflow::Stream;
use worker::RoundsWorker;

use crate::job::Context;
use crate::measures::AggregateState;
use crate::running::{Conclusion, ResultRows, Running};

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

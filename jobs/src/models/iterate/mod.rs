//! The frame of a job that iterates on the vertex cut, as PowerGraph does.
//!
//! Edges stay in their parts. Of a vertex's replicas one is its *owner*, and the others are
//! *mirrors*. In a round, owners send their values to their mirrors, each part carries them along
//! its edges, and mirrors send what they gathered back. Those values are all that leaves a part.

mod layout;
mod numbering;
mod packet;
mod program;
mod sharded;
mod source;
mod worker;

use std::cell::RefCell;
use std::rc::Rc;

pub(crate) use packet::Graph;
use packet::Packet;
pub(crate) use program::{IdOrder, Outcome, Program};
pub(crate) use sharded::iterate_on_shards;
use streamcut_graph::Result;
use streamcut_graph::ids::Id;
use streamcut_operators::{Routed, Stepper, Supersteps, Time};
use streamcut_partitioners::Placed;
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
    let survey = Box::new(move || {
        source::survey(&names.read(), &isolated(), source.as_deref(), P::IS_DENSE)
    });
    let rounds = RoundsWorker::new(program, rounds, settings, scope.index(), scope.peers(), true);
    let worker = Rc::new(RefCell::new(Surveying { rounds, survey, is_first: scope.index() == 0 }));
    edges.supersteps(Rc::clone(&worker), failure);
    Box::new(Iterating { worker, parts: settings.parts })
}

/// Gives the graph, and the id of its source.
type Survey = Box<dyn Fn() -> Result<(Graph, Option<String>)>>;

/// A worker that, if it is the first, surveys the graph once the input has ended.
struct Surveying<P> {
    rounds: RoundsWorker<P>,
    survey: Survey,
    is_first: bool,
}

impl<P: Program> Stepper for Surveying<P> {
    type Packet = Packet;

    fn collect(&mut self, placed: &Placed) {
        self.rounds.collect(placed);
    }

    fn step(&mut self, inbox: Vec<Packet>) -> Result<Vec<Packet>> {
        if self.is_first && self.rounds.is_collecting() {
            (self.rounds.graph, self.rounds.outcome.source) = (self.survey)()?;
        }
        self.rounds.step(inbox)
    }
}

struct Iterating<P> {
    worker: Rc<RefCell<Surveying<P>>>,
    parts: usize,
}

impl<P: Program> Running for Iterating<P> {
    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let (outcome, names) =
            (std::mem::take(&mut self.worker.borrow_mut().rounds.outcome), rows.names);
        let is_source = |vertex| {
            outcome.source.as_ref().is_some_and(|source| *source == names.get(vertex).to_string())
        };
        rows.write_values(
            |vertex| outcome.values.get(vertex.index()).copied().map(P::cell),
            |vertex| P::cell(if is_source(vertex) { 0 } else { outcome.lone }),
        )?;
        let order = |left: Id, right: Id| left.compare(right, names.has_non_integer());
        Ok(Conclusion {
            state: AggregateState::new(&outcome.history, outcome.values.len(), self.parts),
            result: P::findings(&outcome, vec![P::digest(&outcome.values, names, &order)], &order),
            rounds: Some(outcome.rounds),
        })
    }
}

//! Routing: each placed edge goes to the worker that holds its part.

use streamcut_graph::Part;
use timely::communication::Push;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{DistributorPact, ParallelizationContract, Pipeline};
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{Message, Stamp};
use timely::dataflow::operators::Operator;

use crate::{Routed, Throttle, Time};

/// The worker that holds `part`. Neighbouring parts share one, so most merges stay local.
pub fn worker_of(part: Part, parts: usize, workers: usize) -> usize {
    part.index() * workers / parts
}

/// Delivers placed edges, and tells the [`Throttle`] when they have arrived.
pub trait Route: Sized {
    /// Sends each edge to the worker that holds its part.
    fn route(self, parts: usize, throttle: &Throttle) -> Self;

    /// Leaves the edges on this worker, in the order in which they were placed.
    fn keep_local(self, throttle: &Throttle) -> Self;
}

impl Route for Stream<'_, Time, Routed> {
    fn route(self, parts: usize, throttle: &Throttle) -> Self {
        let by_part = move |workers| ByPart {
            holders: Part::all(parts).map(|part| worker_of(part, parts, workers) as u32).collect(),
        };
        deliver(self, DistributorPact(by_part), throttle)
    }

    fn keep_local(self, throttle: &Throttle) -> Self {
        deliver(self, Pipeline, throttle)
    }
}

fn deliver<'scope>(
    placed: Stream<'scope, Time, Routed>,
    pact: impl ParallelizationContract<Time, Routed>,
    throttle: &Throttle,
) -> Stream<'scope, Time, Routed> {
    let throttle = throttle.clone();
    placed.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(pact, "Route", |_, _| {
        move |(input, frontier), output| {
            input.for_each(|time, batch| output.session(&time).give_container(batch));
            throttle.received(frontier);
        }
    })
}

struct ByPart {
    holders: Vec<u32>,
}

impl Distributor<Routed> for ByPart {
    fn partition<T: Clone, P: Push<Message<T, Routed>>>(
        &mut self,
        batch: &mut Routed,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let shares = batch.0.split(pushers.len(), |part| self.holders[part.index()] as usize);
        for (share, pusher) in shares.into_iter().zip(pushers) {
            if !share.is_empty() {
                Message::push_at(&mut Routed(share), stamp.clone(), pusher);
            }
        }
    }

    fn flush<T: Clone, P: Push<Message<T, Routed>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}

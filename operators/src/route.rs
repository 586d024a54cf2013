//! Routing: each placed edge goes to the worker that holds its part.

use std::collections::BTreeMap;

use streamcut_graph::Part;
use timely::communication::Push;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::DistributorPact;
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
    /// Sends each edge to the worker that holds its part; with one part, all go to worker 0.
    ///
    /// If there are `several` senders, their batches are put in the order of their times.
    fn route(self, parts: usize, several: bool, throttle: &Throttle) -> Self;
}

impl Route for Stream<'_, Time, Routed> {
    fn route(self, parts: usize, several: bool, throttle: &Throttle) -> Self {
        let pact = DistributorPact(move |workers| ByPart {
            workers,
            holders: Part::all(parts).map(|part| worker_of(part, parts, workers) as u32).collect(),
        });
        let throttle = throttle.clone();
        self.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(pact, "Route", |_, _| {
            let mut early = BTreeMap::new();
            move |(input, frontier), output| {
                input.for_each(|time, batch| match time.retain_least(0).filter(|_| several) {
                    Some(time) => {
                        early.insert(*time.time(), (time, std::mem::take(batch)));
                    }
                    None => output.session(&time).give_container(batch),
                });
                while let Some(due) =
                    early.first_entry().filter(|due| !frontier.less_than(due.key()))
                {
                    let (time, mut batch) = due.remove();
                    output.session(&time).give_container(&mut batch);
                }
                throttle.received(frontier);
            }
        })
    }
}

struct ByPart {
    workers: usize,
    holders: Vec<u32>,
}

impl Distributor<Routed> for ByPart {
    fn partition<T: Clone, P: Push<Message<T, Routed>>>(
        &mut self,
        batch: &mut Routed,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let mut send = |mut message, worker: usize| {
            Message::push_at(&mut message, stamp.clone(), &mut pushers[worker])
        };
        let holder = |part: Part| self.holders[part.index()] as usize;
        match std::mem::take(batch) {
            Routed::Edges(placed) if self.holders.len() == 1 => send(Routed::Edges(placed), 0),
            Routed::Edges(placed) => {
                let shares = placed.split(self.workers, holder).into_iter().enumerate();
                for (worker, share) in shares.filter(|(_, share)| !share.is_empty()) {
                    send(Routed::Edges(share), worker);
                }
            }
            for_all @ (Routed::Mark | Routed::Ids(_)) => {
                for worker in 0..self.workers {
                    send(for_all.clone(), worker);
                }
            }
            Routed::Restore(part, words) => send(Routed::Restore(part, words), holder(part)),
        }
    }

    fn flush<T: Clone, P: Push<Message<T, Routed>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}

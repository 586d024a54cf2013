//! What the routed edges flow into: a job, or the writer of the placement.

use std::cell::Cell;
use std::rc::Rc;

use crossbeam_channel::{Sender, bounded};
use streamcut_jobs::Running;
use streamcut_operators::{Routed, Time};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;

use crate::checkpoint::journal::Mark;
use crate::placement::Order;

pub(super) enum Flow {
    Job(Box<dyn Running>),
    /// The writer of the placement, with how far it had come at the latest mark.
    Placement(Rc<Cell<Option<Mark>>>),
}

impl Flow {
    /// Hands the `routed` edges to the writer, if there is one to take `orders`.
    pub fn writing(routed: Stream<'_, Time, Routed>, orders: Option<Sender<Order>>) -> Self {
        let marked = Rc::new(Cell::new(None));
        let latest = Rc::clone(&marked);
        let give = move |order| {
            if let Some(orders) = &orders {
                // A writer that has gone has raised its error.
                let _ = orders.send(order);
            }
        };
        routed.sink(Pipeline, "Write", move |(input, _)| {
            input.for_each(|_, message| match std::mem::take(message) {
                Routed::Edges(batch) => give(Order::Write(batch)),
                Routed::Restore(..) => give(Order::Replay),
                Routed::Mark => {
                    let (reply, answer) = bounded(1);
                    give(Order::Mark(reply));
                    latest.set(Some(answer.recv().unwrap_or_default()));
                }
                Routed::Ids(_) => {}
            });
        });
        Self::Placement(marked)
    }
}

//! A loop in which the workers take turns to compute and to exchange, once the edges have arrived.

use std::cell::RefCell;
use std::rc::Rc;

use streamcut_graph::Result;
use streamcut_partitioners::Placed;
use timely::ExchangeData;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{ConnectLoop, Feedback};

use crate::{Failure, Routed, Time};

/// One worker's side of the loop.
pub trait Stepper: 'static {
    /// What one worker sends another in a step.
    type Packet: ExchangeData + Clone;

    /// Takes edges of this worker's parts.
    fn collect(&mut self, placed: &Placed);

    /// Takes a packet from each worker, or none at first, and gives one for each, or none to end.
    ///
    /// All workers must end in the same step.
    fn step(&mut self, inbox: Vec<Self::Packet>) -> Result<Vec<Self::Packet>>;
}

/// Iterates on routed edges.
pub trait Supersteps {
    /// Runs `stepper` until it ends.
    fn supersteps<S: Stepper>(self, stepper: Rc<RefCell<S>>, failure: &Failure);
}

impl Supersteps for Stream<'_, Time, Routed> {
    fn supersteps<S: Stepper>(self, stepper: Rc<RefCell<S>>, failure: &Failure) {
        let (scope, failure) = (self.scope(), failure.clone());
        let own = scope.index();
        // A packet goes with its receiver and its sender.
        let (handle, returning) = scope.feedback::<Vec<(usize, usize, S::Packet)>>(1);
        let mut builder = OperatorBuilder::new("Supersteps".into(), scope);
        let mut edges = builder.new_input(self, Pipeline);
        let mut packets =
            builder.new_input(returning, Exchange::new(|packet: &(usize, _, _)| packet.0 as u64));
        // Only its capability says when it may send, so the loop's frontier follows the steps.
        let (mut output, sent) = builder.new_output_connection(None);
        sent.connect_loop(handle);

        builder.build(move |mut capabilities| {
            let (mut open, mut arrived) = (capabilities.pop(), Vec::new());
            move |frontiers| {
                let mut stepper = stepper.borrow_mut();
                edges.for_each(|_, message| {
                    if let Some(placed) = message.edges() {
                        stepper.collect(placed);
                    }
                });
                packets.for_each(|stamp, packets| {
                    let step = stamp.least().copied();
                    arrived.extend(packets.drain(..).map(|(_, from, packet)| (step, from, packet)));
                });
                let Some(capability) = open.as_mut().filter(|_| frontiers[0].is_empty()) else {
                    return;
                };
                let step = *capability.time();
                if frontiers[1].less_equal(&step) {
                    return;
                }
                let mut inbox: Vec<_> =
                    arrived.extract_if(.., |packet| packet.0 == Some(step)).collect();
                inbox.sort_unstable_by_key(|packet| packet.1);
                let inbox = inbox.into_iter().map(|packet| packet.2).collect();
                match failure.guard(stepper.step(inbox)) {
                    Some(outbox) if outbox.is_empty() => open = None,
                    Some(outbox) => {
                        let addressed =
                            outbox.into_iter().enumerate().map(|(to, packet)| (to, own, packet));
                        output.activate().give(capability, &mut addressed.collect());
                        capability.downgrade(&(step + 1));
                    }
                    None => {}
                }
            }
        });
    }
}

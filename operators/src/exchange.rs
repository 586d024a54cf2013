//! Running a worker's dataflows to their end, and a dataflow that only delivers some messages.

use std::cell::RefCell;
use std::rc::Rc;

use streamcut_graph::Result;
use timely::ExchangeData;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Input, Operator};
use timely::worker::Worker;

use crate::failure::Failure;
use crate::time::Time;

/// Runs the worker's dataflows until they end or the job fails, calling `attend` after each step.
pub fn step_to_end(
    worker: &mut Worker,
    failure: &Failure,
    mut attend: impl FnMut() -> Result<()>,
) -> Result<()> {
    let mut is_running = true;
    while is_running {
        is_running = worker.step_or_park(None);
        failure.check()?;
        attend()?;
    }
    Ok(())
}

/// Sends each of `messages` to the worker that it names, and gives what came here, by sender.
///
/// Every worker must call it, at a time when it has no other dataflow, and it returns once all have.
pub fn exchange<T: ExchangeData + Clone>(
    worker: &mut Worker,
    failure: &Failure,
    messages: impl IntoIterator<Item = (usize, T)>,
) -> Result<Vec<T>> {
    let received = Rc::new(RefCell::new(Vec::new()));
    let inbox = Rc::clone(&received);
    let mut input = worker.dataflow::<Time, _, _>(|scope| {
        // A message goes with its receiver and its sender.
        let (input, stream) = scope.new_input::<Vec<(usize, usize, T)>>();
        let to_receiver = Exchange::new(|(receiver, ..): &(usize, usize, T)| *receiver as u64);
        stream.sink(to_receiver, "Exchange", move |(input, _)| {
            input.for_each(|_, messages| inbox.borrow_mut().append(messages));
        });
        input
    });
    for (receiver, message) in messages {
        input.send((receiver, worker.index(), message));
    }
    drop(input);
    step_to_end(worker, failure, || Ok(()))?;
    let mut received = received.take();
    received.sort_by_key(|&(_, sender, _)| sender);
    Ok(received.into_iter().map(|(.., message)| message).collect())
}

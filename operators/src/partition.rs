//! The partition operator: stateful, and able to hold edges back.
//!
//! Its output has a clock of its own. An edge is stamped when it is placed, not when it arrives,
//! so a partitioner that holds edges never holds up the windows of the folds.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::num::NonZeroU64;
use std::rc::Rc;

use streamcut_graph::{BATCH_EDGES, Result};
use streamcut_partitioners::{Placed, Placer};
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::{Stream, StreamVec};

use crate::time::{start_of, window_of};
use crate::{Failure, Feed, Routed, Throttle, Time};

/// The state of one partition operator.
pub struct Stage {
    /// The partitioner, whose figures the job reads at the end.
    pub placer: Placer,
    fold_every: Option<NonZeroU64>,
    waiting: VecDeque<Feed>,
    /// Placed edges, of which the first `sent` have left.
    outgoing: Placed,
    sent: usize,
    drained: bool,
    now: Time,
    edges_in_window: u64,
}

impl Stage {
    /// A stage that starts a new window after every `fold_every` placed edges, if given.
    pub fn new(placer: Placer, fold_every: Option<NonZeroU64>) -> Self {
        Self {
            placer,
            fold_every,
            waiting: VecDeque::new(),
            outgoing: Placed::default(),
            sent: 0,
            drained: false,
            now: 0,
            edges_in_window: 0,
        }
    }

    /// Does one batch of work, and says whether there was any.
    fn work(&mut self, input_ended: bool, throttle: &Throttle) -> Result<bool> {
        match self.waiting.pop_front().inspect(|_| throttle.taken()) {
            Some(Feed::Edges(batch)) => self.placer.push(&batch)?,
            Some(Feed::EndOfPass) => self.placer.end_pass()?,
            None if input_ended && !self.drained => self.drained = !self.placer.drain()?,
            None => return Ok(false),
        }
        (self.outgoing, self.sent) = (self.placer.take(), 0);
        Ok(true)
    }

    fn has_outgoing(&self) -> bool {
        self.sent < self.outgoing.len()
    }

    /// The next edges to send, which end at or before the end of the window; moves the clock on.
    fn next_message(&mut self) -> Placed {
        let room = self.fold_every.map_or(u64::MAX, |edges| edges.get() - self.edges_in_window);
        let count =
            (self.outgoing.len() - self.sent).min(room.min(2 * BATCH_EDGES as u64) as usize);
        self.edges_in_window += count as u64;
        self.now += 1;
        if count as u64 == room {
            (self.now, self.edges_in_window) = (start_of(window_of(self.now) + 1), 0);
        }
        if count == self.outgoing.len() {
            return std::mem::take(&mut self.outgoing);
        }
        self.sent += count;
        self.outgoing.slice(self.sent - count..self.sent)
    }
}

/// Gives each edge its part.
pub trait Partition<'scope> {
    /// Places the edges with `stage`. Workers without one must have no input.
    fn partition(
        self,
        stage: Option<Rc<RefCell<Stage>>>,
        throttle: &Throttle,
        failure: &Failure,
    ) -> Stream<'scope, Time, Routed>;
}

impl<'scope> Partition<'scope> for StreamVec<'scope, Time, Feed> {
    fn partition(
        self,
        stage: Option<Rc<RefCell<Stage>>>,
        throttle: &Throttle,
        failure: &Failure,
    ) -> Stream<'scope, Time, Routed> {
        let mut builder = OperatorBuilder::new("Partition".into(), self.scope());
        let again = self.scope().activator_for(builder.operator_info().address);
        throttle.wake_partition_with(again.clone());
        let mut input = builder.new_input(self, Pipeline);
        let (mut output, placed) = builder.new_output_connection(None);
        let (throttle, failure) = (throttle.clone(), failure.clone());

        builder.build(move |mut capabilities| {
            let mut open = stage.zip(capabilities.pop());
            move |frontiers| {
                let Some((stage, capability)) = &mut open else { return };
                let mut stage = stage.borrow_mut();
                input.for_each(|_, feeds| stage.waiting.extend(feeds.drain(..)));
                if !stage.has_outgoing() {
                    let worked = stage.work(frontiers[0].is_empty(), &throttle);
                    // One batch a turn, so that the later stages on this worker keep up.
                    if failure.guard(worked) == Some(true) {
                        again.activate();
                    }
                }
                let mut session = output.activate();
                while stage.has_outgoing() && throttle.may_send() {
                    let message = stage.next_message();
                    throttle.sent(*capability.time(), message.len());
                    session.give(capability, &mut Routed(message));
                    capability.downgrade(&stage.now);
                    again.activate();
                }
                if stage.drained && !stage.has_outgoing() {
                    drop(stage);
                    open = None;
                }
            }
        });
        placed
    }
}

//! The partition operator: stateful, and able to hold edges back.
//!
//! Its output has a clock of its own. An edge is stamped when it is placed, not when it arrives,
//! so a partitioner that holds edges never holds up the windows of the folds.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use timely::Accountable;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::{Stream, StreamVec};

use crate::{Failure, Feed, Routed, Stage, Throttle, Time};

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
        stage.iter().for_each(|stage| stage.borrow_mut().waker = Some(again.clone()));
        let mut input = builder.new_input(self, Pipeline);
        let (mut output, placed) = builder.new_output_connection(None);
        let (throttle, failure) = (throttle.clone(), failure.clone());

        builder.build(move |mut capabilities| {
            let (mut open, mut armed) = (stage.zip(capabilities.pop()), None);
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
                capability.downgrade(&stage.now());
                let mut session = output.activate();
                while stage.has_outgoing() && throttle.may_send() {
                    let mut message = stage.next_message();
                    throttle.sent(*capability.time(), message.record_count() as usize);
                    session.give(capability, &mut message);
                    capability.downgrade(&stage.now());
                    again.activate();
                }
                if let Some(alarm) = stage.alarm().filter(|&alarm| armed != Some(alarm)) {
                    again.activate_after(alarm.saturating_duration_since(Instant::now()));
                    armed = Some(alarm);
                }
                if stage.has_ended {
                    drop(stage);
                    open = None;
                }
            }
        });
        placed
    }
}

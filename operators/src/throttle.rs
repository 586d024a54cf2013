//! Back-pressure, which timely does not have.
//!
//! The loaders send only while few of their edges are in flight, they take more input only once they
//! have sent, and a reader blocks on a bounded channel.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use streamcut_graph::BATCH_EDGES;
use timely::progress::frontier::MutableAntichain;
use timely::scheduling::Activator;

use crate::Time;

/// Enough to keep the folds busy during a round trip.
const MAX_EDGES_IN_FLIGHT: usize = 16 * BATCH_EDGES;
/// A message costs about as much as this many edges, however few it has.
const MESSAGE_COST: usize = 1 << 10;

/// Links the stages of one worker's pipeline, so that a slow one holds back those before it.
#[derive(Clone, Default)]
pub struct Throttle(Rc<RefCell<State>>);

#[derive(Default)]
struct State {
    in_flight: VecDeque<(Time, usize)>,
    edges_in_flight: usize,
    sender: Option<Activator>,
}

impl Throttle {
    /// Sets what wakes the sender once it may send again.
    pub(crate) fn wake_with(&self, activator: Activator) {
        self.0.borrow_mut().sender = Some(activator);
    }

    pub(crate) fn may_send(&self) -> bool {
        self.0.borrow().edges_in_flight < MAX_EDGES_IN_FLIGHT
    }

    pub(crate) fn sent(&self, time: Time, edges: usize) {
        let mut state = self.0.borrow_mut();
        state.in_flight.push_back((time, edges.max(MESSAGE_COST)));
        state.edges_in_flight += edges.max(MESSAGE_COST);
    }

    /// Notes that every worker has received all that was sent before `frontier`.
    pub(crate) fn received(&self, frontier: &MutableAntichain<Time>) {
        let state = &mut *self.0.borrow_mut();
        let before = state.edges_in_flight;
        while let Some((_, edges)) = state.in_flight.pop_front_if(|(t, _)| !frontier.less_equal(t))
        {
            state.edges_in_flight -= edges;
        }
        if state.edges_in_flight < before
            && let Some(sender) = &state.sender
        {
            sender.activate();
        }
    }
}

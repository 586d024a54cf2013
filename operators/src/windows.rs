//! Holds a stream back until each of its windows has closed.

use std::collections::BTreeMap;

use timely::Container;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::ParallelizationContract;
use timely::dataflow::operators::{Capability, Operator};
use timely::dataflow::{Stream, StreamVec};

use crate::Time;
use crate::time::{end_of, is_closed, window_of};

/// Works on whole windows.
pub trait PerWindow<'scope, C> {
    /// Hands `close` each window's messages, with its last time, at which the results are sent.
    ///
    /// Windows come in order, and a worker skips those in which it has no message.
    fn per_window<R: Clone + 'static>(
        self,
        pact: impl ParallelizationContract<Time, C>,
        close: impl FnMut(Time, Vec<C>) -> Vec<R> + 'static,
    ) -> StreamVec<'scope, Time, R>;
}

impl<'scope, C: Container> PerWindow<'scope, C> for Stream<'scope, Time, C> {
    fn per_window<R: Clone + 'static>(
        self,
        pact: impl ParallelizationContract<Time, C>,
        mut close: impl FnMut(Time, Vec<C>) -> Vec<R> + 'static,
    ) -> StreamVec<'scope, Time, R> {
        self.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(pact, "PerWindow", |_, _| {
            let mut open = BTreeMap::<u64, (Capability<Time>, Vec<C>)>::new();
            move |(input, frontier), output| {
                input.for_each(|stamp, message| {
                    let Some(window) = stamp.least().copied().map(window_of) else { return };
                    let fresh = || (stamp.delayed(&end_of(window), 0), Vec::new());
                    open.entry(window).or_insert_with(fresh).1.push(std::mem::take(message));
                });
                while let Some(due) =
                    open.first_entry().filter(|due| is_closed(*due.key(), frontier))
                {
                    let (time, messages) = due.remove();
                    output.session(&time).give_iterator(close(*time.time(), messages).into_iter());
                }
            }
        })
    }
}

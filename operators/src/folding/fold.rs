//! The folds: a fresh summary for each part in each tumbling window.

use std::collections::BTreeMap;

use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Capability;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::{Stream, StreamVec};

use super::open_window::{OpenWindow, Snapshot};
use super::parcel::Parcel;
use super::summary::{Folding, Summary};
use crate::time::{Time, is_closed, window_of};
use crate::wire::Routed;

/// Folds routed edges.
pub trait Fold<'scope> {
    /// Folds each part's edges into a summary, and sends that on when the window closes.
    ///
    /// The second stream has the answers to a checkpoint's [`Routed::Mark`].
    fn fold<S: Summary>(
        self,
        folding: Folding<S>,
    ) -> (StreamVec<'scope, Time, Parcel>, StreamVec<'scope, Time, Snapshot>);
}

impl<'scope> Fold<'scope> for Stream<'scope, Time, Routed> {
    fn fold<S: Summary>(
        self,
        folding: Folding<S>,
    ) -> (StreamVec<'scope, Time, Parcel>, StreamVec<'scope, Time, Snapshot>) {
        let mut builder = OperatorBuilder::new("Fold".into(), self.scope());
        let mut input = builder.new_input(self, Pipeline);
        let (mut parcel_output, parcels) = builder.new_output();
        let (mut snapshot_output, snapshots) = builder.new_output();
        builder.build(|_| {
            let mut open = BTreeMap::<u64, (Capability<Time>, OpenWindow<S>)>::new();
            let failure = folding.failure.clone();
            move |frontiers| {
                input.for_each(|stamp, message| {
                    let Some(time) = stamp.retain_least(0) else { return };
                    let (_, window) = open
                        .entry(window_of(*time.time()))
                        .or_insert_with(|| (time, OpenWindow::new(folding.parts)));
                    match message {
                        Routed::Edges(batch) => {
                            failure.guard(window.add(batch, &folding));
                        }
                        Routed::Restore(part, words) => {
                            failure.guard(window.restore(*part, words, &folding));
                        }
                        Routed::Mark => {
                            if let Some(snapshot) = failure.guard(window.snapshot(&folding)) {
                                snapshot_output.activate().give(&stamp, &mut vec![snapshot]);
                            }
                        }
                        Routed::Ids(_) => {}
                    }
                });
                while let Some(due) =
                    open.first_entry().filter(|due| is_closed(*due.key(), &frontiers[0]))
                {
                    let (time, window) = due.remove();
                    if let Some(mut sealed) = failure.guard(window.seal(&folding)) {
                        parcel_output.activate().give(&time, &mut sealed);
                    }
                }
            }
        });
        (parcels, snapshots)
    }
}

//! The folds: a fresh summary for each part in each tumbling window.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use streamcut_graph::Part;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Capability;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::{Stream, StreamVec};

use crate::time::{is_closed, window_of};
use crate::{Routed, StateSize, Summary, Time};

/// An encoded summary on its way up the tree of merges.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parcel {
    /// The lowest part that it may cover, which fixes its place in the tree.
    pub(crate) first_part: Part,
    /// The size of the folds' summaries that went into it.
    pub(crate) size: StateSize,
    pub(crate) encoded: Vec<u32>,
}

/// One worker's summaries in one window.
struct OpenWindow<S> {
    /// For each part, its place in `summaries` plus one, or zero if it has had no edge.
    slots: Vec<u32>,
    summaries: Vec<(Part, S)>,
}

impl<S: Summary> OpenWindow<S> {
    #[inline(always)]
    fn summary(&mut self, part: Part, empty: &S) -> &mut S {
        let slot = &mut self.slots[part.index()];
        if *slot == 0 {
            self.summaries.push((part, empty.clone()));
            *slot = self.summaries.len() as u32;
        }
        &mut self.summaries[*slot as usize - 1].1
    }

    fn seal(self) -> impl Iterator<Item = Parcel> {
        self.summaries.into_iter().map(|(first_part, mut summary)| {
            let encoded = summary.encode();
            let size = StateSize::of(summary.entries(), size_of_val(&encoded[..]));
            Parcel { first_part, size, encoded }
        })
    }
}

/// Each open summary of one worker, encoded, in answer to a [`Routed::Mark`].
pub type Snapshot = Vec<(Part, Vec<u32>)>;

/// Folds routed edges.
pub trait Fold<'scope> {
    /// Folds each part's edges into a copy of `empty`, and sends it on when the window closes.
    fn fold<S: Summary>(
        self,
        parts: usize,
        empty: S,
    ) -> (StreamVec<'scope, Time, Parcel>, StreamVec<'scope, Time, Snapshot>);
}

impl<'scope> Fold<'scope> for Stream<'scope, Time, Routed> {
    fn fold<S: Summary>(
        self,
        parts: usize,
        empty: S,
    ) -> (StreamVec<'scope, Time, Parcel>, StreamVec<'scope, Time, Snapshot>) {
        let mut builder = OperatorBuilder::new("Fold".into(), self.scope());
        let mut input = builder.new_input(self, Pipeline);
        let ((mut sealed, parcels), (mut copied, snapshots)) =
            (builder.new_output(), builder.new_output());
        builder.build(|_| {
            let mut open = BTreeMap::<u64, (Capability<Time>, OpenWindow<S>)>::new();
            move |frontiers| {
                input.for_each(|stamp, message| {
                    let Some(time) = stamp.retain_least(0) else { return };
                    let fresh = || OpenWindow { slots: vec![0; parts], summaries: Vec::new() };
                    let (_, window) =
                        open.entry(window_of(*time.time())).or_insert_with(|| (time, fresh()));
                    match message {
                        Routed::Edges(batch) => batch
                            .records()
                            .for_each(|record| window.summary(record.part, &empty).add(record)),
                        Routed::Restore(part, encoded) => {
                            window.summary(*part, &empty).merge(encoded)
                        }
                        Routed::Mark => {
                            let copies = window
                                .summaries
                                .iter_mut()
                                .map(|(part, summary)| (*part, summary.encode()));
                            copied.activate().give(&stamp, &mut vec![copies.collect()]);
                        }
                    }
                });
                while let Some(due) =
                    open.first_entry().filter(|w| is_closed(*w.key(), &frontiers[0]))
                {
                    let (time, window) = due.remove();
                    sealed.activate().give(&time, &mut window.seal().collect());
                }
            }
        });
        (parcels, snapshots)
    }
}

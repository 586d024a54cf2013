//! The folds: a fresh summary for each part in each tumbling window.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use streamcut_graph::Part;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Capability, Operator};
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
struct Window<S> {
    /// For each part, its place in `summaries` plus one, or zero if it has had no edge.
    slots: Vec<u32>,
    summaries: Vec<(Part, S)>,
}

impl<S: Summary> Window<S> {
    #[inline]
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

/// Folds routed edges.
pub trait Fold<'scope> {
    /// Folds each part's edges into a copy of `empty`, and sends it on when the window closes.
    fn fold<S: Summary>(self, parts: usize, empty: S) -> StreamVec<'scope, Time, Parcel>;
}

impl<'scope> Fold<'scope> for Stream<'scope, Time, Routed> {
    fn fold<S: Summary>(self, parts: usize, empty: S) -> StreamVec<'scope, Time, Parcel> {
        self.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(Pipeline, "Fold", |_, _| {
            let mut open = BTreeMap::<u64, (Capability<Time>, Window<S>)>::new();
            move |(input, frontier), output| {
                input.for_each(|time, Routed(batch)| {
                    let Some(time) = time.retain_least(0) else { return };
                    let (_, window) = open.entry(window_of(*time.time())).or_insert_with(|| {
                        (time, Window { slots: vec![0; parts], summaries: Vec::new() })
                    });
                    batch.iter().for_each(|(edge, part)| window.summary(part, &empty).add(edge));
                });
                while let Some(due) = open.first_entry().filter(|w| is_closed(*w.key(), frontier)) {
                    let (time, window) = due.remove();
                    output.session(&time).give_iterator(window.seal());
                }
            }
        })
    }
}

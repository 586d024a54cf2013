//! Components and bipartiteness as edges come and go.
//!
//! Propagating labels takes as many rounds as the longest path, so connectivity is kept by
//! sparsification instead (Eppstein et al., 1997): each part keeps a spanning forest of its edges, and
//! worker 0 keeps one of the edges of those forests. Most changes touch no forest and stop in their part.

mod cover;
mod forest;
mod mended;
mod mended_labels;
mod rebuilt;
mod rebuilt_labels;
mod root;

use std::collections::BTreeMap;

pub(crate) use cover::Cover;
use differential_dataflow::consolidation::consolidate;
use forest::ChangingForest;
use rebuilt::Trees;
use root::{Conclude, Root};
use streamcut_graph::{Edge, Part};
use streamcut_operators::{PerWindow, Routed, StateSize, Time};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;

use crate::job::Context;
use crate::models::change::{Note, keep, signed};
use crate::running::Running;

/// The dataflow of `components` or `bipartite`.
pub(crate) fn connectivity(
    edges: Stream<'_, Time, Routed>,
    context: Context,
    cover: Cover,
    conclude: Conclude,
) -> Box<dyn Running> {
    let mut parts = PartForests { cover, forests: BTreeMap::new(), trees: Trees::default() };
    let notes = edges.per_window(Pipeline, move |_, messages| parts.take_window(&messages));
    keep(notes, context, Root::new(cover, conclude))
}

/// The forests of one worker's parts.
struct PartForests {
    cover: Cover,
    forests: BTreeMap<Part, ChangingForest>,
    /// Working memory, which the forests use in turn.
    trees: Trees,
}

impl PartForests {
    /// Takes a window's changes, and gives those of the forests.
    fn take_window(&mut self, messages: &[Routed]) -> Vec<Note<Edge>> {
        let mut by_part = BTreeMap::<Part, Vec<_>>::new();
        for (record, diff) in signed(messages) {
            let changes = self.cover.edges(record.edge).map(|edge| (edge, diff));
            by_part.entry(record.part).or_default().extend(changes);
        }
        let (mut notes, mut size) = (Vec::new(), StateSize::default());
        for (part, mut changes) in by_part {
            consolidate(&mut changes);
            let forest = self.forests.entry(part).or_default();
            let news = forest.apply(&changes, &mut self.trees);
            forest.tidy();
            self.trees.clear();
            for end in news.iter().flat_map(|(edge, _)| edge.ends()) {
                self.trees.add(self.cover.vertex(end));
            }
            size.add(StateSize::of(self.trees.vertices().len(), size_of_val(&news[..])));
            notes.extend(news.into_iter().map(|(edge, diff)| Note::Change(edge, diff)));
        }
        notes.push(Note::Size(size));
        notes
    }
}

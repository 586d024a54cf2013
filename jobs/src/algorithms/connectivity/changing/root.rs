//! Worker 0's forest of the parts' forests, and what it reports of each vertex.

use streamcut_graph::ids::{Id, Names, SharedNames};
use streamcut_graph::{Edge, Result, Vertex};

use super::cover::Cover;
use super::forest::{ChangingForest, Way};
use super::mended_labels::MendedLabels;
use super::rebuilt::Trees;
use super::rebuilt_labels::RebuiltLabels;
use crate::changed_values::{ChangedValues, NewValue};
use crate::findings::{Findings, findings};
use crate::models::change::{Diff, MaintainedAnswer, NAMES_A_LOCK};
use crate::running::ResultRows;

/// Gives the final answer from edges that have the graph's connectivity and parity.
pub(super) type Conclude = fn(&[Edge], ResultRows) -> Result<Findings>;

/// What is reported of a vertex.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Gone,
    Component(Vertex),
    Side(u8),
    /// Its component has an odd cycle.
    Odd,
}

impl Standing {
    /// That of `vertex`, where `label` gives the node with the smallest id in the tree of a node.
    fn of(vertex: Vertex, cover: Cover, mut label: impl FnMut(Vertex) -> Option<Vertex>) -> Self {
        if cover == Cover::Single {
            return label(vertex).map_or(Self::Gone, Self::Component);
        }
        match (label(Vertex(vertex.0 << 1)), label(Vertex(vertex.0 << 1 | 1))) {
            (Some(first), Some(second)) if first != second => Self::Side(first.0 as u8 & 1),
            (Some(_), _) => Self::Odd,
            _ => Self::Gone,
        }
    }
}

pub(super) struct Root {
    cover: Cover,
    conclude: Conclude,
    forest: ChangingForest,
    /// The trees and their labels while the forest is a rebuilt one, and the labels while it is a mended one.
    trees: Trees,
    rebuilt_labels: RebuiltLabels,
    mended_labels: MendedLabels,
    /// The ends of the edges that it has lost in the last window.
    loose_ends: Vec<Vertex>,
    /// As last reported, and how many of them are odd.
    values: Vec<Standing>,
    odd: usize,
}

impl Root {
    pub fn new(cover: Cover, conclude: Conclude) -> Self {
        Self {
            cover,
            conclude,
            forest: ChangingForest::default(),
            trees: Trees::default(),
            rebuilt_labels: RebuiltLabels::default(),
            mended_labels: MendedLabels::default(),
            loose_ends: Vec::new(),
            values: Vec::new(),
            odd: 0,
        }
    }

    /// The nodes that have an edge, and the trees among them.
    fn sizes(&self) -> (usize, usize) {
        match &self.forest.way {
            Way::Rebuilt(forest) => {
                let present = self.trees.vertices().len();
                (present, present - forest.branches)
            }
            Way::Mended(forest, _) => (forest.present(), forest.trees()),
        }
    }

    /// Brings the labels up to date, and gives in order every vertex whose value may be another now.
    fn relabel(&mut self, names: &SharedNames) -> Vec<Vertex> {
        let cover = self.cover;
        let mut suspects = match &self.forest.way {
            Way::Mended(forest, _) => {
                self.rebuilt_labels = RebuiltLabels::default();
                let names = names.read();
                let id = |node| names.get(cover.vertex(node));
                let mut nodes = self.mended_labels.update(forest, id, names.has_non_integer());
                nodes.sort_unstable();
                nodes
            }
            Way::Rebuilt(_) => {
                self.mended_labels = MendedLabels::default();
                self.rebuilt_labels.update(&self.trees, &self.loose_ends, cover, names)
            }
        };
        for node in &mut suspects {
            *node = cover.vertex(*node);
        }
        suspects.dedup();
        suspects
    }

    /// Adds to `changed` the first vertex of each of the `named` pairs. The second may be its value.
    fn spell(&self, named: &[[Vertex; 2]], names: &Names, changed: &mut ChangedValues) {
        for (position, &[vertex, _]) in named.iter().enumerate() {
            let coming = named[position..].as_flattened();
            names.prefetch_with_texts(coming);
            names.prefetch_with_texts(&coming[1..]);
            let value = match self.values[vertex.index()] {
                Standing::Gone => NewValue::Gone,
                Standing::Component(smallest) => NewValue::Text(names.get(smallest)),
                Standing::Side(side) => NewValue::Count(side.into()),
                Standing::Odd => NewValue::Text(Id::Text(b"odd")),
            };
            changed.add(names.get(vertex), value);
        }
    }

    #[inline]
    fn standing(&self, vertex: Vertex) -> Standing {
        Standing::of(vertex, self.cover, |node| match &self.forest.way {
            Way::Mended(forest, _) => self.mended_labels.of(forest, node),
            Way::Rebuilt(_) => self.rebuilt_labels.of(node),
        })
    }
}

impl MaintainedAnswer for Root {
    type Change = Edge;

    fn apply(&mut self, changes: Vec<(Edge, Diff)>) {
        self.forest.apply(&changes, &mut self.trees);
        self.loose_ends.clear();
        let lost = changes.iter().filter(|&&(_, diff)| diff < 0);
        self.loose_ends.extend(lost.flat_map(|(edge, _)| edge.ends()));
    }

    fn entries(&self) -> usize {
        self.sizes().0 >> self.cover as u8
    }

    fn interim(&mut self, names: &SharedNames) -> (Findings, ChangedValues) {
        self.values.resize(names.read().len(), Standing::Gone);
        // Each vertex that has changed, and the one whose id is its value, or else itself again.
        let mut named = Vec::new();
        for vertex in self.relabel(names) {
            let now = self.standing(vertex);
            let before = std::mem::replace(&mut self.values[vertex.index()], now);
            if before != now {
                self.odd += usize::from(now == Standing::Odd);
                self.odd -= usize::from(before == Standing::Odd);
                named.push([
                    vertex,
                    if let Standing::Component(label) = now { label } else { vertex },
                ]);
            }
        }
        let mut changed = ChangedValues::default();
        for named in named.chunks(NAMES_A_LOCK) {
            self.spell(named, &names.read(), &mut changed);
        }
        let result = match self.cover {
            Cover::Single => ("components", self.sizes().1.into()),
            Cover::Double => ("bipartite", (self.odd == 0).into()),
        };
        (findings([result]), changed)
    }

    fn answer(&mut self, rows: ResultRows, numbers: &[Vertex]) -> Result<Findings> {
        let mut edges = self.forest.skeleton();
        for edge in &mut edges {
            let [src, dst] = edge.ends().map(|node| numbers[self.cover.vertex(node).index()]);
            *edge = Edge { src, dst };
        }
        (self.conclude)(&edges, rows)
    }
}

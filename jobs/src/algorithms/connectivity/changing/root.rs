//! Worker 0's forest of the parts' forests, and what it reports of each vertex.

use streamcut_graph::ids::{Id, Names};
use streamcut_graph::{Edge, Result, Vertex};

use super::cover::Cover;
use super::forest::ChangingForest;
use super::labels::Labels;
use super::rebuilt::Trees;
use crate::changed_values::{ChangedValues, NewValue};
use crate::findings::{Findings, findings};
use crate::models::change::{Diff, MaintainedAnswer};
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
    /// While the forest is a rebuilt one: its trees, and by the root of each, its node with the smallest id.
    trees: Trees,
    smallest: Vec<Vertex>,
    /// The same while it is mended.
    labels: Labels,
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
            smallest: Vec::new(),
            labels: Labels::default(),
            loose_ends: Vec::new(),
            values: Vec::new(),
            odd: 0,
        }
    }

    /// The nodes that have an edge, and the trees among them.
    fn sizes(&self) -> (usize, usize) {
        match &self.forest {
            ChangingForest::Rebuilt(forest, _) => {
                let present = self.trees.vertices().len();
                (present, present - forest.branches)
            }
            ChangingForest::Mended(forest, _) => (forest.present(), forest.trees()),
        }
    }

    /// Brings the labels up to date, and gives in order every vertex whose value may be another now.
    fn relabel(&mut self, names: &Names) -> Vec<Vertex> {
        let (cover, by_bytes) = (self.cover, names.has_non_integer());
        let id = |node| names.get(cover.vertex(node));
        let mut suspects = match &self.forest {
            ChangingForest::Mended(forest, _) => {
                let mut nodes = self.labels.update(forest, id, by_bytes);
                nodes.sort_unstable();
                nodes
            }
            ChangingForest::Rebuilt(..) => {
                self.labels = Labels::default();
                let nodes = in_order(self.trees.vertices().iter().chain(&self.loose_ends));
                self.smallest
                    .resize(self.smallest.len().max(names.len() << cover as u8), Vertex::NONE);
                for &node in &nodes {
                    // A root is the lowest node of its tree, and so comes first.
                    let Some(root) = self.trees.root(node) else { continue };
                    let smallest = &mut self.smallest[root.index()];
                    if node == root || id(node).compare(id(*smallest), by_bytes).is_lt() {
                        *smallest = node;
                    }
                }
                nodes
            }
        };
        for node in &mut suspects {
            *node = cover.vertex(*node);
        }
        suspects.dedup();
        suspects
    }

    fn standing(&mut self, vertex: Vertex) -> Standing {
        Standing::of(vertex, self.cover, |node| match &self.forest {
            ChangingForest::Mended(forest, _) => self.labels.of(forest, node),
            ChangingForest::Rebuilt(..) => Some(self.smallest[self.trees.root(node)?.index()]),
        })
    }
}

/// `nodes` in rising order, each once. Marking them is quicker than sorting, unless they are few and far apart.
fn in_order<'a>(nodes: impl Iterator<Item = &'a Vertex> + Clone) -> Vec<Vertex> {
    let bound = nodes.clone().max().map_or(0, |last| last.index() + 1);
    if nodes.clone().count() < bound / 32 {
        let mut sorted: Vec<_> = nodes.copied().collect();
        sorted.sort_unstable();
        sorted.dedup();
        return sorted;
    }
    let mut is_marked = vec![false; bound];
    for node in nodes {
        is_marked[node.index()] = true;
    }
    (0..bound as u32).map(Vertex).filter(|node| is_marked[node.index()]).collect()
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

    fn interim(&mut self, names: &Names) -> (Findings, ChangedValues) {
        let mut changed = ChangedValues::default();
        self.values.resize(names.len(), Standing::Gone);
        for vertex in self.relabel(names) {
            let now = self.standing(vertex);
            let before = std::mem::replace(&mut self.values[vertex.index()], now);
            if before == now {
                continue;
            }
            self.odd += usize::from(now == Standing::Odd);
            self.odd -= usize::from(before == Standing::Odd);
            let value = match now {
                Standing::Gone => NewValue::Gone,
                Standing::Component(smallest) => NewValue::Text(names.get(smallest)),
                Standing::Side(side) => NewValue::Count(side.into()),
                Standing::Odd => NewValue::Text(Id::Text(b"odd")),
            };
            changed.add(names.get(vertex), value);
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

//! The nodes that a home handles between two exchanges, with their links.

use std::ops::Range;

use streamcut_graph::random::{mix, scale};
use streamcut_graph::shard::Peers;
use streamcut_graph::{Result, Vertex};

use super::sum_by_target;
use crate::multilevel::Link;

/// Neighbours that choose at the same time would often swap places. So the nodes take turns by colour.
pub(crate) const COLOURS: usize = 8;

/// The colour of the node that has this `name`.
#[inline]
pub(crate) fn colour_of(name: Vertex, seed: u64) -> usize {
    scale(mix(seed ^ u64::from(name.0)), COLOURS)
}

/// One home's nodes of one level.
pub(crate) trait HomeLevel {
    /// Lets `visit` have all nodes, a turn at a time. Every shard gets equally many calls. With a `seed`,
    /// few neighbours are in the same turn.
    fn for_each_turn(
        &self,
        peers: &mut Peers,
        seed: Option<u64>,
        visit: impl FnMut(&mut Peers, &Turn) -> Result<()>,
    ) -> Result<()>;
}

#[derive(Default)]
pub(crate) struct Turn {
    /// The index of each node, and where its links are among all.
    nodes: Vec<(usize, Range<usize>)>,
    targets: Vec<Vertex>,
    weights: Vec<u32>,
}

impl Turn {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.targets.clear();
        self.weights.clear();
    }

    /// Adds the node that has this `index` and these `links`.
    #[inline]
    pub fn push(&mut self, index: usize, links: &[Link]) {
        self.nodes.push((index, self.targets.len()..self.targets.len() + links.len()));
        self.targets.extend(links.iter().map(|link| Vertex(link.to)));
        self.weights.extend(links.iter().map(|link| link.weight));
    }

    /// Its nodes and links together.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.targets.len()
    }

    /// The index of each node, and where its links are among the targets and the weights.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.nodes.iter().cloned()
    }

    /// The far ends of all links, node after node.
    pub fn targets(&self) -> &[Vertex] {
        &self.targets
    }

    pub fn weights(&self) -> &[u32] {
        &self.weights
    }

    /// Lets `visit` have the index and the links of each node. A link leads to its target's one of `values`
    /// in place of the target, and those that lead to the same value are summed.
    #[inline]
    pub fn for_each_node<T: Copy + Into<u32>>(
        &self,
        values: &[T],
        mut visit: impl FnMut(usize, &[Link]),
    ) {
        let mut links = Vec::new();
        for (index, range) in self.nodes() {
            links.clear();
            links.extend(range.map(|at| Link { to: values[at].into(), weight: self.weights[at] }));
            sum_by_target(&mut links);
            visit(index, &links);
        }
    }
}

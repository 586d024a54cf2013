//! The smallest id in each tree of a rebuilt forest, from one pass over its nodes.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::{PREFETCH_DISTANCE, Vertex, prefetch};

use super::cover::Cover;
use super::rebuilt::Trees;
use crate::models::change::NAMES_A_LOCK;

#[derive(Default)]
pub(super) struct RebuiltLabels {
    /// By node, the number of its tree and in the end its label; [`Vertex::NONE`] once it has lost its last edge.
    labels: Vec<Vertex>,
}

impl RebuiltLabels {
    /// The node with the smallest id that is connected to `node`, if that has an edge.
    #[inline]
    pub fn of(&self, node: Vertex) -> Option<Vertex> {
        Some(self.labels[node.index()]).filter(|&label| label != Vertex::NONE)
    }

    /// Labels all that is in `trees`, and notes that those of the `loose_ends` that are not have left.
    ///
    /// Gives the nodes of both in rising order.
    pub fn update(
        &mut self,
        trees: &Trees,
        loose_ends: &[Vertex],
        cover: Cover,
        names: &SharedNames,
    ) -> Vec<Vertex> {
        self.labels.resize(names.read().len() << cover as u8, Vertex::NONE);
        let nodes = in_order(trees.vertices().iter().chain(loose_ends));
        let count = self.number_trees(&nodes, trees);
        let smallest = self.smallest_ids(&nodes, count, cover, names);
        for node in &nodes {
            let label = &mut self.labels[node.index()];
            *label = smallest.get(label.index()).copied().unwrap_or(Vertex::NONE);
        }
        nodes
    }

    /// Gives each of `nodes` the number of its tree, and says how many those are.
    fn number_trees(&mut self, nodes: &[Vertex], trees: &Trees) -> usize {
        let mut count = 0;
        for (position, &node) in nodes.iter().enumerate() {
            let ahead = nodes.get(position + 2 * PREFETCH_DISTANCE);
            if let Some(parent) = ahead.and_then(|&ahead| trees.parent(ahead)) {
                prefetch(&self.labels, parent.index());
            }
            self.labels[node.index()] = match trees.parent(node) {
                None => Vertex::NONE,
                // A parent is lower, and so has its number already.
                Some(parent) if parent != node => self.labels[parent.index()],
                Some(_) => {
                    count += 1;
                    Vertex(count - 1)
                }
            };
        }
        count as usize
    }

    /// For each of so many `trees`, its node with the smallest id.
    fn smallest_ids(
        &self,
        nodes: &[Vertex],
        trees: usize,
        cover: Cover,
        names: &SharedNames,
    ) -> Vec<Vertex> {
        let (shared, mut names) = (names, names.read());
        let by_bytes = names.has_non_integer();
        let vertices: Vec<_> = nodes.iter().map(|&node| cover.vertex(node)).collect();
        // With its key beside it, the smallest id so far seldom has to be fetched for a comparison.
        let mut smallest: Vec<(Option<u128>, Vertex)> = Vec::with_capacity(trees);
        for (position, &node) in nodes.iter().enumerate() {
            if position.is_multiple_of(NAMES_A_LOCK) {
                drop(names);
                names = shared.read();
            }
            names.prefetch_with_texts(&vertices[position..]);
            if let Some(ahead) = nodes.get(position + PREFETCH_DISTANCE) {
                prefetch(&smallest, self.labels[ahead.index()].index());
            }
            let Some(tree) = self.of(node) else { continue };
            let id = names.get(vertices[position]);
            let key = id.order_key(by_bytes);
            let Some(best) = smallest.get_mut(tree.index()) else {
                smallest.push((key, node));
                continue;
            };
            let is_smaller = match (key, best.0) {
                (Some(key), Some(best_key)) if key != best_key => key < best_key,
                _ => id.compare(names.get(cover.vertex(best.1)), by_bytes).is_lt(),
            };
            if is_smaller {
                *best = (key, node);
            }
        }
        smallest.iter().map(|&(_, node)| node).collect()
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

//! A graph in memory whose nodes and links have weights.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::{CountingSort, PREFETCH_DISTANCE, prefetch};

use super::clustering::Clusters;
use crate::state::Votes;

/// Marks a link to a *fixed* node, which stands for what a part already has and is never merged.
pub(crate) const FIXED: u32 = 1 << 31;

/// One end of a node's link.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Link {
    /// The other node, or [`FIXED`] and a part.
    pub to: u32,
    pub weight: u32,
}

/// Each node's links, one node after another.
#[derive(Clone)]
pub(crate) struct WeightedGraph {
    offsets: Vec<usize>,
    pub links: Vec<Link>,
    pub weights: Vec<u32>,
}

impl WeightedGraph {
    pub fn with_capacity(nodes: usize, links: usize) -> Self {
        let mut offsets = Vec::with_capacity(nodes + 1);
        offsets.push(0);
        Self { offsets, links: Vec::with_capacity(links), weights: Vec::with_capacity(nodes) }
    }

    /// The graph whose nodes have these `weights`, and so many each of the `links`.
    pub(super) fn of_lists(weights: Vec<u32>, lengths: &[u8], links: Vec<Link>) -> Self {
        let mut offsets = vec![0];
        for &length in lengths {
            offsets.push(offsets[offsets.len() - 1] + usize::from(length));
        }
        Self { offsets, links, weights }
    }

    /// Completes a node whose links have been pushed.
    #[inline]
    pub fn end_node(&mut self, weight: u32) {
        self.offsets.push(self.links.len());
        self.weights.push(weight);
    }

    pub fn nodes(&self) -> usize {
        self.weights.len()
    }

    /// Where the links of `node` are among all.
    #[inline]
    pub(super) fn range(&self, node: usize) -> std::ops::Range<usize> {
        self.offsets[node]..self.offsets[node + 1]
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[Link] {
        &self.links[self.range(node)]
    }

    /// Starts loading the `values` of the neighbours of a node that comes soon after `node`.
    #[inline]
    pub fn prefetch_neighbours(&self, node: usize, values: &[u32]) {
        let start = self.offsets[(node + PREFETCH_DISTANCE).min(self.nodes())];
        for link in self.links.get(start..start + 4).unwrap_or_default() {
            prefetch(values, (link.to & !FIXED) as usize);
        }
    }

    /// The graph whose nodes are the `clusters`. It has `fixed_nodes` fixed ones, as this graph does,
    /// and each of its nodes keeps its `most_links` heaviest links.
    pub fn contract(&self, clusters: &Clusters, fixed_nodes: usize, most_links: usize) -> Self {
        let Clusters { labels, weights } = clusters;
        let keys = labels.iter().map(|&label| label as usize);
        let mut sort = CountingSort::<u32>::new(weights.len(), keys.clone());
        let mut members = vec![0; labels.len()];
        for (node, cluster) in (0u32..).zip(keys) {
            members[sort.place(cluster)] = node;
        }
        let starts = sort.into_starts();

        // Votes need keys without gaps, so the fixed nodes are numbered after the clusters.
        let first_fixed = weights.len() as u32;
        let mut votes = Votes::new(weights.len() + fixed_nodes);
        let mut coarse = Self::with_capacity(weights.len(), self.links.len() / 2);
        for (cluster, &weight) in weights.iter().enumerate() {
            let members = &members[starts[cluster] as usize..starts[cluster + 1] as usize];
            for &member in members {
                for link in self.of(member as usize) {
                    let key = match labels.get(link.to as usize) {
                        Some(&label) => label,
                        None => link.to - FIXED + first_fixed,
                    };
                    votes.add(key, link.weight);
                }
            }
            let first_link = coarse.links.len();
            votes.drain(|key, weight| {
                if key != cluster as u32 {
                    let to = if key < first_fixed { key } else { key - first_fixed + FIXED };
                    coarse.links.push(Link { to, weight });
                }
            });
            if coarse.links.len() - first_link > most_links {
                let mut own = coarse.links.split_off(first_link);
                keep_heaviest(&mut own, most_links);
                coarse.links.append(&mut own);
            }
            coarse.end_node(weight);
        }
        coarse
    }
}

/// Drops all but the `most` heaviest of `links`.
#[inline]
pub(crate) fn keep_heaviest(links: &mut Vec<Link>, most: usize) {
    if links.len() > most {
        links.sort_unstable_by_key(|link| (std::cmp::Reverse(link.weight), link.to));
        links.truncate(most);
    }
}

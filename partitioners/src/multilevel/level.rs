//! One level of a hierarchy: a weighted graph whose links are in memory or on disk.

use streamcut_graph::interrupt::stop_point;
use streamcut_graph::spill::{Scratch, Spill};
use streamcut_graph::{Buckets, CountingSort, Result, prefetch};

use super::clustering::Clusters;
use super::graph::{Link, WeightedGraph, keep_heaviest};
use crate::state::Votes;

/// The most links that a node keeps: its heaviest.
const MAX_LINKS: usize = 128;

/// How many links ahead of a node's own the ones to prefetch for are.
const AHEAD: usize = 24;

/// Where links go if more than `most` of them would be in memory.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub scratch: &'a Scratch,
    pub most: Option<usize>,
}

pub(crate) enum Level {
    Memory(WeightedGraph),
    Disk {
        weights: Vec<u32>,
        /// The number of each node's links.
        lengths: Vec<u8>,
        links: Spill<Link>,
        links_at_a_time: usize,
    },
}

impl Level {
    /// The weight of each node.
    pub fn weights(&self) -> &[u32] {
        match self {
            Self::Memory(graph) => &graph.weights,
            Self::Disk { weights, .. } => weights,
        }
    }

    pub fn nodes(&self) -> usize {
        self.weights().len()
    }

    /// Visits each node in turn with its links, and with some that come soon, to prefetch.
    #[inline]
    pub fn visit_nodes(
        &self,
        mut visit: impl FnMut(usize, &[Link], &[Link]) -> Result<()>,
    ) -> Result<()> {
        let (mut node, mut links_read, mut buffer) = (0, 0, Vec::new());
        while node < self.nodes() {
            stop_point();
            let mut links = match self {
                Self::Memory(graph) => &graph.links[..],
                Self::Disk { links, links_at_a_time, .. } => {
                    buffer.clear();
                    links.read(links_read, self.length(node).max(*links_at_a_time), &mut buffer)?;
                    &buffer[..]
                }
            };
            while node < self.nodes() && self.length(node) <= links.len() {
                let length = self.length(node);
                visit(
                    node,
                    &links[..length],
                    links.get(AHEAD..AHEAD + length).unwrap_or_default(),
                )?;
                links = &links[length..];
                links_read += length as u64;
                node += 1;
            }
        }
        Ok(())
    }

    #[inline]
    fn length(&self, node: usize) -> usize {
        match self {
            Self::Memory(graph) => graph.range(node).len(),
            Self::Disk { lengths, .. } => lengths[node].into(),
        }
    }

    /// The level whose nodes are the `clusters`.
    pub fn contract(&self, clusters: &Clusters, space: Space) -> Result<Self> {
        if let Self::Memory(graph) = self {
            return Ok(Self::Memory(graph.contract(clusters, 0, MAX_LINKS)));
        }
        let labels = &clusters.labels;
        let mut expected = vec![0u32; clusters.weights.len()];
        for (node, &label) in labels.iter().enumerate() {
            let links = &mut expected[label as usize];
            *links = links.saturating_add(self.length(node) as u32);
        }
        let mut builder =
            LevelBuilder::new(expected.into_iter().map(|links| links as usize), space)?;
        self.visit_nodes(|node, links, ahead| {
            for link in ahead {
                prefetch(labels, link.to as usize);
            }
            for link in links {
                let to = labels[link.to as usize];
                if to != labels[node] {
                    builder.push(labels[node], to, link.weight)?;
                }
            }
            Ok(())
        })?;
        builder.finish(clusters.weights.clone())
    }
}

/// A node, its neighbour, and the weight of their link.
type LooseLink = [u32; 3];

/// Collects links in any order, and sums those between the same two nodes.
pub(crate) struct LevelBuilder<'a> {
    scratch: &'a Scratch,
    nodes: usize,
    held: Vec<LooseLink>,
    dealt: Option<DealtLinks>,
}

/// Links on disk, in a bucket for each run of nodes.
struct DealtLinks {
    buckets: Buckets<LooseLink>,
    first_nodes: Vec<usize>,
    bucket_of_node: Vec<u32>,
    /// The most links in memory.
    most: usize,
}

impl<'a> LevelBuilder<'a> {
    /// A builder for nodes that will get about so many links each.
    pub fn new(expected: impl ExactSizeIterator<Item = usize>, space: Space<'a>) -> Result<Self> {
        let (scratch, nodes) = (space.scratch, expected.len());
        let mut builder = Self { scratch, nodes, held: Vec::new(), dealt: None };
        let Some(most) = space.most else { return Ok(builder) };
        let (mut first_nodes, mut bucket_of_node) = (vec![0], Vec::with_capacity(nodes));
        let mut filled = 0;
        for (node, links) in expected.enumerate() {
            if filled > 0 && filled + links > most * 3 / 8 {
                first_nodes.push(node);
                filled = 0;
            }
            filled += links;
            bucket_of_node.push(first_nodes.len() as u32 - 1);
        }
        let buckets = Buckets::new(first_nodes.len(), most / 2, scratch.spill()?);
        builder.dealt = Some(DealtLinks { buckets, first_nodes, bucket_of_node, most });
        Ok(builder)
    }

    #[inline]
    pub fn push(&mut self, from: u32, to: u32, weight: u32) -> Result<()> {
        match &mut self.dealt {
            Some(dealt) => dealt
                .buckets
                .push(dealt.bucket_of_node[from as usize] as usize, [from, to, weight])?,
            None => self.held.push([from, to, weight]),
        }
        Ok(())
    }

    /// The level whose nodes have these `weights`.
    pub fn finish(self, weights: Vec<u32>) -> Result<Level> {
        let (mut lengths, mut votes) = (Vec::with_capacity(self.nodes), Votes::new(self.nodes));
        let Some(DealtLinks { mut buckets, mut first_nodes, most, .. }) = self.dealt else {
            let links = sum_links(self.held, 0..self.nodes, &mut lengths, &mut votes);
            return Ok(Level::Memory(WeightedGraph::of_lists(weights, &lengths, links)));
        };
        let mut links = self.scratch.spill()?;
        buckets.seal()?;
        first_nodes.push(self.nodes);
        for (bucket, nodes) in first_nodes.windows(2).enumerate() {
            // Links beyond the limit are left out: a sample shows the structure nearly as well.
            let mut held = Vec::new();
            buckets.take(bucket, most / 2, &mut held)?;
            links.append(&sum_links(held, nodes[0]..nodes[1], &mut lengths, &mut votes))?;
        }
        Ok(Level::Disk { weights, lengths, links, links_at_a_time: (most / 2).min(1 << 16) })
    }
}

/// The summed links of `nodes`, in order, with the number of each node's added to `lengths`.
fn sum_links(
    loose: Vec<LooseLink>,
    nodes: std::ops::Range<usize>,
    lengths: &mut Vec<u8>,
    votes: &mut Votes,
) -> Vec<Link> {
    let key = |from: u32| from as usize - nodes.start;
    let mut sort = CountingSort::<u32>::new(nodes.len(), loose.iter().map(|&[from, ..]| key(from)));
    let mut links: Vec<Link> = bytemuck::zeroed_vec(loose.len());
    for [from, to, weight] in loose {
        links[sort.place(key(from))] = Link { to, weight };
    }
    let (mut kept, mut summed) = (0, Vec::new());
    for range in sort.into_starts().windows(2) {
        for link in &links[range[0] as usize..range[1] as usize] {
            votes.add(link.to, link.weight);
        }
        votes.drain(|to, weight| summed.push(Link { to, weight }));
        keep_heaviest(&mut summed, MAX_LINKS);
        lengths.push(summed.len() as u8);
        links[kept..][..summed.len()].copy_from_slice(&summed);
        kept += summed.len();
        summed.clear();
    }
    links.truncate(kept);
    links.shrink_to_fit();
    links
}

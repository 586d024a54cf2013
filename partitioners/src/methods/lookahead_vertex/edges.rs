//! The edges as they came, in memory or on disk, and the finest level's links that are made of them.

use rayon::prelude::*;
use streamcut_graph::spill::{Scratch, Spill};
use streamcut_graph::{BATCH_EDGES, Edge, PREFETCH_DISTANCE, Result, Vertex, prefetch};

use crate::multilevel::{AnyLink, Link, LinkLists, LooseLinks, Room, sum_by_votes};
use crate::state::Votes;

/// Each thread that fills lists reads all the edges, so more would gain little.
const MOST_LANES: usize = 8;
/// A thread picks its own ends out of so many edges at a time.
const PICKED_AT_ONCE: usize = 1 << 10;

/// Turns the edges' weights, which may be any numbers from 0 on, into those of links.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Scale {
    /// Of the weights above 0: their number, their sum in units of [`Self::LARGE`], and that of their logarithms.
    count: u64,
    sum: f64,
    sum_of_logarithms: f64,
}

impl Scale {
    /// Sums are in this unit, so that they stay finite.
    const LARGE: f64 = (1u64 << 48) as f64;
    /// All links together weigh about this, unless the mean edge would then weigh less than the least.
    const TOTAL: f64 = (1u64 << 30) as f64;
    const LEAST_MEAN: f64 = 16.0;

    pub fn add(&mut self, weights: &[f64]) {
        for weight in weights.iter().filter(|&&weight| weight > 0.0) {
            self.count += 1;
            self.sum += weight / Self::LARGE;
            self.sum_of_logarithms += weight.ln();
        }
    }

    /// That of these weights and the `other`'s together.
    pub fn and(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            sum_of_logarithms: self.sum_of_logarithms + other.sum_of_logarithms,
        }
    }

    /// The share of all weight that one edge of this `weight` has.
    #[inline]
    pub fn share(self, weight: f64) -> f64 {
        if self.sum > 0.0 { weight / Self::LARGE / self.sum } else { 0.0 }
    }

    #[inline]
    pub fn link(self, weight: f64) -> u32 {
        let total = Self::TOTAL.max(Self::LEAST_MEAN * self.count as f64);
        ((self.share(weight) * total).round() as u32).max(1)
    }

    /// What a typical edge's link weighs. That is 1 if there are no weights.
    pub fn unit(self) -> f32 {
        self.link((self.sum_of_logarithms / self.count.max(1) as f64).exp()) as f32
    }
}

/// The edges, each with its weight if the cut goes by those.
#[derive(Default)]
pub(super) struct Edges {
    held: Vec<Edge>,
    held_weights: Vec<f64>,
    /// Once they have outgrown the memory, all of them.
    files: Option<(Spill<Edge>, Spill<f64>)>,
    pub scale: Scale,
    /// For each vertex, its edges to others, and its loops if any vertex has one.
    links: Vec<u32>,
    loops: Vec<u32>,
    pub most_held: usize,
}

impl Edges {
    pub fn len(&self) -> u64 {
        self.files.as_ref().map_or(self.held.len() as u64, |(edges, _)| edges.len())
    }

    pub fn is_on_disk(&self) -> bool {
        self.files.is_some()
    }

    pub fn move_to_disk(&mut self, scratch: &Scratch) -> Result<()> {
        if self.files.is_none() {
            let (mut edges, mut weights) = (scratch.spill_of_edges()?, scratch.spill()?);
            edges.append(&std::mem::take(&mut self.held))?;
            weights.append(&std::mem::take(&mut self.held_weights))?;
            self.files = Some((edges, weights));
        }
        Ok(())
    }

    /// Adds `edges` among so many `vertices`, with their `weights` or with none.
    pub fn append(&mut self, edges: &[Edge], weights: &[f64], vertices: usize) -> Result<()> {
        self.links.resize(vertices.max(self.links.len()), 0);
        for edge in edges {
            if edge.is_loop() {
                self.loops.resize(self.links.len(), 0);
                self.loops[edge.src.index()] = self.loops[edge.src.index()].saturating_add(1);
                continue;
            }
            for end in edge.ends() {
                self.links[end.index()] = self.links[end.index()].saturating_add(1);
            }
        }
        self.scale.add(weights);
        match &mut self.files {
            Some((edge_file, weight_file)) => {
                edge_file.append(edges)?;
                weight_file.append(weights)?;
            }
            None => {
                self.held.extend_from_slice(edges);
                self.held_weights.extend_from_slice(weights);
                self.most_held = self.held.len();
            }
        }
        Ok(())
    }

    /// For each of so many `vertices`, its edges to others and its degree, in which a loop counts twice.
    pub fn take_counts(&mut self, vertices: usize) -> (Vec<u32>, Vec<u32>) {
        let mut links = std::mem::take(&mut self.links);
        links.resize(vertices, 0);
        let mut degrees = links.clone();
        for (degree, loops) in degrees.iter_mut().zip(std::mem::take(&mut self.loops)) {
            *degree = degree.saturating_add(loops).saturating_add(loops);
        }
        (links, degrees)
    }

    /// Up to a batch of the edges from `start` on, and their weights.
    pub fn batch(&self, start: u64) -> Result<(Vec<Edge>, Vec<f64>)> {
        let Some((edge_file, weight_file)) = &self.files else {
            let range = start as usize..self.held.len().min(start as usize + BATCH_EDGES);
            return Ok((
                self.held[range.clone()].to_vec(),
                self.held_weights.get(range).unwrap_or_default().to_vec(),
            ));
        };
        let (mut edges, mut weights) = (Vec::new(), Vec::new());
        edge_file.read(start, BATCH_EDGES, &mut edges)?;
        weight_file.read(start, BATCH_EDGES, &mut weights)?;
        Ok((edges, weights))
    }

    /// The lists of edges that are in memory and have no weights. Each vertex is the node that is its one of
    /// `ranks`, and each node has so many `links`.
    pub fn plain_lists(&self, ranks: &[u32], links: Vec<u32>, room: &Room) -> LinkLists<Vertex> {
        self.lists_in_memory(ranks, links, room, |to, _| Vertex(to))
    }

    /// The same for any edges.
    pub fn weighted_lists(
        &self,
        ranks: &[u32],
        links: Vec<u32>,
        room: &Room,
    ) -> Result<LinkLists<Link>> {
        let link = |to, weight: Option<&f64>| Link {
            to,
            weight: weight.map_or(1, |&weight| self.scale.link(weight)),
        };
        if !self.is_on_disk() {
            return Ok(self.lists_in_memory(ranks, links, room, |to, edge| {
                link(to, self.held_weights.get(edge))
            }));
        }
        let mut loose = LooseLinks::new(links.into_iter().map(u64::from), room)?;
        for start in (0..self.len()).step_by(BATCH_EDGES) {
            let (edges, weights) = self.batch(start)?;
            for (position, edge) in edges.iter().enumerate().filter(|(_, edge)| !edge.is_loop()) {
                let [src, dst] = edge.ends().map(|end| ranks[end.index()]);
                loose.push(src as usize, link(dst, weights.get(position)))?;
                loose.push(dst as usize, link(src, weights.get(position)))?;
            }
        }
        let mut votes = Votes::new(ranks.len());
        loose.finish(|links| sum_by_votes(links, &mut votes))
    }

    /// `link` makes the link to a node for the edge at a position.
    fn lists_in_memory<L: AnyLink>(
        &self,
        ranks: &[u32],
        counts: Vec<u32>,
        room: &Room,
        link: impl Fn(u32, usize) -> L + Sync,
    ) -> LinkLists<L> {
        let mut starts = Vec::with_capacity(counts.len() + 1);
        starts.push(0u64);
        for count in counts {
            starts.push(starts[starts.len() - 1] + u64::from(count));
        }
        let mut links: Vec<L> = bytemuck::zeroed_vec(starts[ranks.len()] as usize);

        // Each lane fills the lists of a run of nodes, which has about its share of the links.
        let (count, total) =
            (rayon::current_num_threads().min(MOST_LANES) as u64, links.len() as u64);
        let (mut lanes, mut rest, mut first) = (Vec::new(), &mut links[..], 0);
        for lane in 1..=count {
            let end = starts.partition_point(|&start| start < total * lane / count).max(first);
            let own =
                rest.split_off_mut(..(starts[end] - starts[first]) as usize).unwrap_or_default();
            lanes.push((first..end, own));
            first = end;
        }
        lanes.into_par_iter().for_each(|(nodes, own)| {
            let mut next: Vec<_> = starts[nodes.clone()]
                .iter()
                .map(|start| (start - starts[nodes.start]) as usize)
                .collect();
            // The ends that are this lane's are picked out first, without a branch, since that cannot be foreseen.
            let mut picked = [(0, L::zeroed()); 2 * PICKED_AT_ONCE];
            for (chunk, edges) in self.held.chunks(PICKED_AT_ONCE).enumerate() {
                let mut count = 0;
                for (position, edge) in (chunk * PICKED_AT_ONCE..).zip(edges) {
                    let [src, dst] = edge.ends().map(|end| ranks[end.index()]);
                    for (node, to) in [(src, dst), (dst, src)] {
                        let index = (node as usize).wrapping_sub(nodes.start);
                        picked[count] = (index, link(to, position));
                        count += usize::from((index < next.len()) & (src != dst));
                    }
                }
                for (position, &(index, link)) in picked[..count].iter().enumerate() {
                    let later = |distance: usize| picked[(position + distance).min(count - 1)].0;
                    prefetch(&next, later(4 * PREFETCH_DISTANCE));
                    prefetch(own, next[later(2 * PREFETCH_DISTANCE)]);
                    own[next[index]] = link;
                    next[index] += 1;
                }
            }
        });
        LinkLists::in_memory(starts, links, room)
    }
}

//! One home's nodes of one level, each with its weight and its links.

use streamcut_graph::Result;
use streamcut_graph::random::mix;
use streamcut_graph::shard::Peers;
use streamcut_graph::spill::Scratch;

use super::super::super::subgraph::class_of;
use super::super::super::vertex_groups::{SAMPLE, sampled_links};
use super::super::Task;
use super::super::lists::Lists;
use crate::multilevel::homes::{
    Arrivals, COLOURS, HomeLevel, LooseLink, Turn, colour_of, sum_by_target,
};
use crate::multilevel::{Clusters, Link, keep_heaviest};

/// The most links that a node keeps: its heaviest.
const MAX_LINKS: usize = 64;
/// The coarser levels together take about as much memory as the finest.
const BYTES_A_LINK: u64 = 2 * size_of::<Link>() as u64;

pub(super) struct Level {
    pub weights: Vec<u32>,
    pub links: Lists<Link>,
}

/// The size of a level over all homes.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub nodes: u64,
    pub links: u64,
}

impl Level {
    /// The level whose nodes have these `weights`. The `arrivals` between the same two nodes are summed.
    fn new(peers: &Peers, arrivals: Arrivals, weights: Vec<u32>) -> Result<Self> {
        let file = |loose: LooseLink| (peers.homes().index(loose.node), loose.link);
        let mut links = Lists::new(arrivals.counts.into_iter(), &arrivals.links, file)?;
        links.rewrite(|links| {
            sum_by_target(links);
            keep_heaviest(links, MAX_LINKS);
        });
        Ok(Self { weights, links })
    }

    /// The level whose nodes are the vertices. Each has a sample of its edges, and weighs those that it owns.
    pub fn finest(peers: &mut Peers, task: &Task, degrees: &[u32]) -> Result<Self> {
        let (homes, setup) = (peers.homes(), &task.context.setup);
        let most_links =
            (task.spare_bytes / BYTES_A_LINK).min(Lists::<Link>::MOST_ITEMS) * peers.count() as u64;
        let mut sample = SAMPLE;
        while sample > 1
            && peers.sum(degrees.iter().map(|&degree| u64::from(degree.min(sample))).sum())?
                > most_links
        {
            sample /= 2;
        }
        let mut weights = vec![0u32; degrees.len()];
        let mut arrivals = Arrivals::new(degrees.len(), &setup.resources.scratch);
        let mut draw = mix(setup.seed ^ mix(peers.own() as u64));
        task.for_each_turn(peers, "linking", |peers, batch| {
            let found = peers.look_up(bytemuck::cast_slice(&batch.edges), degrees)?;
            let (mut links, mut owners) = (peers.outbox(), peers.outbox_for(batch.len()));
            for (&edge, &[src, dst]) in batch.edges.iter().zip(found.as_chunks().0) {
                // The labels will tell degrees apart only by their class.
                let is_source = (class_of(src), edge.src) <= (class_of(dst), edge.dst);
                let owner = if is_source { edge.src } else { edge.dst };
                owners.push(homes.of(owner), owner);
                draw = draw.wrapping_add(1);
                for (node, link) in sampled_links(edge, [src, dst], sample, mix(draw)) {
                    links.push(homes.of(node), LooseLink { node, link });
                }
            }
            for owner in peers.deliver(owners)?.into_iter().flatten() {
                weights[homes.index(owner)] = weights[homes.index(owner)].saturating_add(1);
            }
            arrivals.exchange(peers, links)
        })?;
        Self::new(peers, arrivals, weights)
    }

    pub fn size(&self, peers: &mut Peers) -> Result<Size> {
        Ok(Size {
            nodes: peers.sum(self.weights.len() as u64)?,
            links: peers.sum(self.links.items() as u64)?,
        })
    }

    /// The level whose nodes are the `clusters`.
    pub fn contract(
        &self,
        peers: &mut Peers,
        clusters: &Clusters,
        scratch: &Scratch,
    ) -> Result<Self> {
        let arrivals = Arrivals::of_clusters(peers, self, clusters, scratch)?;
        Self::new(peers, arrivals, clusters.weights.clone())
    }
}

impl HomeLevel for Level {
    fn for_each_turn(
        &self,
        peers: &mut Peers,
        seed: Option<u64>,
        mut visit: impl FnMut(&mut Peers, &Turn) -> Result<()>,
    ) -> Result<()> {
        let (homes, own, mut turn) = (peers.homes(), peers.own(), Turn::default());
        for colour in 0..if seed.is_some() { COLOURS } else { 1 } {
            let has_colour = |&node: &usize| {
                seed.is_none_or(|seed| colour_of(homes.vertex(own, node), seed) == colour)
            };
            let mut left = (0..self.weights.len()).filter(has_colour).peekable();
            while peers.all_say(&left.peek().is_some())?.contains(&true) {
                turn.clear();
                while turn.size() < 2 * peers.turn()
                    && let Some(node) = left.next()
                {
                    turn.push(node, self.links.of(node));
                }
                visit(peers, &turn)?;
            }
        }
        Ok(())
    }
}

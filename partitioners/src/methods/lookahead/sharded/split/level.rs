//! One home's nodes of one level, each with its weight and its links.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::random::{mix, scale};
use streamcut_graph::shard::{Outbox, Peers};
use streamcut_graph::spill::{Scratch, Stash};
use streamcut_graph::{Result, Vertex};

use super::super::super::subgraph::class_of;
use super::super::super::vertex_groups::{SAMPLE, sampled_links};
use super::super::Task;
use super::super::lists::Lists;
use crate::multilevel::{Clusters, Link, keep_heaviest};

/// The most links that a node keeps: its heaviest.
const MAX_LINKS: usize = 64;
/// The coarser levels together take about as much memory as the finest.
const BYTES_A_LINK: u64 = 2 * size_of::<Link>() as u64;
/// Neighbours that choose at the same time would often swap places. So the nodes take turns by colour.
const COLOURS: usize = 8;

/// Nodes are numbered as vertices are, so the number of one tells its home.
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

/// A link on its way to the home of its node.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LooseLink {
    node: Vertex,
    link: Link,
}

/// The links that have come to this home, and how many each node has.
struct Arrivals {
    links: Stash<LooseLink>,
    counts: Vec<u32>,
}

impl Arrivals {
    fn new(nodes: usize, scratch: &Scratch) -> Self {
        Self { links: Stash::new(scratch), counts: vec![0; nodes] }
    }

    fn exchange(&mut self, peers: &mut Peers, outbox: Outbox<LooseLink>) -> Result<()> {
        for arrived in peers.deliver(outbox)? {
            for loose in &arrived {
                self.counts[peers.homes().index(loose.node)] += 1;
            }
            self.links.append(&arrived)?;
        }
        Ok(())
    }

    /// The level whose nodes have these `weights`. The links between the same two nodes are summed.
    fn into_level(self, peers: &Peers, weights: Vec<u32>) -> Result<Level> {
        let file = |loose: LooseLink| (peers.homes().index(loose.node), loose.link);
        let mut links = Lists::new(self.counts.into_iter(), &self.links, file)?;
        links.rewrite(|links| {
            sum_by_target(links);
            keep_heaviest(links, MAX_LINKS);
        });
        Ok(Level { weights, links })
    }
}

/// Leaves one of the `links` to each target, with the weight of them all.
pub(super) fn sum_by_target(links: &mut Vec<Link>) {
    links.sort_unstable_by_key(|link| link.to);
    links.dedup_by(|next, kept| {
        if next.to == kept.to {
            kept.weight = kept.weight.saturating_add(next.weight);
        }
        next.to == kept.to
    });
}

impl Level {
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
        arrivals.into_level(peers, weights)
    }

    pub fn size(&self, peers: &mut Peers) -> Result<Size> {
        Ok(Size {
            nodes: peers.sum(self.weights.len() as u64)?,
            links: peers.sum(self.links.items() as u64)?,
        })
    }

    /// Lets `visit` have all nodes, a turn's worth at a time, with the targets of their links end to end.
    /// Every shard gets equally many calls. With a `seed`, few neighbours are in the same turn.
    pub fn for_each_turn(
        &self,
        peers: &mut Peers,
        seed: Option<u64>,
        mut visit: impl FnMut(&mut Peers, &[u32], &[Vertex]) -> Result<()>,
    ) -> Result<()> {
        let (homes, own) = (peers.homes(), peers.own());
        let colours = if seed.is_some() { COLOURS } else { 1 };
        let colour_of = |node: usize| {
            scale(mix(seed.unwrap_or(0) ^ u64::from(homes.vertex(own, node).0)), colours)
        };
        for colour in 0..colours {
            let mut left =
                (0..self.weights.len()).filter(|&node| colour_of(node) == colour).peekable();
            while peers.all_say(&left.peek().is_some())?.contains(&true) {
                let (mut nodes, mut targets) = (Vec::new(), Vec::new());
                while nodes.len() + targets.len() < 2 * peers.turn()
                    && let Some(node) = left.next()
                {
                    nodes.push(node as u32);
                    targets.extend(self.links.of(node).iter().map(|link| Vertex(link.to)));
                }
                visit(peers, &nodes, &targets)?;
            }
        }
        Ok(())
    }

    /// Replaces `links` by those of `node`, each leading to the next of `values` in place of its target.
    #[inline]
    pub fn links_to(
        &self,
        node: u32,
        values: &mut impl Iterator<Item = u32>,
        links: &mut Vec<Link>,
    ) {
        links.clear();
        links.extend(
            self.links.of(node as usize).iter().zip(values).map(|(link, to)| Link { to, ..*link }),
        );
        sum_by_target(links);
    }

    /// The level whose nodes are the `clusters`.
    pub fn contract(
        &self,
        peers: &mut Peers,
        clusters: &Clusters,
        scratch: &Scratch,
    ) -> Result<Self> {
        let (homes, mut arrivals, mut links) =
            (peers.homes(), Arrivals::new(clusters.weights.len(), scratch), Vec::new());
        self.for_each_turn(peers, None, |peers, nodes, targets| {
            let (mut labels, mut outbox) =
                (peers.look_up(targets, &clusters.labels)?.into_iter(), peers.outbox());
            for &node in nodes {
                let cluster = Vertex(clusters.labels[node as usize]);
                self.links_to(node, &mut labels, &mut links);
                for &link in links.iter().filter(|link| link.to != cluster.0) {
                    outbox.push(homes.of(cluster), LooseLink { node: cluster, link });
                }
            }
            arrivals.exchange(peers, outbox)
        })?;
        arrivals.into_level(peers, clusters.weights.clone())
    }
}

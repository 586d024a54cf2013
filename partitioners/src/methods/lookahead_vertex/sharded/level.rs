//! One home's nodes of one level, with all their links.

use streamcut_graph::shard::Peers;
use streamcut_graph::{BATCH_EDGES, Result, Vertex};

use super::super::coarsen::ranks_by_degree;
use super::super::edges::Scale;
use super::super::plan::Size;
use super::super::weights::{Amount, Weights};
use crate::multilevel::homes::{
    Arrivals, COLOURS, HomeLevel, LooseLink, Turn, colour_of, sum_by_target,
};
use crate::multilevel::{Block, Clusters, Link, LinkLists, LooseLinks, Room};
use crate::sharded::EdgeStash;

/// The nodes with few links choose first only if a home has several blocks. Tiny ones are not worth an exchange.
const FEWEST_BLOCKS: usize = 8;
const SMALLEST_BLOCK: usize = 1 << 12;

/// Each home has its nodes by rising degree. A link leads to the number that all shards know its target by.
#[derive(Clone, Copy)]
pub(super) struct SpreadLevel<'a> {
    pub lists: &'a LinkLists<Link>,
    pub weights: &'a Weights,
    /// Whether its nodes are the vertices.
    pub is_final: bool,
    /// The size over all homes.
    pub size: Size,
}

impl<'a> SpreadLevel<'a> {
    pub fn new(
        peers: &mut Peers,
        lists: &'a LinkLists<Link>,
        weights: &'a Weights,
        is_final: bool,
    ) -> Result<Self> {
        let size = Size {
            nodes: peers.sum(lists.nodes() as u64)?,
            links: peers.sum(lists.links() as u64)?,
        };
        Ok(Self { lists, weights, is_final, size })
    }

    /// Lets `visit` have this home's blocks, each of which has enough for so many `turns`. Every shard
    /// gets equally many calls, so the last blocks may be empty.
    pub fn for_each_block(
        self,
        peers: &mut Peers,
        turns: usize,
        mut visit: impl FnMut(&mut Peers, &Block<Link>) -> Result<()>,
    ) -> Result<()> {
        let share = self.size.work() as usize / (FEWEST_BLOCKS * peers.count());
        let size = (2 * peers.turn() * turns).min(share.max(SMALLEST_BLOCK));
        let (mut blocks, mut buffer) = (self.lists.blocks_of(size), Vec::new());
        let most = peers.all_say(&blocks.len())?.into_iter().max().unwrap_or(0);
        blocks.resize(most, 0..0);
        blocks.into_iter().try_for_each(|nodes| visit(peers, &self.lists.load(nodes, &mut buffer)?))
    }

    /// The links and the weights of this home's `clusters`, which it first puts in the order of their degrees.
    pub fn contract(
        self,
        peers: &mut Peers,
        clusters: &mut Clusters,
    ) -> Result<(LinkLists<Link>, Weights)> {
        let (homes, room) = (peers.homes(), self.lists.room());
        let mut degrees = vec![0; clusters.weights.len()];
        let lengths = clusters.labels.iter().enumerate().map(|(node, &label)| {
            (homes.of(Vertex(label)), [label, self.lists.length(node) as u32])
        });
        peers.send_all(lengths, |arrived| {
            for &[label, length] in arrived {
                degrees[homes.index(Vertex(label))] += u64::from(length);
            }
            Ok(())
        })?;
        let names = names_of(peers, &ranks_by_degree(degrees.into_iter()));
        clusters.labels = peers.look_up_all(bytemuck::cast_slice(&clusters.labels), &names)?;

        let Arrivals { links, counts } =
            Arrivals::of_clusters(peers, &self, clusters, &room.scratch)?;
        let mut loose = LooseLinks::new(counts.into_iter().map(u64::from), room)?;
        for chunk in links.chunks(BATCH_EDGES) {
            chunk?
                .into_iter()
                .try_for_each(|LooseLink { node, link }| loose.push(homes.index(node), link))?;
        }
        drop(links);
        let lists = loose.finish(sum_by_target)?;

        let amounts = clusters.labels.iter().enumerate().flat_map(|(node, &label)| {
            let (home, index) = (homes.of(Vertex(label)), homes.index(Vertex(label)) as u64);
            self.weights.of(node).iter().map(move |&amount| (home, [index, bytemuck::cast(amount)]))
        });
        let mut arrived = Vec::new();
        peers.send_all(amounts, |some| {
            arrived.extend_from_slice(some);
            Ok(())
        })?;
        let weights = Weights::collect(clusters.weights.len(), |add| {
            for &[index, amount] in &arrived {
                add(index as usize, bytemuck::cast::<u64, Amount>(amount));
            }
        });
        Ok((lists, weights))
    }
}

impl HomeLevel for SpreadLevel<'_> {
    fn for_each_turn(
        &self,
        peers: &mut Peers,
        seed: Option<u64>,
        mut visit: impl FnMut(&mut Peers, &Turn) -> Result<()>,
    ) -> Result<()> {
        let (homes, own, mut turn) = (peers.homes(), peers.own(), Turn::default());
        let colours = if seed.is_some() { COLOURS } else { 1 };
        self.for_each_block(peers, colours, |peers, block| {
            for colour in 0..colours {
                let has_colour = |&node: &usize| {
                    seed.is_none_or(|seed| colour_of(homes.vertex(own, node), seed) == colour)
                };
                turn.clear();
                for node in block.nodes.clone().filter(has_colour) {
                    turn.push(node, block.of(node));
                }
                visit(peers, &turn)?;
            }
            Ok(())
        })
    }
}

/// The number that all shards know each node by, if it has its one of `ranks` at this home.
fn names_of(peers: &Peers, ranks: &[u32]) -> Vec<u32> {
    ranks.iter().map(|&rank| peers.homes().vertex(peers.own(), rank as usize).0).collect()
}

/// The finest level on one home.
pub(super) struct Finest {
    pub lists: LinkLists<Link>,
    /// By index, each vertex's degree and the node that it is.
    pub degrees: Vec<u32>,
    pub ranks: Vec<u32>,
}

/// What all shards' `edges` give this home's so many `nodes`. With a `scale`, the links go by the edges' weights.
pub(super) fn link(
    peers: &mut Peers,
    edges: &EdgeStash,
    nodes: usize,
    scale: Option<Scale>,
    room: &Room,
) -> Result<Finest> {
    let (homes, mut arrivals) = (peers.homes(), Arrivals::new(nodes, &room.scratch));
    for turn in peers.turns(edges.len())? {
        let batch = edges.read(turn)?;
        let mut outbox = peers.outbox_for(2 * batch.len());
        for (position, edge) in batch.edges.iter().enumerate() {
            let weight = scale.map_or(1, |scale| scale.link(batch.weights[position]));
            for (node, to) in [(edge.src, edge.dst), (edge.dst, edge.src)] {
                outbox.push(homes.of(node), LooseLink { node, link: Link { to: to.0, weight } });
            }
        }
        arrivals.exchange(peers, outbox)?;
    }
    let Arrivals { links, counts: degrees } = arrivals;
    let ranks = ranks_by_degree(degrees.iter().copied().map(u64::from));
    let (names, mut expected) = (names_of(peers, &ranks), vec![0; nodes]);
    for (&rank, &degree) in ranks.iter().zip(&degrees) {
        expected[rank as usize] = degree;
    }
    let mut loose = LooseLinks::new(expected.into_iter().map(u64::from), room)?;
    for turn in peers.turns(links.len())? {
        let mut arrived = links.read(turn)?;
        arrived.retain(|loose| loose.link.to != loose.node.0);
        let targets: Vec<_> = arrived.iter().map(|loose| Vertex(loose.link.to)).collect();
        for (LooseLink { node, link }, to) in
            arrived.into_iter().zip(peers.look_up(&targets, &names)?)
        {
            loose.push(ranks[homes.index(node)] as usize, Link { to, ..link })?;
        }
    }
    drop(links);
    Ok(Finest { lists: loose.finish(sum_by_target)?, degrees, ranks })
}

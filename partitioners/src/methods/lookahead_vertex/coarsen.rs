//! Clusters the nodes of a level by label propagation, on all threads and with the same result on any number.

use rayon::prelude::*;
use streamcut_graph::random::mix;
use streamcut_graph::{CountingSort, Result};

use super::search::{LEAST_TO_SHARE, TASKS};
use crate::multilevel::{AnyLink, Bands, Block, Clustering, Clusters, LinkLists};
use crate::state::{Votes, VotesPool};

const ROUNDS: u64 = 2;
/// A node asks about so many of its neighbours at most.
const MOST_VOTES: usize = 1000;

/// What a node would do in a round.
#[derive(Clone, Copy)]
enum Wish {
    Join(u32),
    /// It is alone, and no cluster that it has a link to has room. This is the one that it likes best.
    Band(Option<u32>),
}

/// What the clusters of a level must keep to.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub sizes: &'a [u32],
    /// The largest size of a cluster.
    pub limit: u32,
    /// If given, only nodes that have the same value here may be in one cluster.
    pub fences: Option<&'a [u32]>,
    pub seed: u64,
}

/// The clusters of the nodes of `lists`. Those with few links have the lowest numbers.
pub(super) fn cluster<L: AnyLink>(lists: &LinkLists<L>, rules: Rules) -> Result<Clusters> {
    let (mut clustering, pool) =
        (Clustering::new(rules.sizes, rules.limit), VotesPool::new(lists.nodes()));
    let mut outcasts = Vec::new();
    for round in 1..=ROUNDS {
        let seed = mix(rules.seed ^ round);
        let mut make = |clustering: &mut Clustering, node: usize, wish: Wish| match wish {
            Wish::Join(label) => clustering.follow(node, rules.sizes[node], label),
            Wish::Band(wanted) => {
                outcasts.extend((round == ROUNDS).then_some((node as u32, wanted)))
            }
        };
        lists.for_each_block(|block| {
            if block.nodes.len() + block.links.len() < LEAST_TO_SHARE {
                let mut votes = pool.take();
                for node in block.nodes.clone() {
                    if let Some(wish) = rules.wish(node, block, &clustering, &mut votes, seed) {
                        make(&mut clustering, node, wish);
                    }
                }
                return Ok(());
            }
            let length = block.nodes.len().div_ceil(TASKS);
            let of_task = |task: usize| {
                let (mut votes, nodes) =
                    (pool.take(), block.nodes.clone().skip(task * length).take(length));
                let wish =
                    |node| Some((node, rules.wish(node, block, &clustering, &mut votes, seed)?));
                nodes.filter_map(wish).collect::<Vec<_>>()
            };
            let wishes: Vec<_> = (0..TASKS).into_par_iter().map(of_task).collect();
            for (node, wish) in wishes.into_iter().flatten() {
                make(&mut clustering, node, wish);
            }
            Ok(())
        })?;
    }
    drop(pool);
    band_together(&mut clustering, outcasts, rules);
    Ok(by_rising_degree(lists, clustering.finish()))
}

impl Rules<'_> {
    #[inline(always)]
    fn wish<L: AnyLink>(
        self,
        node: usize,
        block: &Block<L>,
        clustering: &Clustering,
        votes: &mut Votes,
        seed: u64,
    ) -> Option<Wish> {
        let (labels, size) = (&clustering.labels, self.sizes[node]);
        // A sample of a hub's links shows its best cluster as well as all do.
        let links = block.of(node);
        let stride = 1 + links.len() / MOST_VOTES;
        for link in links.iter().step_by(stride) {
            if self.fences.is_none_or(|fences| fences[link.to()] == fences[node]) {
                votes.add(labels[link.to()], link.weight());
            }
        }
        let (mut best, mut wanted) = (None, None);
        let mut coins = mix(seed ^ node as u64);
        votes.drain(|label, weight| {
            coins = coins.rotate_left(7);
            let offer = Some((u64::from(weight) << 8 | coins & 0xff, label));
            wanted = wanted.max(offer);
            if offer > best && clustering.fits(node, size, label) {
                best = offer;
            }
        });
        match best {
            Some((_, label)) => (label != labels[node]).then_some(Wish::Join(label)),
            None => clustering
                .is_alone(node, size)
                .then_some(Wish::Band(wanted.map(|(_, label)| label))),
        }
    }
}

/// Merges those `outcasts` that wanted the same cluster, within their fences.
fn band_together(clustering: &mut Clustering, mut outcasts: Vec<(u32, Option<u32>)>, rules: Rules) {
    let fence = |node: u32| rules.fences.map_or(0, |fences| fences[node as usize]);
    outcasts.sort_by_key(|&(node, _)| fence(node));
    let mut bands = Bands::new(rules.sizes.len());
    for within_fence in outcasts.chunk_by(|left, right| fence(left.0) == fence(right.0)) {
        bands.close_unlinked();
        for &(node, wanted) in within_fence {
            let (node, size) = (node as usize, rules.sizes[node as usize]);
            if clustering.is_alone(node, size) {
                bands.join(clustering, node, size, wanted);
            }
        }
    }
}

/// For each node that has so many `links`, its place if they are ordered by the power of 2 in that number.
///
/// Label propagation makes better clusters if the nodes with few links choose first.
pub(super) fn ranks_by_degree(links: impl Iterator<Item = u64> + Clone) -> Vec<u32> {
    let classes = links.map(|links| (u64::BITS - links.leading_zeros()) as usize);
    let mut sort = CountingSort::<u32>::new(u64::BITS as usize + 1, classes.clone());
    classes.map(|class| sort.place(class) as u32).collect()
}

fn by_rising_degree<L: AnyLink>(lists: &LinkLists<L>, mut clusters: Clusters) -> Clusters {
    let links = lists.links_of_clusters(&clusters.labels, clusters.weights.len());
    let ranks = ranks_by_degree(links.iter().copied());
    for label in &mut clusters.labels {
        *label = ranks[*label as usize];
    }
    let mut weights = vec![0; ranks.len()];
    for (&rank, &weight) in ranks.iter().zip(&clusters.weights) {
        weights[rank as usize] = weight;
    }
    Clusters { weights, ..clusters }
}

//! Splits a weighted graph into groups of given weights, with few links between them.
//!
//! It reads the links in order and keeps only arrays of nodes, so the links may be on disk.

use streamcut_graph::random::mix;
use streamcut_graph::{Result, prefetch};

use super::bisect::bisect_recursively;
use super::clustering::{Bands, Clustering, Clusters};
use super::hierarchy::Hierarchy;
use super::improve::improve;
use super::level::{Level, Space};

/// The most groups that a split can have.
pub(crate) const MAX_GROUPS: usize = 1 << 16;

/// How much heavier than the mean node a cluster may grow in one level.
const GROWTH: u64 = 8;
/// The size of the coarsest level.
const NODES_PER_GROUP: usize = 16;
/// With fewer groups than this, the coarsest level is still as large as for so many.
const FEWEST_GROUPS: usize = 25;
/// The level whose nodes are the small clusters.
const CLUSTER_DEPTH: usize = 2;
const CLUSTERING_ROUNDS: u64 = 2;

/// Where each node of a graph has gone.
pub(crate) struct Split {
    /// The group of each node.
    pub groups: Vec<u16>,
    /// A hash of the small cluster that each node is in.
    pub clusters: Vec<u16>,
}

/// Splits the nodes of `graph` into groups whose weights are in proportion to `caps`, and within them.
pub(crate) fn split(graph: Level, caps: &[u64], space: Space, seed: u64) -> Result<Split> {
    let mut hierarchy = coarsen(graph, caps.len(), space, seed)?;
    let most_links = space.most.map_or(usize::MAX, |most| most / 2);
    let mut groups = bisect_recursively(hierarchy.coarsest(), caps, most_links, seed)?;
    improve(hierarchy.coarsest(), &mut groups, caps, seed)?;

    let own_clusters = |nodes: usize| (0..nodes as u64).map(|node| mix(node) as u16).collect();
    let mut clusters: Vec<u16> = own_clusters(groups.len());
    while let Some(labels) = hierarchy.uncoarsen() {
        groups = labels.iter().map(|&label| groups[label as usize]).collect();
        clusters = if hierarchy.depth() < CLUSTER_DEPTH {
            labels.iter().map(|&label| clusters[label as usize]).collect()
        } else {
            own_clusters(labels.len())
        };
        improve(hierarchy.coarsest(), &mut groups, caps, seed)?;
    }
    Ok(Split { groups, clusters })
}

/// Merges clusters until the graph is small enough for so many `groups`, or no longer shrinks.
fn coarsen(graph: Level, groups: usize, space: Space, seed: u64) -> Result<Hierarchy<Level>> {
    let total: u64 = graph.weights().iter().map(|&weight| u64::from(weight)).sum();
    let mut hierarchy = Hierarchy::new(graph);
    while hierarchy.coarsest().nodes() > coarsest_nodes(groups) {
        let level = hierarchy.coarsest();
        let limit = cluster_limit(total, level.nodes() as u64, groups);
        let clusters = cluster(level, limit, mix(seed ^ hierarchy.depth() as u64))?;
        if 10 * clusters.weights.len() > 9 * level.nodes() {
            break;
        }
        hierarchy.coarsen(level.contract(&clusters, space)?, clusters.labels);
    }
    Ok(hierarchy)
}

fn coarsest_nodes(groups: usize) -> usize {
    NODES_PER_GROUP * groups.max(FEWEST_GROUPS)
}

/// The most that a cluster may weigh, on a level whose so many `nodes` have this `total` weight.
pub(crate) fn cluster_limit(total: u64, nodes: u64, groups: usize) -> u32 {
    let heaviest = (2 * total / coarsest_nodes(groups) as u64).clamp(1, (u32::MAX / 2).into());
    (GROWTH * total.div_ceil(nodes)).min(heaviest) as u32
}

/// Clusters none of which is heavier than `limit` by merging.
fn cluster(level: &Level, limit: u32, seed: u64) -> Result<Clusters> {
    let weights = level.weights();
    let mut clustering = Clustering::new(weights, limit);
    let mut bands = Bands::new(level.nodes());
    for round in 1..=CLUSTERING_ROUNDS {
        level.visit_nodes(|node, links, ahead| {
            for link in ahead {
                prefetch(&clustering.labels, link.to as usize);
            }
            for link in links {
                clustering.vote(link.to, link.weight);
            }
            let (weight, coins) = (weights[node], mix(seed ^ round << 32 ^ node as u64));
            let mut wanted = None;
            let best = clustering.best_for(node, weight, coins, |label, score| {
                wanted = wanted.max(Some((score, label)));
                score
            });
            if let Some(label) = best {
                clustering.put(node, weight, label);
            } else if round == CLUSTERING_ROUNDS && clustering.is_alone(node, weight) {
                bands.join(&mut clustering, node, weight, wanted.map(|(_, label)| label));
            }
            Ok(())
        })?;
    }
    drop(bands);
    Ok(clustering.finish())
}

//! Clusters the nodes of a hypergraph that share small nets.

use super::hypergraph::Hypergraph;
use crate::multilevel::{Clustering, Clusters};
use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::random::Random;

/// The vote of a net of weight one between two nodes.
const UNIT: u64 = 1 << 12;
/// Only a sample of a large net votes: about so many nodes over all the nets of a node, and at most so many of one.
const VOTES_A_NODE: usize = 256;
const MOST_VOTES_A_NET: usize = 32;

/// Clusters no heavier than `limit`, each of whose nodes are of one of the `classes`.
pub(super) fn cluster(
    graph: &Hypergraph,
    classes: &[u32],
    limit: u32,
    random: &mut Random,
) -> Clusters {
    let weights = &graph.node_weights;
    let mut clustering = Clustering::new(weights, limit);
    let mut order: Vec<u32> = (0..graph.nodes() as u32).collect();
    // Only runs are shuffled, so that the lists are still read nearly in order.
    for run in order.chunks_mut(4096) {
        random.shuffle(run);
    }
    let mut is_joined = vec![false; graph.nodes()];
    let mut last_loose = foldhash::HashMap::<u32, u32>::default();
    for node in order.into_iter().map(|node| node as usize) {
        stop_point_in(node);
        if is_joined[node] {
            continue;
        }
        let nets = graph.nets.of(node);
        let sample = (VOTES_A_NODE / nets.len().max(1)).clamp(2, MOST_VOTES_A_NET);
        for &net in nets {
            let pins = graph.pins.of(net as usize);
            let vote = UNIT * u64::from(graph.net_weights[net as usize]) / (pins.len() as u64 - 1);
            let first = if pins.len() > sample { random.below(pins.len() - sample + 1) } else { 0 };
            for &pin in pins[first..].iter().take(sample) {
                if pin as usize != node && classes[pin as usize] == classes[node] {
                    clustering.vote(pin, vote.clamp(1, u32::MAX.into()) as u32);
                }
            }
        }
        let best = clustering.best_for(node, weights[node], random.bits(), |_, score| score);
        if let Some(label) = best {
            clustering.put(node, weights[node], label);
            is_joined[label as usize] = true;
        } else if nets.is_empty() {
            // Nodes that share nothing with any other would keep the hypergraph from shrinking.
            let band = last_loose.entry(classes[node]).or_insert(node as u32);
            if !clustering.fits(node, weights[node], *band) {
                *band = node as u32;
            }
            clustering.put(node, weights[node], *band);
        }
    }
    clustering.finish()
}

//! Multilevel Fennel: coarsen by label propagation, place the coarsest nodes, and refine on the way back.
//!
//! A node x of weight w is worth `links from x into p − w·α·γ·√W(p)` in part p. Only linked parts
//! and the lightest are scored, which makes the time independent of k.

use streamcut_graph::Part;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::random::Random;

use crate::multilevel::{Clustering, Clusters, FIXED, Hierarchy, Link, WeightedGraph};
use crate::state::{MinTree, Votes};

const UNPLACED: u32 = u32::MAX;
/// The authors take five. The last three cost a third of the time, and gain nothing measurable.
const CLUSTERING_ROUNDS: usize = 2;
const REFINING_ROUNDS: usize = 5;

/// Visits all nodes, then for some rounds the neighbours of those that `visit` says have moved.
fn propagate(graph: &WeightedGraph, rounds: usize, mut visit: impl FnMut(usize) -> bool) {
    stop_point();
    let mut is_due = vec![true; graph.nodes()];
    for round in 1..=rounds {
        for node in 0..graph.nodes() {
            if std::mem::take(&mut is_due[node]) && visit(node) && round < rounds {
                for link in graph.of(node) {
                    // A link to a fixed node points beyond all others.
                    if let Some(is_due) = is_due.get_mut(link.to as usize) {
                        *is_due = true;
                    }
                }
            }
        }
    }
}

/// Clusters none of which is heavier than `limit` by merging.
fn cluster(graph: &WeightedGraph, limit: u32, random: &mut Random) -> Clusters {
    let mut clustering = Clustering::new(&graph.weights, limit);
    propagate(graph, CLUSTERING_ROUNDS, |node| {
        graph.prefetch_neighbours(node, &clustering.labels);
        for link in graph.of(node) {
            if link.to < FIXED {
                clustering.vote(link.to, link.weight);
            }
        }
        let weight = graph.weights[node];
        let best = clustering.best_for(node, weight, random.bits(), |label, score| (score, label));
        best.is_some_and(|label| clustering.put(node, weight, label))
    });
    clustering.finish()
}

pub(super) struct Fennel {
    /// W(p), past batches included.
    weights: Vec<u64>,
    /// αγ.
    slope: f64,
    cap: u64,
    votes: Votes,
}

impl Fennel {
    pub fn new(weights: Vec<u64>, slope: f64, cap: u64) -> Self {
        Self { votes: Votes::new(weights.len()), weights, slope, cap }
    }

    /// A part for each node of `model`.
    pub fn partition(
        mut self,
        model: WeightedGraph,
        max_cluster: u32,
        random: &mut Random,
    ) -> Vec<u32> {
        let parts = self.weights.len();
        let enough = (model.nodes() / (8 * parts)).max(4 * parts);
        let mut hierarchy = Hierarchy::new(model);
        while hierarchy.coarsest().nodes() >= enough {
            let level = hierarchy.coarsest();
            let clusters = cluster(level, max_cluster, random);
            if 11 * clusters.weights.len() > 10 * level.nodes() {
                break;
            }
            hierarchy.coarsen(level.contract(&clusters, parts, usize::MAX), clusters.labels);
        }
        let mut homes = self.place(hierarchy.coarsest());
        self.refine(hierarchy.coarsest(), &mut homes);
        while let Some(labels) = hierarchy.uncoarsen() {
            homes = labels.iter().map(|&label| homes[label as usize]).collect();
            self.refine(hierarchy.coarsest(), &mut homes);
        }
        homes
    }

    fn place(&mut self, level: &WeightedGraph) -> Vec<u32> {
        let mut lightest = MinTree::new(self.weights.iter().map(|&weight| weight as f64));
        let mut homes = vec![UNPLACED; level.nodes()];
        for node in 0..level.nodes() {
            let home = self.best(level, node, &homes, lightest.least().0.into());
            self.weights[home as usize] += u64::from(level.weights[node]);
            lightest.set(Part(home as u16), self.weights[home as usize] as f64);
            homes[node] = home;
        }
        homes
    }

    fn refine(&mut self, level: &WeightedGraph, homes: &mut [u32]) {
        propagate(level, REFINING_ROUNDS, |node| {
            let (own, weight) = (homes[node], u64::from(level.weights[node]));
            if level.of(node).iter().all(|link| home_of(link, homes) == own) {
                return false;
            }
            self.weights[own as usize] -= weight;
            homes[node] = self.best(level, node, homes, own);
            self.weights[homes[node] as usize] += weight;
            homes[node] != own
        });
    }

    /// The best of `fallback` and the linked parts that have room, or end no heavier than it.
    #[inline]
    fn best(&mut self, level: &WeightedGraph, node: usize, homes: &[u32], fallback: u32) -> u32 {
        for link in level.of(node) {
            let home = home_of(link, homes);
            if home != UNPLACED {
                self.votes.add(home, link.weight);
            }
        }
        let weight = level.weights[node];
        let cost = |part: u32, links: u32| {
            let load = self.weights[part as usize];
            (
                f64::from(weight) * self.slope * (load as i64 as f64).sqrt() - f64::from(links),
                load,
                part,
            )
        };
        let mut best = cost(fallback, self.votes.get(fallback));
        let room = self.cap.saturating_sub(weight.into()).max(best.1);
        self.votes.drain(|part, links| {
            if part != fallback && self.weights[part as usize] <= room && cost(part, links) < best {
                best = cost(part, links);
            }
        });
        best.2
    }
}

#[inline]
fn home_of(link: &Link, homes: &[u32]) -> u32 {
    homes.get(link.to as usize).copied().unwrap_or(link.to & !FIXED)
}

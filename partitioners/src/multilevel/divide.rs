//! Divides a graph in memory into parts by halving it again and again. Each halving is multilevel itself.

use rayon::prelude::*;
use streamcut_graph::Part;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::random::{Random, mix};

use super::burdened::BurdenedGraph;
use super::clustering::{Bands, Clustering, Clusters};
use super::graph::WeightedGraph;
use super::halves::{Cost, Goal, Halves};

/// A graph of up to so many nodes is halved by growing one side.
const FEWEST_NODES: usize = 100;
/// The sides that are grown of such a graph, if it is not far smaller.
const GROWTHS: usize = 6;
/// How much heavier than the mean node a cluster may grow in one level.
const GROWTH: u64 = 3;
/// No cluster has more than one over this of the graph's weight.
const FEWEST_CLUSTERS: u64 = 30;
/// So many tries at a halving are made at the same time. Each has its own coarser levels in memory.
const TRIES_AT_ONCE: usize = 4;
/// A side may always be off by this share of its goal. Without any slack a search could not move.
const LEAST_SLACK: f64 = 0.002;
/// A pass of that search gives up after at most so many fruitless moves.
const MOST_PATIENCE: usize = 100;

/// How to divide a graph.
pub(crate) struct Division {
    /// The most that a part should have in each dimension.
    pub caps: Vec<f64>,
    /// The tries at each halving, of which the best is kept.
    pub tries: usize,
}

impl Division {
    /// For each node of `burdened`, one of so many `parts`. They have about equal burdens.
    pub fn divide(&self, burdened: &BurdenedGraph, parts: usize, seed: u64) -> Vec<Part> {
        if parts == 1 || burdened.graph.nodes() <= 1 {
            return vec![Part(0); burdened.graph.nodes()];
        }
        let left_parts = parts / 2;
        let is_left = self.best_halving(burdened, &self.goals(burdened, left_parts, parts), seed);
        let of_side = |side: bool, parts: usize| {
            self.divide(&burdened.side(&is_left, side), parts, mix(seed ^ u64::from(side)))
        };
        let (left, right) =
            rayon::join(|| of_side(true, left_parts), || of_side(false, parts - left_parts));
        let mut left = left.into_iter();
        let mut right = right.into_iter().map(|part| Part::new(left_parts + part.index()));
        is_left.iter().filter_map(|&side| if side { left.next() } else { right.next() }).collect()
    }

    /// The slack that a cap leaves is shared among the halvings that are still to come.
    fn goals(&self, burdened: &BurdenedGraph, left_parts: usize, parts: usize) -> Vec<Goal> {
        let halvings = f64::from(parts.next_power_of_two().ilog2());
        let goal = |(total, cap): (i64, &f64)| {
            let wanted = total as f64 * left_parts as f64 / parts as f64;
            let slack = (cap * parts as f64 / total.max(1) as f64 - 1.0).clamp(0.0, 1.0);
            let share = (slack / halvings).max(LEAST_SLACK);
            Goal { total, wanted: wanted.round() as i64, allowance: (wanted * share) as i64 }
        };
        burdened.totals().into_iter().zip(&self.caps).map(goal).collect()
    }

    fn best_halving(&self, burdened: &BurdenedGraph, goals: &[Goal], seed: u64) -> Vec<bool> {
        let tries = if burdened.graph.nodes() > FEWEST_NODES { self.tries } else { 1 };
        let seeds: Vec<_> = (0..tries as u64).map(|attempt| mix(seed ^ mix(attempt))).collect();
        let mut outcomes = Vec::new();
        for seeds in seeds.chunks(TRIES_AT_ONCE) {
            outcomes.extend(
                seeds.par_iter().map(|&seed| halve(burdened, goals, seed)).collect::<Vec<_>>(),
            );
            outcomes.sort_by_key(|outcome| outcome.0);
            outcomes.truncate(1);
        }
        outcomes.swap_remove(0).1
    }
}

/// Whether each node of `burdened` is on the left, and the cost of that.
fn halve(burdened: &BurdenedGraph, goals: &[Goal], seed: u64) -> (Cost, Vec<bool>) {
    stop_point();
    let (graph, mut random) = (&burdened.graph, Random::new(seed));
    let (nodes, total) =
        (graph.nodes(), graph.weights.iter().map(|&weight| u64::from(weight)).sum::<u64>());
    // Heavy nodes cannot meet a goal exactly. That is left to the finer levels.
    let eased = |goal: &Goal| Goal {
        allowance: goal.allowance.max(goal.total / (2 * nodes as i64)),
        ..*goal
    };
    let own_goals: Vec<_> = goals.iter().map(eased).collect();
    let patience = (nodes / 8).clamp(8, MOST_PATIENCE);
    let improved = |mut halves: Halves, random: &mut Random| {
        halves.improve(patience, random);
        (halves.cost(), halves.is_left)
    };
    if nodes > FEWEST_NODES {
        let limit = (GROWTH * total.div_ceil(nodes as u64)).min(total / FEWEST_CLUSTERS);
        let clusters =
            cluster_in_random_order(graph, limit.min(u32::MAX.into()) as u32, &mut random);
        if 10 * clusters.weights.len() <= 9 * nodes {
            let (_, sides) = halve(&burdened.contract(&clusters), goals, random.bits());
            let is_left = clusters.labels.iter().map(|&label| sides[label as usize]).collect();
            return improved(Halves::new(burdened, is_left, &own_goals), &mut random);
        }
    }
    let grown = (0..GROWTHS.min(nodes.div_ceil(4)))
        .map(|_| improved(Halves::grown(burdened, &own_goals, &mut random), &mut random));
    grown.min_by_key(|outcome| outcome.0).expect("a graph has a node")
}

/// One round of label propagation. The order differs from try to try, so that their coarse graphs do.
fn cluster_in_random_order(graph: &WeightedGraph, limit: u32, random: &mut Random) -> Clusters {
    let mut order: Vec<_> = (0..graph.nodes() as u32).collect();
    random.shuffle(&mut order);
    let (mut clustering, mut bands) =
        (Clustering::new(&graph.weights, limit), Bands::new(graph.nodes()));
    for node in order.into_iter().map(|node| node as usize) {
        let weight = graph.weights[node];
        if !clustering.is_alone(node, weight) {
            continue;
        }
        for link in graph.of(node) {
            clustering.vote(link.to, link.weight);
        }
        let mut wanted = None;
        let best = clustering.best_for(node, weight, random.bits(), |label, score| {
            wanted = wanted.max(Some((score, label)));
            score
        });
        match best {
            Some(label) => {
                clustering.put(node, weight, label);
            }
            None => bands.join(&mut clustering, node, weight, wanted.map(|(_, label)| label)),
        }
    }
    clustering.finish()
}

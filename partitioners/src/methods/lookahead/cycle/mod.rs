//! A V-cycle: improves a placement by moving whole clusters of edges.

mod anneal;
mod coarsen;
mod hypergraph;
mod spans;

use anneal::{Heat, anneal};
use hypergraph::{Hypergraph, Lists};
use streamcut_graph::Part;
use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::random::Random;

use super::mask::{Mask, Wide};
use super::part_runs::for_each_run;
use super::subgraph::Subgraph;
use crate::multilevel::Hierarchy;

/// The size of the coarsest level, and how much heavier than its mean node any may be.
const NODES_A_PART: usize = 20;
const HEAVIEST: u64 = 3;
/// How much heavier than the mean node a cluster may grow in one level.
const GROWTH: u64 = 8;
/// The share by which annealing lets the extra replicas rise: on the coarsest level, and on the others.
const FIRST_RISE: f64 = 0.2;
const LATER_RISE: f64 = 0.07;
/// The nets that annealing looks at on one level, and the most for each edge of a small graph.
const LEVEL_WORK: u64 = 10_000_000;
const EDGE_WORK: u64 = 100;
/// Coarsening a level takes as long as so many looks at each of its pins.
const COARSENING_WORK: u64 = 6;

/// About the most memory that a cycle on `window` takes.
pub(super) fn bytes_for(window: &Subgraph) -> u64 {
    44 * window.edges() as u64 + 100 * window.vertices() as u64
}

/// Cycles on one placement, each of which learns from the one before.
#[derive(Clone, Default)]
pub(super) struct Cycles {
    /// The nets that they have looked at.
    pub work: u64,
    /// Annealing has failed on all levels with up to so many nodes, so those are no longer heated.
    hopeless_nodes: usize,
}

impl Cycles {
    /// Improves `placement`, whose parts have these `caps`. It may leave a part a little above its cap.
    /// Edges that it or the `other` placement keeps apart are never bundled.
    pub fn run(
        &mut self,
        window: &Subgraph,
        placement: &mut [Part],
        other: &[Part],
        caps: &[u64],
        seed: u64,
    ) {
        match caps.len() {
            parts if parts <= u32::PARTS => {
                self.run_with::<u32>(window, placement, other, caps, seed)
            }
            parts if parts <= u64::PARTS => {
                self.run_with::<u64>(window, placement, other, caps, seed)
            }
            parts if parts <= Wide::PARTS => {
                self.run_with::<Wide>(window, placement, other, caps, seed)
            }
            parts => {
                for_each_run(window, placement, parts, Wide::PARTS, |run, window, placement| {
                    let own = placement.to_vec();
                    self.run(window, placement, &own, &caps[run], seed);
                })
            }
        }
    }

    fn run_with<M: Mask>(
        &mut self,
        window: &Subgraph,
        placement: &mut [Part],
        other: &[Part],
        caps: &[u64],
        seed: u64,
    ) {
        let random = &mut Random::new(seed);
        let class_of = |slot: usize| u32::from(placement[slot].0) << 16 | u32::from(other[slot].0);
        let (finest, node_of_slot, mut classes) = bundle(window, class_of);
        let mut hierarchy = self.coarsen(finest, &mut classes, caps.len(), random);

        let mut parts: Vec<_> = classes.iter().map(|class| Part((class >> 16) as u16)).collect();
        let level_work = LEVEL_WORK.min(EDGE_WORK * window.edges() as u64);
        let (mut rise, mut peak_before, mut have_all_failed) = (FIRST_RISE, 0.0, true);
        loop {
            let level = hierarchy.coarsest();
            let is_hopeless = level.nodes() <= self.hopeless_nodes;
            let heat = Heat { rise, work: if is_hopeless { 0 } else { level_work }, peak_before };
            let annealed = anneal::<M>(level, &mut parts, caps, heat, random);
            self.work += annealed.work;
            have_all_failed &= is_hopeless || annealed.has_failed;
            if have_all_failed && !is_hopeless {
                self.hopeless_nodes = level.nodes();
            }
            (rise, peak_before) = (LATER_RISE, annealed.peak);
            let Some(labels) = hierarchy.uncoarsen() else { break };
            parts = labels.iter().map(|&label| parts[label as usize]).collect();
        }
        for (part, node) in placement.iter_mut().zip(node_of_slot) {
            *part = parts[node as usize];
        }
    }

    /// Merges nodes of the same class, until few are left for each of so many `parts`. The `classes` become
    /// those of the coarsest level.
    fn coarsen(
        &mut self,
        finest: Hypergraph,
        classes: &mut Vec<u32>,
        parts: usize,
        random: &mut Random,
    ) -> Hierarchy<Hypergraph> {
        let total: u64 = finest.node_weights.iter().map(|&weight| u64::from(weight)).sum();
        let enough = NODES_A_PART * parts;
        let heaviest = (HEAVIEST * total / enough as u64).max(1);
        let mut hierarchy = Hierarchy::new(finest);
        while hierarchy.coarsest().nodes() > enough {
            let level = hierarchy.coarsest();
            let limit = (GROWTH * total.div_ceil(level.nodes() as u64)).min(heaviest) as u32;
            let clusters = coarsen::cluster(level, classes, limit, random);
            if 10 * clusters.weights.len() > 9 * level.nodes() {
                break;
            }
            let finer = std::mem::replace(classes, vec![0; clusters.weights.len()]);
            for (&label, class) in clusters.labels.iter().zip(finer) {
                classes[label as usize] = class;
            }
            self.work += COARSENING_WORK * level.pins.total() as u64;
            hierarchy.coarsen(level.contract(&clusters), clusters.labels);
        }
        hierarchy
    }
}

/// The hypergraph whose nodes are the edges of one owner and one class. Also gives the node of each
/// slot, and the class of each node.
fn bundle(window: &Subgraph, class_of: impl Fn(usize) -> u32) -> (Hypergraph, Vec<u32>, Vec<u32>) {
    let (mut nets, mut weights, mut classes) = (Lists::new(), Vec::new(), Vec::new());
    let mut node_of_slot = vec![0; window.edges()];
    let mut last_node = vec![u32::MAX; window.vertices()];
    let mut owned = Vec::new();
    for owner in window.all_vertices() {
        stop_point_in(owner.index());
        owned.clear();
        owned.extend(window.slots(owner).map(|slot| (class_of(slot), slot as u32)));
        owned.sort_unstable();
        for bundle in owned.chunk_by(|first, second| first.0 == second.0) {
            let node = weights.len() as u32;
            let targets = bundle.iter().map(|&(_, slot)| window.targets()[slot as usize]);
            for vertex in std::iter::once(owner).chain(targets) {
                if std::mem::replace(&mut last_node[vertex.index()], node) != node {
                    nets.push(vertex.0);
                }
            }
            for &(_, slot) in bundle {
                node_of_slot[slot as usize] = node;
            }
            nets.end_list();
            weights.push(bundle.len() as u32);
            classes.push(bundle[0].0);
        }
    }
    (Hypergraph::new(weights, nets, &vec![1; window.vertices()]), node_of_slot, classes)
}

//! A spanning forest of a graph whose edges come and go, kept in whichever of two ways is cheaper.
//!
//! Mending a forest costs far more for each change than finding it anew costs for each edge. So it is
//! rebuilt while windows change much of the graph, and mended while they change little.

use foldhash::HashMap;
use streamcut_graph::Edge;

use super::mended::Spanning;
use super::rebuilt::{Entry, Rebuilt, Trees};
use crate::models::change::Diff;

/// Mending one change takes about as long as rebuilding takes for so many edges.
const EDGES_A_MEND: usize = 48;
/// Making a forest ready for mending takes about as long as so many rebuilds.
const REBUILDS_A_SWITCH: u32 = 12;

/// Its edges have their lower end first, and may be repeated. Its *skeleton* is its branches and the loops.
pub(super) enum ChangingForest {
    /// With the batches in a row that mending would have served better.
    Rebuilt(Rebuilt, u32),
    /// With the further copies of each edge that has any.
    Mended(Box<Spanning>, HashMap<Edge, u32>),
}

impl Default for ChangingForest {
    fn default() -> Self {
        Self::Rebuilt(Rebuilt::default(), 0)
    }
}

impl ChangingForest {
    /// Takes `changes`, one for an edge and in their order, and gives those of the skeleton.
    ///
    /// If the forest is a rebuilt one afterwards, `trees` has its trees.
    pub fn apply(&mut self, changes: &[(Edge, Diff)], trees: &mut Trees) -> Vec<(Edge, Diff)> {
        self.choose_way(changes.len());
        match self {
            Self::Rebuilt(forest, _) => forest.apply(changes, trees),
            Self::Mended(forest, copies) => {
                let mut distinct = Vec::new();
                for &(edge, diff) in changes {
                    let before = u32::from(forest.has(edge)) + copies.remove(&edge).unwrap_or(0);
                    let after = before.strict_add_signed(diff as i32);
                    if after > 1 {
                        copies.insert(edge, after - 1);
                    }
                    if before == 0 || after == 0 {
                        distinct.push((edge, diff.signum()));
                    }
                }
                forest.apply(distinct.iter().copied())
            }
        }
    }

    /// Switches to the way that suits a batch of so many `changes`, if that has proved worth it.
    fn choose_way(&mut self, changes: usize) {
        match self {
            Self::Rebuilt(forest, small_batches) => {
                let is_small = changes * EDGES_A_MEND < forest.entries.len();
                *small_batches = if is_small { *small_batches + 1 } else { 0 };
                if *small_batches == REBUILDS_A_SWITCH {
                    *self = Self::mended(&forest.entries);
                }
            }
            // Only a batch that is well beyond the balance is worth the way back.
            Self::Mended(forest, copies) if changes * EDGES_A_MEND > 4 * forest.edges() => {
                let entry = |edge, is_in_skeleton| {
                    let count = 1 + copies.get(&edge).copied().unwrap_or(0);
                    Entry { edge, count, is_in_skeleton }
                };
                let mut entries: Vec<_> = forest.skeleton().map(|edge| entry(edge, true)).collect();
                entries.extend(forest.spares().map(|edge| entry(edge, false)));
                entries.sort_unstable_by_key(|entry| entry.edge);
                *self = Self::Rebuilt(Rebuilt { entries, branches: 0 }, 0);
            }
            Self::Mended(..) => {}
        }
    }

    fn mended(entries: &[Entry]) -> Self {
        let edges = |in_skeleton| {
            let wanted = entries.iter().filter(move |entry| entry.is_in_skeleton == in_skeleton);
            wanted.map(|entry| entry.edge)
        };
        let repeated = entries.iter().filter(|entry| entry.count > 1);
        Self::Mended(
            Box::new(Spanning::of(edges(true).chain(edges(false)))),
            repeated.map(|entry| (entry.edge, entry.count - 1)).collect(),
        )
    }

    /// Forgets what only the labels of its trees would need.
    pub fn tidy(&mut self) {
        if let Self::Mended(forest, _) = self {
            forest.tidy();
        }
    }

    pub fn skeleton(&self) -> Vec<Edge> {
        match self {
            Self::Rebuilt(forest, _) => {
                let kept = forest.entries.iter().filter(|entry| entry.is_in_skeleton);
                kept.map(|entry| entry.edge).collect()
            }
            Self::Mended(forest, _) => forest.skeleton().collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use differential_dataflow::consolidation::consolidate;
    use streamcut_graph::random::Random;

    use super::*;

    /// The lowest vertex that each is connected to.
    fn components<'a>(edges: impl Iterator<Item = &'a Edge> + Clone) -> BTreeMap<u32, u32> {
        let ends = edges.clone().flat_map(|edge| edge.ends());
        let mut lowest: BTreeMap<_, _> = ends.map(|end| (end.0, end.0)).collect();
        loop {
            let before = lowest.clone();
            for edge in edges.clone() {
                let least = lowest[&edge.src.0].min(lowest[&edge.dst.0]);
                lowest.extend(edge.ends().map(|end| (end.0, least)));
            }
            if lowest == before {
                return lowest;
            }
        }
    }

    #[test]
    fn the_skeleton_spans_the_graph_through_switches_both_ways() {
        let (mut random, mut forest) = (Random::new(2), ChangingForest::default());
        let (mut present, mut skeleton) = (Vec::<Edge>::new(), BTreeSet::new());
        let (mut trees, mut ways) = (Trees::default(), Vec::new());
        for batch in 0..160 {
            let mut changes = Vec::new();
            for _ in 0..if batch % 40 == 0 { 300 } else { 3 } {
                if random.below(600) < present.len() {
                    changes.push((present.swap_remove(random.below(present.len())), -1));
                    continue;
                }
                let src = random.below(250) as u32;
                present.push(Edge::new(src, src + random.below(4) as u32));
                changes.push((present[present.len() - 1], 1));
            }
            consolidate(&mut changes);
            for (edge, diff) in forest.apply(&changes, &mut trees) {
                assert!(if diff > 0 { skeleton.insert(edge) } else { skeleton.remove(&edge) });
            }
            forest.tidy();
            let expected = components(present.iter());
            assert_eq!(components(skeleton.iter()), expected);
            assert_eq!(BTreeSet::from_iter(forest.skeleton()), skeleton);
            let branches = expected.iter().filter(|(vertex, lowest)| vertex != lowest).count();
            assert_eq!(skeleton.iter().filter(|edge| !edge.is_loop()).count(), branches);
            ways.push(matches!(forest, ChangingForest::Mended(..)));
        }
        ways.dedup();
        assert!(ways.len() >= 6, "{ways:?}");
    }
}

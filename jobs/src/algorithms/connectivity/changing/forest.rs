//! A spanning forest of a graph whose edges come and go, kept in whichever of two ways is cheaper.
//!
//! Mending a forest costs far more for each change than finding it anew costs for each edge, and how much more
//! depends on the graph. So it keeps count of what the other way would have saved, and switches once that would
//! have paid for the switch. Costs are counted in steps, not timed, so that a run can be repeated.

use foldhash::HashMap;
use streamcut_graph::Edge;

use super::mended::Spanning;
use super::rebuilt::{Entry, Rebuilt, Trees};
use crate::models::change::Diff;

/// A step is what rebuilding takes for one edge. Mending takes so many for a change, even if it need not search.
const STEPS_A_CHANGE: usize = 32;
/// The steps for each edge that making a forest ready for mending takes, and those of the way back.
const STEPS_TO_MENDED: usize = 12;
const STEPS_TO_REBUILT: usize = 4;

/// Its edges have their lower end first, and may be repeated. Its *skeleton* is its branches and the loops.
#[derive(Default)]
pub(super) struct ChangingForest {
    pub way: Way,
    /// The steps that the other way would have saved in the latest batches.
    regret: usize,
    /// The steps that mending has lately spent on searching, for each change.
    search_steps: usize,
}

pub(super) enum Way {
    Rebuilt(Rebuilt),
    /// With the further copies of each edge that has any.
    Mended(Box<Spanning>, HashMap<Edge, u32>),
}

impl Default for Way {
    fn default() -> Self {
        Self::Rebuilt(Rebuilt::default())
    }
}

impl ChangingForest {
    /// Takes `changes`, one for an edge and in their order, and gives those of the skeleton.
    ///
    /// If the forest is a rebuilt one afterwards, `trees` has its trees.
    pub fn apply(&mut self, changes: &[(Edge, Diff)], trees: &mut Trees) -> Vec<(Edge, Diff)> {
        self.choose_way(changes.len());
        let (forest, copies) = match &mut self.way {
            Way::Rebuilt(forest) => {
                // The graph changes, so mending gets another try now and then.
                self.search_steps -= self.search_steps.div_ceil(128);
                return forest.apply(changes, trees);
            }
            Way::Mended(forest, copies) => (forest, copies),
        };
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
        let news = forest.apply(distinct.iter().copied());
        self.search_steps = (3 * self.search_steps + forest.steps() / changes.len().max(1)) / 4;
        news
    }

    /// Switches before a batch of so many `changes`, if the other way has proved worth it.
    fn choose_way(&mut self, changes: usize) {
        let mending = changes * (STEPS_A_CHANGE + self.search_steps);
        let other = match &self.way {
            Way::Rebuilt(forest) => {
                let edges = forest.entries.len();
                self.regret = (self.regret + edges).saturating_sub(mending);
                (self.regret > STEPS_TO_MENDED * edges).then(|| Way::mended(forest))
            }
            Way::Mended(forest, copies) => {
                let edges = forest.edges();
                self.regret = (self.regret + mending).saturating_sub(edges);
                (self.regret > STEPS_TO_REBUILT * edges).then(|| Way::rebuilt(forest, copies))
            }
        };
        if let Some(other) = other {
            self.way = other;
            self.regret = 0;
        }
    }

    /// Forgets what only the labels of its trees would need.
    pub fn tidy(&mut self) {
        if let Way::Mended(forest, _) = &mut self.way {
            forest.tidy();
        }
    }

    pub fn skeleton(&self) -> Vec<Edge> {
        match &self.way {
            Way::Rebuilt(forest) => forest.edges(true).collect(),
            Way::Mended(forest, _) => forest.skeleton().collect(),
        }
    }
}

impl Way {
    fn mended(forest: &Rebuilt) -> Self {
        let repeated = forest.entries.iter().filter(|entry| entry.count > 1);
        Self::Mended(
            Box::new(Spanning::of(forest.edges(true).chain(forest.edges(false)))),
            repeated.map(|entry| (entry.edge, entry.count - 1)).collect(),
        )
    }

    fn rebuilt(forest: &Spanning, copies: &HashMap<Edge, u32>) -> Self {
        let entry = |edge, is_in_skeleton| {
            let count = 1 + copies.get(&edge).copied().unwrap_or(0);
            Entry { edge, count, is_in_skeleton }
        };
        let mut entries: Vec<_> = forest.skeleton().map(|edge| entry(edge, true)).collect();
        entries.extend(forest.spares().map(|edge| entry(edge, false)));
        entries.sort_unstable_by_key(|entry| entry.edge);
        Self::Rebuilt(Rebuilt { entries, branches: 0 })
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
        for batch in 0..400 {
            let mut changes = Vec::new();
            for _ in 0..if batch % 100 == 0 { 300 } else { 2 } {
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
            ways.push(matches!(forest.way, Way::Mended(..)));
        }
        ways.dedup();
        assert!(ways.len() >= 6, "{ways:?}");
    }
}

//! The multilevel cycle: shrinks the graph, divides the smallest version, and anneals each level on the way back.

use streamcut_graph::random::mix;
use streamcut_graph::{Part, Result};

use super::caps::{Caps, Loads};
use super::coarsen::{Rules, cluster};
use super::plan::{Plan, Size};
use super::prices::Prices;
use super::sample::Sampler;
use super::search::{LocalSearch, cut_of};
use super::weights::Weights;
use crate::multilevel::{AnyLink, BurdenedGraph, Clusters, Division, LinkLists};

/// On a coarse level, each percent of the load that is beyond the caps counts as so many percent more cut.
const COST_OF_EXCESS: f64 = 3.0;

/// What all levels have in common.
#[derive(Clone, Copy)]
pub(super) struct Solver<'a> {
    pub caps: &'a Caps,
    pub plan: Plan,
    /// About what an edge weighs.
    pub unit: f32,
}

/// One version of the graph.
#[derive(Clone, Copy)]
pub(super) struct Level<'a, L> {
    pub lists: &'a LinkLists<L>,
    pub weights: &'a Weights,
    /// Whether its nodes are the vertices, so that its parts are the result.
    pub is_final: bool,
}

impl<L: AnyLink> Level<'_, L> {
    pub fn size(self) -> Size {
        Size { nodes: self.lists.nodes() as u64, links: self.lists.links() as u64 }
    }
}

/// A part for each node of a level, with the prices that it has ended at.
#[derive(Clone)]
pub(super) struct Solution<'a> {
    pub parts: Vec<Part>,
    pub prices: Prices<'a>,
}

/// Lower is better. On the final level, what is beyond the caps comes first, and then the cut.
pub(super) type Cost = (f64, f64);

/// Parts to go on from. No cluster joins nodes that have different fences, nor therefore different parts.
struct Start<'a> {
    solution: Solution<'a>,
    fences: Vec<u32>,
}

impl<'a> Solver<'a> {
    pub fn solve<L: AnyLink>(self, level: Level<L>, seed: u64) -> Result<Solution<'a>> {
        let mut best = self.cycle(level, None, seed)?;
        for turn in 1..=self.plan.rival_solutions {
            let rival = self.cycle(level, None, mix(seed ^ turn << 8))?;
            best = self.combine(level, [best, rival], mix(seed ^ turn))?;
        }
        Ok(best)
    }

    pub fn cost<L: AnyLink>(self, level: Level<L>, solution: &Solution) -> Result<Cost> {
        let cut = cut_of(level.lists, &solution.parts)? as f64;
        let excess = solution.prices.loads.excess(self.caps);
        Ok(if level.is_final {
            (excess, cut)
        } else {
            (0.0, cut * (1.0 + COST_OF_EXCESS * excess))
        })
    }

    /// Goes through the levels again from the better of two solutions, with clusters that neither one cuts.
    /// So a cluster can take the other's cut at one stroke. Gives the best of the three.
    fn combine<L: AnyLink>(
        self,
        level: Level<L>,
        [first, second]: [Solution<'a>; 2],
        seed: u64,
    ) -> Result<Solution<'a>> {
        let fence = |(one, other): (&Part, &Part)| u32::from(one.0) << 16 | u32::from(other.0);
        let fences = first.parts.iter().zip(&second.parts).map(fence).collect();
        let costs = [self.cost(level, &first)?, self.cost(level, &second)?];
        let (cost, better) =
            if costs[1] < costs[0] { (costs[1], second) } else { (costs[0], first) };
        let child = self.cycle(level, Some(Start { solution: better.clone(), fences }), seed)?;
        Ok(if self.cost(level, &child)? < cost { child } else { better })
    }

    fn cycle<L: AnyLink>(
        self,
        level: Level<L>,
        start: Option<Start<'a>>,
        seed: u64,
    ) -> Result<Solution<'a>> {
        let Some(Clusters { labels, weights: sizes }) =
            self.cluster(level, start.as_ref(), seed)?
        else {
            return match start {
                Some(start) => self.anneal(level, start.solution, seed),
                None => self.best_division(level, seed),
            };
        };
        let count = sizes.len();
        drop(sizes);
        let start = start.map(|Start { solution, fences }| Start {
            solution: Solution { parts: of_clusters(&solution.parts, &labels, count), ..solution },
            fences: of_clusters(&fences, &labels, count),
        });
        let coarse = {
            let lists = &level.lists.contract(&labels, count)?;
            let weights = &level.weights.of_clusters(&labels, count);
            self.cycle(Level { lists, weights, is_final: false }, start, mix(seed))?
        };
        let parts = labels.into_iter().map(|label| coarse.parts[label as usize]).collect();
        self.anneal(level, Solution { parts, ..coarse }, seed)
    }

    /// The nodes of the next level, unless this `level` is to be the coarsest.
    fn cluster<L: AnyLink>(
        self,
        level: Level<L>,
        start: Option<&Start>,
        seed: u64,
    ) -> Result<Option<Clusters>> {
        let size = level.size();
        let can_divide = self.plan.is_quick_to_divide(size) && size.links <= room_to_divide(level);
        if self.plan.has_fewest_nodes(size) || (can_divide && start.is_none()) {
            return Ok(None);
        }
        let sizes = &self.caps.sizes(level.weights);
        let limit = self.plan.cluster_limit(size, sizes.iter().copied().map(u64::from).sum());
        let fences = start.map(|start| &start.fences[..]);
        let clusters = cluster(level.lists, Rules { sizes, limit, fences, seed })?;
        Ok(size.shrinks_to(clusters.weights.len() as u64).then_some(clusters))
    }

    fn anneal<L: AnyLink>(
        self,
        level: Level<L>,
        mut solution: Solution<'a>,
        seed: u64,
    ) -> Result<Solution<'a>> {
        let Solution { parts, prices } = &mut solution;
        let mut search = LocalSearch::new(level.lists, level.weights, parts, prices, self.unit)?;
        self.plan.schedule(level.size(), level.is_final).run(&mut search, seed)?;
        Ok(solution)
    }

    /// The first parts of the coarsest `level`.
    fn best_division<L: AnyLink>(self, level: Level<L>, seed: u64) -> Result<Solution<'a>> {
        let mut best = self.divide(level, seed)?;
        for turn in 1..=self.plan.rival_divisions {
            let rival = self.divide(level, mix(seed ^ turn << 8))?;
            best = self.combine(level, [best, rival], mix(seed ^ turn))?;
        }
        Ok(best)
    }

    fn divide<L: AnyLink>(self, level: Level<L>, seed: u64) -> Result<Solution<'a>> {
        let Self { caps, plan, .. } = self;
        let links = plan.links_to_divide_by(level.size()).min(room_to_divide(level));
        let sampler = Sampler::of(level.lists, links as usize, seed)?;
        let burdened = BurdenedGraph {
            graph: sampler.copy(level.lists, &caps.sizes(level.weights), |node| node)?,
            dimensions: caps.dimensions(),
            burdens: caps.burdens(level.weights),
        };
        let division = Division { caps: caps.of_dimensions(), tries: plan.tries };
        let parts = division.divide(&burdened, caps.parts, seed);
        drop(burdened);
        let prices = Prices::new(caps, Loads::of(caps, level.weights, &parts));
        self.anneal(level, Solution { parts, prices }, seed)
    }
}

/// The links that a graph may have when it is divided. That makes several copies of it.
fn room_to_divide<L: AnyLink>(level: Level<L>) -> u64 {
    level.lists.room().for_work() as u64 / 4
}

/// The value of each of so many `clusters`, whose nodes have these `labels` and agree in their `values`.
fn of_clusters<T: Copy + Default>(values: &[T], labels: &[u32], clusters: usize) -> Vec<T> {
    let mut coarse = vec![T::default(); clusters];
    for (&label, &value) in labels.iter().zip(values) {
        coarse[label as usize] = value;
    }
    coarse
}

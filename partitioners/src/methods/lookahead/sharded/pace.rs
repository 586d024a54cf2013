//! How much a step of the expansion takes on. Every shard works that out alike, from the standings of all.
//!
//! Small steps follow the best order more closely, but each is a few exchanges. So the steps grow with
//! the bucket, and shrink again towards its end, where one that is too large would overfill it.

use serde::{Deserialize, Serialize};

/// A step expands about one in so many vertices of the boundary.
const BOUNDARY_A_STEP: u64 = 32;
/// Once under way, a step should place at least one in so many of the bucket's edges, and at most one in so many.
const SMALLEST_STEP: u64 = 256;
const LARGEST_STEP: u64 = 32;
/// A bucket is done once it lacks no more than one in so many of its edges.
const TOLERANCE: u64 = 2_000;
/// New seeds are added if the whole boundary has less than one over this of what a step should take on.
const STARVED: f64 = 8.0;

/// What one home says before a step.
#[derive(Serialize, Deserialize)]
pub(super) struct Standings {
    ends_placed: u64,
    has_seeds: bool,
    /// For each class of priority, the vertices of the boundary and their unplaced edges.
    classes: Vec<[u64; 2]>,
}

impl Standings {
    pub fn new(ends_placed: u64, has_seeds: bool) -> Self {
        Self { ends_placed, has_seeds, classes: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, class: usize, unplaced: u32) {
        if self.classes.len() <= class {
            self.classes.resize(class + 1, [0; 2]);
        }
        self.classes[class][0] += 1;
        self.classes[class][1] += u64::from(unplaced);
    }

    fn of(&self, class: usize) -> [u64; 2] {
        self.classes.get(class).copied().unwrap_or_default()
    }
}

/// What one home does in a step.
pub(super) struct Step {
    /// It expands all vertices below this class, and of this class those with so many unplaced edges.
    class: usize,
    edges_of_class: u64,
    /// It adds seeds that have so many edges.
    pub seed_edges: u64,
}

impl Step {
    /// Whether to expand the next vertex of the boundary.
    #[inline]
    pub fn takes(&mut self, class: usize, unplaced: u32) -> bool {
        let is_among_last = class == self.class && self.edges_of_class > 0;
        if is_among_last {
            self.edges_of_class = self.edges_of_class.saturating_sub(unplaced.into());
        }
        class < self.class || is_among_last
    }
}

pub(super) struct Pace {
    wanted: u64,
    own: usize,
    placed_at_start: u64,
    /// The edges that were placed before the last step, and the unplaced ones of the vertices that it took on.
    placed: u64,
    taken_on: u64,
    /// The edges that a step has lately placed for each that it took on.
    gain: f64,
}

impl Pace {
    /// For shard `own`, and a bucket that should get so many `wanted` edges and starts with some `placed`.
    pub fn new(wanted: u64, own: usize, placed: u64) -> Self {
        Self { wanted, own, placed, placed_at_start: placed, taken_on: 0, gain: 1.0 }
    }

    /// This home's part of the next step, unless the bucket is done.
    pub fn next_step(&mut self, homes: &[Standings]) -> Option<Step> {
        let placed = homes.iter().map(|home| home.ends_placed).sum::<u64>() / 2;
        let gain = (placed - self.placed) as f64 / self.taken_on.max(1) as f64;
        self.gain = gain.max(0.7 * self.gain).max(1.0);
        self.placed = placed;
        let lacking =
            self.wanted.checked_sub(placed).filter(|&lacking| lacking > self.wanted / TOLERANCE)?;

        let sum = |class| {
            homes.iter().fold([0; 2], |[vertices, edges], home| {
                [vertices + home.of(class)[0], edges + home.of(class)[1]]
            })
        };
        let classes: Vec<_> =
            (0..homes.iter().map(|home| home.classes.len()).max()?).map(sum).collect();
        let available: u64 = classes.iter().map(|class| class[1]).sum();
        let most = (lacking / 3).min(self.wanted / LARGEST_STEP) as f64 / self.gain;
        let least = ((self.wanted / SMALLEST_STEP).min((placed - self.placed_at_start) / 8) as f64
            / self.gain)
            .min(most);
        let edges = (edges_of_best(&classes) as f64).clamp(least, most).max(1.0) as u64;

        let is_starved = available == 0 || available as f64 * STARVED < least;
        let seed_edges = if is_starved { least.max(1.0) as u64 } else { 0 };
        if available == 0 && !homes.iter().any(|home| home.has_seeds) {
            return None;
        }
        self.taken_on = edges.min(available) + seed_edges;

        let (mut class, mut left) = (0, edges);
        while let Some(&[_, of_class]) = classes.get(class).filter(|of_class| of_class[1] <= left) {
            left -= of_class;
            class += 1;
        }
        Some(Step {
            class,
            edges_of_class: self.own_share(left, homes.iter().map(|home| home.of(class)[1])),
            seed_edges: self.own_share(seed_edges, homes.iter().map(|home| home.has_seeds.into())),
        })
    }

    /// This home's share of an `amount` that is divided in proportion to the homes' `weights`.
    fn own_share(&self, amount: u64, weights: impl Iterator<Item = u64> + Clone) -> u64 {
        let total = u128::from(weights.clone().sum::<u64>().max(1));
        let up_to = |homes: usize| {
            u128::from(amount) * u128::from(weights.clone().take(homes).sum::<u64>()) / total
        };
        (up_to(self.own + 1) - up_to(self.own)) as u64
    }
}

/// The unplaced edges of the share of the boundary that has the fewest.
fn edges_of_best(classes: &[[u64; 2]]) -> u64 {
    let mut left = classes.iter().map(|class| class[0]).sum::<u64>().div_ceil(BOUNDARY_A_STEP);
    let of_class = |&[vertices, edges]: &[u64; 2]| {
        let taken = vertices.min(left);
        left -= taken;
        (u128::from(edges) * u128::from(taken) / u128::from(vertices.max(1))) as u64
    };
    classes.iter().map(of_class).sum()
}

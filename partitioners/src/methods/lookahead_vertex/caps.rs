//! The cap of each constraint, and the loads that the parts have against those.

use streamcut_graph::Part;

use super::weights::{Amount, Weights};
use crate::Imbalance;

/// The sizes of all nodes add up to about this, which leaves room to round each one up.
const TOTAL_SIZE: f64 = (1u64 << 30) as f64;
/// A class of which a part should have fewer vertices than this counts only in proportion towards a node's size.
const SMALL_LOAD: f64 = 50.0;
/// The most dimensions, and those of them that one constraint has to itself in any case.
const MOST_DIMENSIONS: usize = 16;
const OWN_DIMENSIONS: usize = 4;

/// The caps, which are the same for all parts. Where they conflict, the earlier constraints come first.
#[derive(Clone)]
pub(super) struct Caps {
    pub parts: usize,
    /// For each constraint, the most that a part may have, and what the nodes have together.
    pub most: Vec<i64>,
    pub totals: Vec<u64>,
    /// What one of each adds to a node's [size](Self::size).
    size_of_one: Vec<f64>,
}

impl Caps {
    /// The caps of constraints that have these `totals`, of which the nodes have only those `on_nodes`.
    pub fn new(parts: usize, imbalance: Imbalance, totals: &[u64], on_nodes: Vec<u64>) -> Self {
        // With no cap at all, the smallest cut would have everything in one part.
        let cap = |&total: &u64| {
            imbalance.cap(total, parts).unwrap_or((2 * total).div_ceil(parts as u64)) as i64
        };
        let shares: Vec<_> = on_nodes
            .iter()
            .map(|&total| (total as f64 / parts as f64 / SMALL_LOAD).min(1.0))
            .collect();
        let all_shares: f64 = shares.iter().sum();
        let size_of_one = shares.iter().zip(&on_nodes).map(|(share, &total)| {
            if total == 0 { 0.0 } else { TOTAL_SIZE * share / all_shares / total as f64 }
        });
        Self {
            parts,
            most: totals.iter().map(cap).collect(),
            size_of_one: size_of_one.collect(),
            totals: on_nodes,
        }
    }

    pub fn constraints(&self) -> usize {
        self.most.len()
    }

    /// What a part would have of `constraint` if all had the same.
    pub fn mean(&self, constraint: usize) -> f64 {
        self.totals[constraint] as f64 / self.parts as f64
    }

    /// The dimensions in which the first division is even. If there are many constraints, some share one.
    pub fn dimensions(&self) -> usize {
        self.constraints().min(MOST_DIMENSIONS)
    }

    fn dimension(&self, constraint: usize) -> usize {
        // The last constraints are those that every vertex has.
        match self.constraints() - 1 - constraint {
            from_last @ 0..OWN_DIMENSIONS => from_last,
            from_last => {
                OWN_DIMENSIONS + (from_last - OWN_DIMENSIONS) % (MOST_DIMENSIONS - OWN_DIMENSIONS)
            }
        }
    }

    /// What a part may have in each dimension.
    pub fn of_dimensions(&self) -> Vec<f64> {
        let mut caps = vec![0.0; self.dimensions()];
        for (constraint, &most) in self.most.iter().enumerate() {
            caps[self.dimension(constraint)] += most as f64 * self.size_of_one[constraint];
        }
        caps
    }

    /// Node after node, what it has in each dimension.
    pub fn burdens(&self, weights: &Weights) -> Vec<u32> {
        let mut burdens = vec![0; weights.nodes() * self.dimensions()];
        for (node, own) in burdens.chunks_mut(self.dimensions()).enumerate() {
            for amount in weights.of(node) {
                let constraint = amount.constraint();
                own[self.dimension(constraint)] +=
                    (amount.size() as f64 * self.size_of_one[constraint]).round() as u32;
            }
        }
        burdens
    }

    /// One number for a node that has these `amounts`, by which clusters and halves are measured.
    pub fn size(&self, amounts: &[Amount]) -> u32 {
        let each = amounts
            .iter()
            .map(|amount| amount.size() as f64 * self.size_of_one[amount.constraint()]);
        (each.sum::<f64>().round() as u32).max(1)
    }

    pub fn sizes(&self, weights: &Weights) -> Vec<u32> {
        (0..weights.nodes()).map(|node| self.size(weights.of(node))).collect()
    }
}

/// What each part has of each constraint.
#[derive(Clone)]
pub(super) struct Loads {
    constraints: usize,
    /// Part after part.
    pub all: Vec<i64>,
}

impl Loads {
    /// The loads if the nodes that have these `weights` are in these `parts`.
    pub fn of(caps: &Caps, weights: &Weights, parts: &[Part]) -> Self {
        let mut loads =
            Self { constraints: caps.constraints(), all: vec![0; caps.parts * caps.constraints()] };
        for (node, &part) in parts.iter().enumerate() {
            for amount in weights.of(node) {
                let place = loads.place(part, amount.constraint());
                loads.all[place] += amount.size();
            }
        }
        loads
    }

    /// Where the load of `part` in `constraint` is among all.
    #[inline(always)]
    pub fn place(&self, part: Part, constraint: usize) -> usize {
        part.index() * self.constraints + constraint
    }

    #[inline(always)]
    pub fn get(&self, part: Part, constraint: usize) -> i64 {
        self.all[self.place(part, constraint)]
    }

    /// Notes that so many `nodes`, each of which has these `amounts`, have moved.
    #[inline]
    pub fn shift(&mut self, amounts: &[Amount], nodes: i64, from: Part, to: Part) {
        for amount in amounts {
            let (from, to) =
                (self.place(from, amount.constraint()), self.place(to, amount.constraint()));
            self.all[from] -= nodes * amount.size();
            self.all[to] += nodes * amount.size();
        }
    }

    /// Whether `part` has room for so many `nodes`, each of which has these `amounts`.
    #[inline]
    pub fn fits(&self, caps: &Caps, amounts: &[Amount], nodes: i64, part: Part) -> bool {
        amounts.iter().all(|amount| {
            amount.size() == 0
                || self.get(part, amount.constraint()) + nodes * amount.size()
                    <= caps.most[amount.constraint()]
        })
    }

    /// All that is beyond the caps, each constraint as a share of its total.
    pub fn excess(&self, caps: &Caps) -> f64 {
        let beyond = |(place, &load): (usize, &i64)| {
            let constraint = place % self.constraints;
            (load - caps.most[constraint]).max(0) as f64 / caps.totals[constraint].max(1) as f64
        };
        self.all.iter().enumerate().map(beyond).sum()
    }
}

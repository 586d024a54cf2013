//! What each node adds to the loads of its part.
//!
//! A *constraint* is one kind of load that has a cap: the vertices, their degrees, one of their weights, or
//! the vertices of one class. A node has an amount of only some of them.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable};
use streamcut_graph::CountingSort;

/// The bits of an [`Amount`] that hold its size.
const SIZE_BITS: u32 = 48;

/// The most constraints.
pub(super) const MAX_CONSTRAINTS: usize = 1 << (u64::BITS - SIZE_BITS);

/// So much of one constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Amount(u64);

impl Amount {
    /// The most that all nodes together may have of one constraint.
    pub const MOST: u64 = (1 << SIZE_BITS) - 1;

    pub fn new(constraint: usize, size: u64) -> Self {
        Self((constraint as u64) << SIZE_BITS | size.min(Self::MOST))
    }

    #[inline(always)]
    pub fn constraint(self) -> usize {
        (self.0 >> SIZE_BITS) as usize
    }

    #[inline(always)]
    pub fn size(self) -> i64 {
        (self.0 & Self::MOST) as i64
    }
}

/// Each node's amounts, by rising constraint.
#[derive(Clone, Default)]
pub(super) struct Weights {
    nodes: usize,
    /// The amounts of each node while all have equally many, which they do unless there are classes.
    each: usize,
    /// Otherwise, where each node's amounts start.
    starts: Vec<usize>,
    amounts: Vec<Amount>,
}

impl Weights {
    /// The weights of so many `nodes`, for each of which `list` shows every amount. Amounts of the same
    /// constraint add up. It is called twice.
    pub fn collect(nodes: usize, list: impl Fn(&mut dyn FnMut(usize, Amount))) -> Self {
        let mut counts = vec![0u32; nodes];
        list(&mut |node, _| counts[node] += 1);
        let keys = counts
            .iter()
            .enumerate()
            .flat_map(|(node, &count)| std::iter::repeat_n(node, count as usize));
        let mut sort = CountingSort::<usize>::new(nodes, keys);
        drop(counts);
        let mut amounts = vec![Amount(0); sort.items()];
        list(&mut |node, amount| amounts[sort.place(node)] = amount);

        let (mut weights, mut summed) = (Self::default(), Vec::<Amount>::new());
        for range in sort.into_starts().windows(2) {
            let own = &mut amounts[range[0]..range[1]];
            own.sort_unstable_by_key(|amount| amount.constraint());
            summed.clear();
            for same in own.chunk_by(|left, right| left.constraint() == right.constraint()) {
                summed.push(Amount::new(
                    same[0].constraint(),
                    same.iter().map(|amount| amount.size() as u64).sum(),
                ));
            }
            weights.push(&summed);
        }
        weights.amounts.shrink_to_fit();
        weights
    }

    /// Adds a node that has these `amounts`.
    pub fn push(&mut self, amounts: &[Amount]) {
        if self.nodes == 0 {
            self.each = amounts.len();
        }
        if self.starts.is_empty() && amounts.len() != self.each {
            self.starts = (0..=self.nodes).map(|node| node * self.each).collect();
        }
        self.amounts.extend_from_slice(amounts);
        self.nodes += 1;
        if !self.starts.is_empty() {
            self.starts.push(self.amounts.len());
        }
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline(always)]
    pub fn of(&self, node: usize) -> &[Amount] {
        if self.starts.is_empty() {
            &self.amounts[node * self.each..][..self.each]
        } else {
            &self.amounts[self.starts[node]..self.starts[node + 1]]
        }
    }

    /// How much `node` has of one `constraint`.
    pub fn amount(&self, node: usize, constraint: usize) -> i64 {
        self.of(node)
            .iter()
            .find(|amount| amount.constraint() == constraint)
            .map_or(0, |amount| amount.size())
    }

    /// What all nodes have of each of so many `constraints`.
    pub fn totals(&self, constraints: usize) -> Vec<u64> {
        let mut totals = vec![0u64; constraints];
        for amount in &self.amounts {
            totals[amount.constraint()] =
                totals[amount.constraint()].saturating_add(amount.size() as u64);
        }
        totals
    }

    /// The same weights, in which no amount is beyond its one of `caps`.
    ///
    /// A node that is beyond a cap by itself should have its part to itself, and no more can be done for it.
    pub fn within(&self, caps: &[i64]) -> Cow<'_, Self> {
        let lowered = |amount: &Amount| {
            Amount::new(amount.constraint(), amount.size().min(caps[amount.constraint()]) as u64)
        };
        if self.amounts.iter().all(|amount| lowered(amount) == *amount) {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self {
            amounts: self.amounts.iter().map(lowered).collect(),
            starts: self.starts.clone(),
            ..*self
        })
    }

    /// The weights of so many `clusters`, where each node is in the one that is its label.
    pub fn of_clusters(&self, labels: &[u32], clusters: usize) -> Self {
        Self::collect(clusters, |add| {
            for (node, &label) in labels.iter().enumerate() {
                for &amount in self.of(node) {
                    add(label as usize, amount);
                }
            }
        })
    }
}

//! Label propagation: each node joins the cluster that it is most heavily linked to, if that has room.

use crate::state::Votes;

const UNNUMBERED: u32 = u32::MAX;

/// The clusters of a graph's nodes, numbered from 0.
pub(crate) struct Clusters {
    /// The cluster of each node.
    pub labels: Vec<u32>,
    /// The weight of each cluster.
    pub weights: Vec<u32>,
}

/// Clusters in the making. Each is labelled with the node that started it.
pub(crate) struct Clustering {
    pub labels: Vec<u32>,
    weights: Vec<u32>,
    /// No cluster grows heavier than this by merging.
    limit: u32,
    votes: Votes,
}

impl Clustering {
    /// Each node of these `weights` in a cluster of its own.
    pub fn new(weights: &[u32], limit: u32) -> Self {
        Self {
            labels: (0..weights.len() as u32).collect(),
            weights: weights.to_vec(),
            limit,
            votes: Votes::new(weights.len()),
        }
    }

    /// Counts a link of this `weight` from the node that is being visited `to` another.
    #[inline]
    pub fn vote(&mut self, to: u32, weight: u32) {
        self.votes.add(self.labels[to as usize], weight);
    }

    /// The best cluster that has had a vote and has room for `node`, which is of this `weight`.
    ///
    /// `rank` is given each cluster and its score, whose low bits are a coin from `coins` for ties.
    #[inline]
    pub fn best_for<R: Ord + Copy + Default>(
        &mut self,
        node: usize,
        weight: u32,
        mut coins: u64,
        mut rank: impl FnMut(u32, u64) -> R,
    ) -> Option<u32> {
        let (own, weights, limit) = (self.labels[node], &self.weights, self.limit);
        let (mut best, mut best_rank) = (None, R::default());
        self.votes.drain(|label, sum| {
            coins = coins.rotate_left(7);
            let rank = rank(label, u64::from(sum) << 8 | coins & 0xff);
            if rank > best_rank
                && (label == own || weights[label as usize].saturating_add(weight) <= limit)
            {
                best = Some(label);
                best_rank = rank;
            }
        });
        best
    }

    /// Whether `node`, which is of this `weight`, may be in the cluster `label`.
    pub fn fits(&self, node: usize, weight: u32, label: u32) -> bool {
        label == self.labels[node]
            || self.weights[label as usize].saturating_add(weight) <= self.limit
    }

    /// Whether `node`, which is of this `weight`, is all the weight that its cluster has.
    pub fn is_alone(&self, node: usize, weight: u32) -> bool {
        self.weights[self.labels[node] as usize] == weight
    }

    /// Puts `node`, which is of this `weight`, in the cluster `label`. Says whether it has moved.
    #[inline]
    pub fn put(&mut self, node: usize, weight: u32, label: u32) -> bool {
        let before = std::mem::replace(&mut self.labels[node], label);
        self.weights[before as usize] -= weight;
        self.weights[label as usize] += weight;
        before != label
    }

    /// Puts `node`, which is of this `weight`, in the cluster `label` that it chose a moment ago, unless
    /// that is full by now.
    #[inline]
    pub fn follow(&mut self, node: usize, weight: u32, mut label: u32) {
        // Two nodes that chose each other would only swap places.
        if self.weights[label as usize] == 0 {
            label = self.labels[label as usize];
        }
        if self.fits(node, weight, label) {
            self.put(node, weight, label);
        }
    }

    /// Numbers the clusters in the order of their first nodes.
    pub fn finish(self) -> Clusters {
        let Self { mut labels, weights: by_label, votes, .. } = self;
        drop(votes);
        let (mut numbers, mut weights) = (vec![UNNUMBERED; labels.len()], Vec::new());
        for label in &mut labels {
            let number = &mut numbers[*label as usize];
            if *number == UNNUMBERED {
                *number = weights.len() as u32;
                weights.push(by_label[*label as usize]);
            }
            *label = *number;
        }
        Clusters { labels, weights }
    }
}

/// Nodes that are left alone, such as the leaves of a hub whose cluster is full, would keep the graph from
/// shrinking. So those that wanted the same cluster, or have no link, form a *band*.
pub(crate) struct Bands {
    /// The label of the latest band of those that wanted each cluster, and last of those with no link.
    labels: Vec<u32>,
}

impl Bands {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![UNNUMBERED; nodes + 1] }
    }

    /// Puts `node`, which is alone and of this `weight`, with others that `wanted` the same cluster.
    pub fn join(
        &mut self,
        clustering: &mut Clustering,
        node: usize,
        weight: u32,
        wanted: Option<u32>,
    ) {
        let unlinked = self.labels.len() - 1;
        let band = &mut self.labels[wanted.map_or(unlinked, |label| label as usize)];
        if *band == UNNUMBERED || !clustering.fits(node, weight, *band) {
            *band = clustering.labels[node];
        }
        clustering.put(node, weight, *band);
    }

    /// The next node that has no link starts a new band.
    pub fn close_unlinked(&mut self) {
        let unlinked = self.labels.len() - 1;
        self.labels[unlinked] = UNNUMBERED;
    }
}

//! A graph in memory whose nodes weigh something in each of several dimensions.

use super::clustering::Clusters;
use super::graph::{Link, WeightedGraph};

/// A graph whose parts are to be even in every dimension. A node's plain weight limits the clusters.
pub(crate) struct BurdenedGraph {
    pub graph: WeightedGraph,
    pub dimensions: usize,
    /// Node after node, its burden in each dimension.
    pub burdens: Vec<u32>,
}

impl BurdenedGraph {
    #[inline]
    pub(super) fn of(&self, node: usize) -> &[u32] {
        &self.burdens[node * self.dimensions..][..self.dimensions]
    }

    /// The burden of all nodes in each dimension.
    pub(super) fn totals(&self) -> Vec<i64> {
        let mut totals = vec![0; self.dimensions];
        for burdens in self.burdens.chunks(self.dimensions) {
            for (total, &burden) in totals.iter_mut().zip(burdens) {
                *total += i64::from(burden);
            }
        }
        totals
    }

    /// The graph whose nodes are the `clusters`.
    pub(super) fn contract(&self, clusters: &Clusters) -> Self {
        let dimensions = self.dimensions;
        let mut burdens = vec![0u32; clusters.weights.len() * dimensions];
        for (node, &label) in clusters.labels.iter().enumerate() {
            for (sum, &burden) in
                burdens[label as usize * dimensions..].iter_mut().zip(self.of(node))
            {
                *sum = sum.saturating_add(burden);
            }
        }
        Self { graph: self.graph.contract(clusters, 0, usize::MAX), dimensions, burdens }
    }

    /// The graph of the nodes that are on this `side`, in their order.
    pub(super) fn side(&self, is_left: &[bool], side: bool) -> Self {
        let (mut numbers, mut count) = (Vec::with_capacity(is_left.len()), 0);
        for &own in is_left {
            numbers.push(count);
            count += u32::from(own == side);
        }
        let mut graph = WeightedGraph::with_capacity(count as usize, self.graph.links.len() / 2);
        let mut burdens = Vec::with_capacity(count as usize * self.dimensions);
        for node in (0..is_left.len()).filter(|&node| is_left[node] == side) {
            let inner = self.graph.of(node).iter().filter(|link| is_left[link.to as usize] == side);
            graph.links.extend(inner.map(|link| Link { to: numbers[link.to as usize], ..*link }));
            graph.end_node(self.graph.weights[node]);
            burdens.extend_from_slice(self.of(node));
        }
        Self { graph, dimensions: self.dimensions, burdens }
    }
}

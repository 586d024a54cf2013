//! How good a placement is.

use streamcut_graph::Part;

use crate::costs::Costs;
use crate::{Ledger, Machines, TotalCost, VertexFigures};

/// The figures of a placement.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The edges in each part.
    pub loads: Vec<u64>,
    /// The vertices that are in some part.
    pub vertices: u64,
    /// The copies of vertices, over all parts.
    pub replicas: u64,
    /// The mean number of parts that a vertex is in; 0 if there is no vertex.
    pub replication_factor: f64,
    /// The most edges in a part, over the mean.
    pub edge_balance: f64,
    /// The most vertices in a part, over the mean.
    pub vertex_balance: f64,
    /// The most vertices in a part. In a vertex placement, those that it owns.
    pub largest_part_vertices: u64,
    /// The parts that have no edge or, in a vertex placement, that own no vertex.
    pub empty_parts: usize,
    /// The most edges in the partitioner's memory at once.
    pub max_held_edges: u64,
    /// For a vertex placement, the share of edges whose ends are in different parts.
    pub edge_cut: Option<f64>,
    /// For a vertex placement, what only its partitioner knows.
    pub vertex_figures: VertexFigures,
    /// The cost on unequal machines.
    pub cost: Option<TotalCost>,
}

impl Quality {
    /// Measures what `ledger` has recorded.
    pub fn of(ledger: &Ledger, machines: Option<&Machines>) -> Self {
        let loads: Vec<_> = Part::all(ledger.parts()).map(|part| ledger.load(part)).collect();
        let (members, vertices) = ledger.count_members();
        let cost = machines.map(|machines| Costs::of(ledger, machines).total());
        Self { cost, ..Self::of_parts(loads, &members, vertices) }
    }

    /// The figures of parts that have these `loads` and so many `members`, in a graph of so many `vertices`.
    pub(crate) fn of_parts(loads: Vec<u64>, members: &[u64], vertices: u64) -> Self {
        let replicas = members.iter().sum();
        Self {
            vertices,
            replicas,
            replication_factor: replicas as f64 / vertices.max(1) as f64,
            edge_balance: balance(&loads),
            vertex_balance: balance(members),
            largest_part_vertices: members.iter().copied().max().unwrap_or(0),
            empty_parts: count_empty(&loads),
            loads,
            max_held_edges: 0,
            edge_cut: None,
            vertex_figures: VertexFigures::default(),
            cost: None,
        }
    }

    /// Adds the figures of a vertex placement that has these `owners` and cuts so many edges.
    pub fn count_owners(&mut self, owners: impl Iterator<Item = Part>, cut_edges: u64) {
        let mut sizes = vec![0; self.loads.len()];
        for part in owners {
            sizes[part.index()] += 1;
        }
        self.count_sizes(&sizes, cut_edges);
    }

    /// The same, from the vertices that each part owns.
    pub(crate) fn count_sizes(&mut self, sizes: &[u64], cut_edges: u64) {
        self.vertex_balance = balance(sizes);
        self.largest_part_vertices = sizes.iter().copied().max().unwrap_or(0);
        self.empty_parts = count_empty(sizes);
        let edges = self.loads.iter().sum::<u64>() - cut_edges;
        self.edge_cut = Some(cut_edges as f64 / edges.max(1) as f64);
    }
}

fn count_empty(sizes: &[u64]) -> usize {
    sizes.iter().filter(|&&size| size == 0).count()
}

/// The largest of `sizes` over their mean; 1 if all are empty.
fn balance(sizes: &[u64]) -> f64 {
    match (sizes.iter().max(), sizes.iter().sum::<u64>()) {
        (Some(&largest), total @ 1..) => largest as f64 * sizes.len() as f64 / total as f64,
        _ => 1.0,
    }
}

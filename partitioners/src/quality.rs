//! How good a placement is.

use streamcut_graph::{Part, Vertex};

use crate::Ledger;

/// The figures of a placement.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The edges in each part.
    pub loads: Vec<u64>,
    /// The copies of vertices, over all parts.
    pub replicas: u64,
    /// The mean number of parts that a vertex is in; 0 if there is no vertex.
    pub replication_factor: f64,
    /// The most edges in a part, over the mean.
    pub edge_balance: f64,
    /// The most vertices in a part, over the mean.
    pub vertex_balance: f64,
    /// The most edges in the partitioner's memory at once.
    pub max_held_edges: u64,
}

impl Quality {
    /// Measures what `ledger` has recorded.
    pub fn of(ledger: &Ledger) -> Self {
        let parts = || Part::all(ledger.parts());
        let loads: Vec<_> = parts().map(|part| ledger.load(part)).collect();
        let members: Vec<_> = parts().map(|part| ledger.members(part)).collect();
        let replicas = members.iter().sum();
        let is_placed = |&vertex: &u32| !ledger.replicas(Vertex(vertex)).is_empty();
        let vertices = (0..ledger.vertices() as u32).filter(is_placed).count();
        Self {
            replicas,
            replication_factor: replicas as f64 / vertices.max(1) as f64,
            edge_balance: balance(&loads),
            vertex_balance: balance(&members),
            loads,
            max_held_edges: 0,
        }
    }
}

/// The largest of `sizes` over their mean; 1 if all are empty.
pub(crate) fn balance(sizes: &[u64]) -> f64 {
    match (sizes.iter().max(), sizes.iter().sum::<u64>()) {
        (Some(&largest), total @ 1..) => largest as f64 * sizes.len() as f64 / total as f64,
        _ => 1.0,
    }
}

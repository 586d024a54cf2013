//! Best-first expansion of each part to its capacity.

use streamcut_graph::{Edge, Part};

use crate::Machines;
use crate::expansion::{Expansion, Graph, Priority, Quota};

/// Each edge's index with its part, in the order of placement; `None` if no machine had the memory.
pub(super) fn expand(
    edges: &[Edge],
    vertices: usize,
    quotas: &[(Part, u64)],
    machines: &Machines,
    priority: Priority,
    seed: u64,
) -> Vec<(u32, Option<Part>)> {
    let mut graph = Graph::new(edges, vertices);
    let indices = graph.edge_indices(edges);
    let mut expansion = Expansion::new(&mut graph, priority, seed);
    expansion.log = Some(Vec::with_capacity(edges.len()));
    let (mut parts, mut left) = (Vec::with_capacity(edges.len()), edges.len() as u64);
    let mut planned: u64 = quotas.iter().map(|quota| quota.1).sum();
    for &(part, quota) in quotas {
        let wanted = (u128::from(quota) * u128::from(left)).div_ceil(planned.max(1).into()) as u64;
        let taken =
            expansion.grow(part, Quota { wanted, most: wanted, machines: Some(machines) }, &[]);
        parts.resize(parts.len() + taken as usize, Some(part));
        left -= taken;
        planned -= quota;
    }
    expansion.finish(Part(0));
    parts.resize(edges.len(), None);
    expansion
        .log
        .into_iter()
        .flatten()
        .map(|position| indices[position as usize])
        .zip(parts)
        .collect()
}

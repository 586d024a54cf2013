//! What several methods have in common.

use streamcut_graph::{Edge, PREFETCH_DISTANCE};

/// Fennel's αγ, for γ = 1.5 and α = √k·links/nodes^1.5.
pub(super) fn fennel_slope(parts: usize, links: f64, nodes: f64) -> f64 {
    1.5 * ((parts as f64).sqrt() * links / (nodes * nodes.sqrt()).max(1.0))
}

/// Each edge, with a later one whose state is worth prefetching.
#[inline]
pub(super) fn with_ahead(edges: &[Edge]) -> impl Iterator<Item = (Edge, Edge)> {
    let ahead = |index: usize| edges[(index + PREFETCH_DISTANCE).min(edges.len() - 1)];
    edges.iter().enumerate().map(move |(index, &edge)| (edge, ahead(index)))
}

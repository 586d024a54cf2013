//! The registry. A new partitioner is one file here and one line in [`METHODS`].

mod greedy;
mod hash;
mod hdrf;
#[cfg(test)]
mod testing;
mod wsgp;

use streamcut_graph::{Edge, PREFETCH_DISTANCE};

use crate::Method;

/// Every partitioner. Help, parameter checks and the shared tests all follow from this list.
pub const METHODS: &[Method] = &[hash::METHOD, greedy::METHOD, hdrf::METHOD, wsgp::METHOD];

/// Each edge, with a later one whose state is worth prefetching.
#[inline]
fn with_ahead(edges: &[Edge]) -> impl Iterator<Item = (Edge, Edge)> {
    let ahead = |index: usize| edges[(index + PREFETCH_DISTANCE).min(edges.len() - 1)];
    edges.iter().enumerate().map(move |(index, &edge)| (edge, ahead(index)))
}

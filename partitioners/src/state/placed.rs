//! What a partitioner hands on.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use streamcut_graph::{Edge, Part};

/// Edges and their parts, in the order in which they were placed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placed {
    /// The edges.
    pub edges: Vec<Edge>,
    /// The part of each.
    pub parts: Vec<Part>,
}

impl Placed {
    /// The number of edges.
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// Whether there is no edge.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Adds an edge.
    #[inline]
    pub fn push(&mut self, edge: Edge, part: Part) {
        self.edges.push(edge);
        self.parts.push(part);
    }

    /// Each edge with its part.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Edge, Part)> {
        self.edges.iter().copied().zip(self.parts.iter().copied())
    }

    /// A copy of the edges in `range`.
    pub fn slice(&self, range: Range<usize>) -> Self {
        Self { edges: self.edges[range.clone()].to_vec(), parts: self.parts[range].to_vec() }
    }

    /// Deals the edges into `count` shares by their part, keeping their order.
    pub fn split(&self, count: usize, share_of: impl Fn(Part) -> usize) -> Vec<Self> {
        let expected = self.len() / count * 5 / 4;
        let mut positions: Vec<_> = (0..count).map(|_| Vec::with_capacity(expected)).collect();
        (0u32..).zip(&self.parts).for_each(|(at, &part)| positions[share_of(part)].push(at));
        let gather = |positions: Vec<u32>| Self {
            edges: positions.iter().map(|&at| self.edges[at as usize]).collect(),
            parts: positions.iter().map(|&at| self.parts[at as usize]).collect(),
        };
        positions.into_iter().map(gather).collect()
    }

    pub(super) fn with_capacity(edges: usize) -> Self {
        Self { edges: Vec::with_capacity(edges), parts: Vec::with_capacity(edges) }
    }
}

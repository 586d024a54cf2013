//! What a partitioner hands on.

use std::ops::Range;

use bytemuck::{CheckedBitPattern, NoUninit};
use streamcut_graph::{Edge, Part};

/// What a record means to its part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, NoUninit, CheckedBitPattern)]
#[repr(u8)]
pub enum Role {
    /// The part gains the edge.
    #[default]
    Insert,
    /// The edge of the record before is cut, and this is the part of its other end.
    Copy,
    /// The part loses the edge.
    Delete,
    /// A record that changes nothing. It tells a job of a window in which no edge came or went.
    Void,
}

/// One row of a [`Placed`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    /// The edge.
    pub edge: Edge,
    /// Its part.
    pub part: Part,
    /// What it means there.
    pub role: Role,
    /// Its weight, which is 1 unless the job reads weights.
    pub weight: f64,
}

/// Edges and their parts, in the order in which they were placed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Placed {
    /// The edges.
    pub edges: Vec<Edge>,
    /// The part of each.
    pub parts: Vec<Part>,
    /// The role of each; empty if all are inserts.
    pub roles: Vec<Role>,
    /// The weight of each; empty if all are 1.
    pub weights: Vec<f64>,
}

impl Placed {
    /// The number of records.
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// Whether there is no record.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Adds an edge, to a batch that has no roles.
    #[inline]
    pub fn push(&mut self, edge: Edge, part: Part) {
        self.edges.push(edge);
        self.parts.push(part);
    }

    /// Adds an edge, to a batch that has roles.
    #[inline]
    pub(crate) fn push_as(&mut self, role: Role, edge: Edge, part: Part) {
        self.push(edge, part);
        self.roles.push(role);
    }

    /// Each edge with its part.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Edge, Part)> {
        self.edges.iter().copied().zip(self.parts.iter().copied())
    }

    /// Each row in full.
    #[inline]
    pub fn records(&self) -> impl Iterator<Item = Record> {
        self.iter().enumerate().map(|(at, (edge, part))| Record {
            edge,
            part,
            role: self.roles.get(at).copied().unwrap_or_default(),
            weight: self.weights.get(at).copied().unwrap_or(1.0),
        })
    }

    /// The records in `range` that are not copies.
    pub fn originals(&self, range: Range<usize>) -> usize {
        let roles = self.roles.get(range.clone()).unwrap_or_default();
        range.len() - roles.iter().filter(|&&role| role == Role::Copy).count()
    }

    /// The end of the longest run from `start` that has at most so many `originals`.
    pub fn end_of(&self, start: usize, originals: usize) -> usize {
        if self.roles.is_empty() {
            return self.len().min(start + originals);
        }
        (start..self.len())
            .filter(|&at| self.roles[at] != Role::Copy)
            .nth(originals)
            .unwrap_or(self.len())
    }

    /// Adds the records of `other`, which has the same columns unless either is empty.
    pub fn append(&mut self, other: Self) {
        if self.is_empty() {
            *self = other;
            return;
        }
        self.edges.extend(other.edges);
        self.parts.extend(other.parts);
        self.roles.extend(other.roles);
        self.weights.extend(other.weights);
    }

    /// A copy of the records at `positions`.
    pub fn pick(&self, positions: impl Iterator<Item = usize> + Clone) -> Self {
        fn pick<T: Copy>(column: &[T], positions: impl Iterator<Item = usize>) -> Vec<T> {
            if column.is_empty() { Vec::new() } else { positions.map(|at| column[at]).collect() }
        }
        Self {
            edges: pick(&self.edges, positions.clone()),
            parts: pick(&self.parts, positions.clone()),
            roles: pick(&self.roles, positions.clone()),
            weights: pick(&self.weights, positions),
        }
    }

    /// Deals the records into `count` shares by their part, keeping their order.
    pub fn split(&self, count: usize, share_of: impl Fn(Part) -> usize) -> Vec<Self> {
        self.split_by_position(count, |at| share_of(self.parts[at]))
    }

    /// The same, by their position.
    #[inline]
    pub(crate) fn split_by_position(
        &self,
        count: usize,
        share_of: impl Fn(usize) -> usize,
    ) -> Vec<Self> {
        let expected = self.len() / count * 5 / 4;
        let mut positions: Vec<_> = (0..count).map(|_| Vec::with_capacity(expected)).collect();
        for at in 0..self.len() {
            positions[share_of(at)].push(at as u32);
        }
        positions.iter().map(|share| self.pick(share.iter().map(|&at| at as usize))).collect()
    }

    pub(super) fn with_capacity(edges: usize) -> Self {
        Self {
            edges: Vec::with_capacity(edges),
            parts: Vec::with_capacity(edges),
            ..Self::default()
        }
    }
}

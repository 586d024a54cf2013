//! A first placement of a graph that is on disk.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result};

/// An edge with the part that it has so far.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DraftEdge {
    pub edge: Edge,
    part: u32,
}

impl DraftEdge {
    #[inline]
    pub fn new(edge: Edge, part: Part) -> Self {
        Self { edge, part: part.0.into() }
    }

    #[inline]
    pub fn part(self) -> Part {
        Part(self.part as u16)
    }
}

/// The edges and the parts of `drafted`.
pub(super) fn unzip(drafted: Vec<DraftEdge>) -> (Vec<Edge>, Vec<Part>) {
    drafted.into_iter().map(|one| (one.edge, one.part())).collect()
}

/// The edges to read from disk at a time, which must be few beside the `window`.
pub(super) fn chunk_length(window: usize) -> usize {
    (window / 4).clamp(1, BATCH_EDGES)
}

/// Adds `edges`, each in its one of `parts`, to `spill`.
pub(super) fn append(spill: &mut Spill<DraftEdge>, edges: &[Edge], parts: &[Part]) -> Result<()> {
    for (edges, parts) in edges.chunks(1 << 12).zip(parts.chunks(1 << 12)) {
        let drafted = edges.iter().zip(parts).map(|(&edge, &part)| DraftEdge::new(edge, part));
        spill.append(&drafted.collect::<Vec<_>>())?;
    }
    Ok(())
}

pub(super) struct Draft {
    pub edges: Spill<DraftEdge>,
    /// If the parts on disk are pieces, the part that each has been packed into.
    pub part_of_piece: Option<Vec<Part>>,
    /// The edges and the vertices of each part.
    pub loads: Vec<u64>,
    pub members: Vec<u64>,
}

/// What makes one placement better than another: fewer replicas or, if it `evens_vertices`, a smaller
/// largest part. Its parts have so many `members`.
pub(super) fn cost(members: impl Iterator<Item = u64>, evens_vertices: bool) -> u64 {
    if evens_vertices { members.max().unwrap_or(0) } else { members.sum() }
}

//! The way between the order of the stream and the order of the slots.
//!
//! An owner lists its edges in the order of the stream. So it is enough to remember each edge's
//! owner: the edge is the next one in that owner's list.

use rayon::prelude::*;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Vertex, prefetch};

use super::{Slot, Starts, Subgraph};

/// The owner of an edge, and in the highest bit whether that is the edge's second end.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Owner(u32);

impl Owner {
    const IS_SECOND: u32 = 1 << 31;

    /// Writes the owners over the `edges`, so that both are never in memory at once.
    pub fn of_all(edges: Vec<Edge>) -> Vec<Self> {
        let count = edges.len();
        let mut words: Vec<u32> = bytemuck::cast_vec(edges);
        for index in 0..count {
            let (src, dst) = (words[2 * index], words[2 * index + 1]);
            words[index] = if dst < src { dst | Self::IS_SECOND } else { src };
        }
        words.truncate(count);
        words.shrink_to_fit();
        bytemuck::cast_vec(words)
    }

    #[inline(always)]
    fn vertex(self) -> Vertex {
        Vertex(self.0 & !Self::IS_SECOND)
    }

    /// The edge between these ends, in the direction that the stream had.
    #[inline(always)]
    fn edge(self, owner: Vertex, target: Vertex) -> Edge {
        let is_second = self.0 & Self::IS_SECOND != 0;
        let src = std::hint::select_unpredictable(is_second, target, owner);
        Edge { src, dst: Vertex(owner.0 ^ target.0 ^ src.0) }
    }
}

impl Subgraph {
    /// Visits the edges in the order of the stream, each with its slot.
    #[inline(always)]
    pub fn visit_in_stream_order(&self, visit: impl FnMut(Slot, Edge)) {
        self.visit_in_stream_order_with(|_| {}, visit);
    }

    /// The same, but some time before a visit it lets `prepare` start to load what it needs for that slot.
    #[inline(always)]
    pub fn visit_in_stream_order_with(
        &self,
        prepare: impl Fn(Slot),
        mut visit: impl FnMut(Slot, Edge),
    ) {
        let mut cursors: Vec<_> = self.starts.iter().map(|start| start.owned).collect();
        for (index, owner) in self.owners.iter().enumerate() {
            let owner_at =
                |index: usize| self.owners[index.min(self.owners.len() - 1)].vertex().index();
            prefetch(&cursors, owner_at(index + 4 * PREFETCH_DISTANCE));
            let later = cursors[owner_at(index + 2 * PREFETCH_DISTANCE)] as usize;
            prefetch(&self.targets, later);
            prepare(later);
            let cursor = &mut cursors[owner.vertex().index()];
            let slot = *cursor as usize;
            *cursor += 1;
            visit(slot, owner.edge(owner.vertex(), self.targets[slot]));
        }
    }

    /// The placement that gives the edges these `parts`, which are in the order of the stream.
    pub fn by_slot(&self, parts: &[Part]) -> Vec<Part> {
        let (mut placement, mut index) = (vec![Part(0); parts.len()], 0);
        self.visit_in_stream_order(|slot, _| {
            placement[slot] = parts[index];
            index += 1;
        });
        placement
    }

    /// Gives the edges back as they came, each with its part in `placement`.
    pub fn into_stream(self, placement: Vec<Part>) -> StreamOrder {
        let Self { starts, mut targets, originals, owners, incoming, .. } = self;
        drop(incoming);
        targets.par_chunks_mut(1 << 16).for_each(|run| {
            for target in run {
                *target = originals[target.index()];
            }
        });
        let cursor = |(start, original): (&Starts, Vertex)| Cursor { slot: start.owned, original };
        let cursors = starts.iter().zip(originals).map(cursor).collect();
        StreamOrder { owners, cursors, targets, placement, given: 0 }
    }
}

/// The edges that one thread looks up at a time.
const RUN: usize = 1 << 12;

/// The next edge of an owner, and the owner's number in the stream.
#[derive(Clone, Copy)]
struct Cursor {
    slot: u32,
    original: Vertex,
}

/// A solved window, which gives its edges in the order and the numbers of the stream.
#[derive(Default)]
pub(crate) struct StreamOrder {
    owners: Vec<Owner>,
    cursors: Vec<Cursor>,
    targets: Vec<Vertex>,
    placement: Vec<Part>,
    given: usize,
}

impl StreamOrder {
    /// The next edges, at `most` so many, and their parts. It is `None` at the end.
    pub fn next_batch(&mut self, most: usize) -> Option<(Vec<Edge>, Vec<Part>)> {
        let Self { owners, cursors, targets, placement, given } = self;
        let owners = &owners[*given..];
        let count = most.min(owners.len());
        let owner_at = |index: usize| owners[index.min(owners.len() - 1)].vertex().index();
        let advance = |index: usize| {
            prefetch(cursors, owner_at(index + 4 * PREFETCH_DISTANCE));
            let cursor = &mut cursors[owner_at(index)];
            std::mem::replace(cursor, Cursor { slot: cursor.slot + 1, ..*cursor })
        };
        let found: Vec<_> = (0..count).map(advance).collect();

        // Only the cursors must move in order. The look-ups that they lead to can be shared.
        let (mut edges, mut parts) = (vec![Edge::new(0, 0); count], vec![Part(0); count]);
        let runs = (
            edges.par_chunks_mut(RUN),
            parts.par_chunks_mut(RUN),
            found.par_chunks(RUN),
            owners[..count].par_chunks(RUN),
        );
        runs.into_par_iter().for_each(|(edges, parts, found, owners)| {
            for (index, cursor) in found.iter().enumerate() {
                let later =
                    found[(index + 2 * PREFETCH_DISTANCE).min(found.len() - 1)].slot as usize;
                prefetch(targets, later);
                prefetch(placement, later);
                edges[index] = owners[index].edge(cursor.original, targets[cursor.slot as usize]);
                parts[index] = placement[cursor.slot as usize];
            }
        });
        *given += count;
        (count > 0).then_some((edges, parts))
    }

    /// All the edges that are left, and their parts.
    pub fn take_all(mut self) -> (Vec<Edge>, Vec<Part>) {
        self.next_batch(usize::MAX).unwrap_or_default()
    }
}

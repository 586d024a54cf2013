//! Places a window by growing one part at a time.
//!
//! The *boundary* is the set of vertices that the part touches. When a vertex joins it, its edges to
//! the rest of the boundary are placed. The part grows by *expanding* the boundary vertices that have
//! about the fewest unplaced edges: all their neighbours join.
//!
//! That is NE's idea. [`crate::expansion`] follows the paper to the letter for `ne` and `windgp`. This one
//! gives up the exact order: it expands many vertices at once where many are equally good. Threads then
//! scan their lists, and one thread places what they found, so the result does not depend on the threads.

mod bit_set;
mod favour;
mod placed;
mod queue;
mod scan;
mod seeds;
mod waiting;

use std::ops::RangeInclusive;

use bit_set::BitSet;
pub(super) use favour::Favour;
use placed::Placed;
use queue::{Queue, Standing};
use rayon::prelude::*;
use scan::{Findings, FoundEdge, Scan};
use seeds::Seeds;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::{Part, Vertex, prefetch, with_best_instructions};
use waiting::Waiting;

use super::subgraph::{Slot, Subgraph};

/// A vertex is *busy* if it has this many times the mean degree, within these bounds.
const BUSY_FACTOR: usize = 8;
const BUSY_DEGREES: RangeInclusive<usize> = 128..=1024;
/// The vertices that one thread scans at a time.
const PIECE: usize = 128;
/// In a graph with more edges and no communities, the order of expansion matters little and the cache misses
/// are many. So each step takes one in so many vertices of the boundary, which is enough to share among threads.
const LARGE_EDGES: usize = 1 << 22;
const BOUNDARY_A_STEP: usize = 64;
/// The most vertices that join at once.
const MOST_JOINING: usize = 64 * PIECE;
/// How many edges ahead their state is prefetched.
const AHEAD: usize = 24;

/// How far a part may grow.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quota {
    /// No vertex joins once the part has this many new edges.
    pub wanted: u64,
    /// The most new edges, which leaves room to finish the last vertex.
    pub most: u64,
    /// Each vertex that joins counts as so many 256ths of an edge towards `wanted`.
    pub vertex_weight: u64,
}

pub(super) struct Expansion<'a> {
    graph: &'a Subgraph,
    favour: Favour,
    placed: Placed,
    standings: Vec<Standing>,
    seeds: Seeds,

    // The part that is growing.
    quota: Quota,
    taken: u64,
    boundary: Vec<Vertex>,
    in_boundary: BitSet,
    queue: Queue,
    waiting: Waiting,

    /// At least one in so many vertices of the boundary are expanded at once.
    boundary_a_step: usize,
    /// Room for what each thread finds.
    findings: Vec<Findings>,
}

impl<'a> Expansion<'a> {
    /// Starts with no edge of `graph` placed.
    pub fn new(graph: &'a Subgraph, favour: Favour, seed: u64) -> Self {
        let standing = |vertex| Standing { unplaced: graph.degree(vertex), favour: 0 };
        let mean_degree = 2 * graph.edges() / graph.vertices().max(1);
        let busy =
            (BUSY_FACTOR * mean_degree).clamp(*BUSY_DEGREES.start(), *BUSY_DEGREES.end()) as u32;
        let busy = graph.all_vertices().rev().take_while(|&vertex| graph.degree(vertex) >= busy);
        let first_busy = (graph.vertices() - busy.count()).min(graph.first_hub());
        Self {
            graph,
            favour,
            placed: Placed::new(graph.edges()),
            standings: graph.all_vertices().map(standing).collect(),
            seeds: Seeds::new(graph, seed),
            quota: Quota::default(),
            taken: 0,
            boundary: Vec::new(),
            in_boundary: BitSet::new(graph.vertices()),
            queue: Queue::new(),
            waiting: Waiting::new(first_busy, graph.vertices()),
            boundary_a_step: if graph.edges() > LARGE_EDGES && favour == Favour::NONE {
                BOUNDARY_A_STEP
            } else {
                usize::MAX
            },
            findings: Vec::new(),
        }
    }

    /// Places an edge before any part grows.
    #[inline]
    pub fn place_beforehand(&mut self, slot: Slot, ends: [Vertex; 2], part: Part) {
        self.placed.put(slot, part);
        for end in ends {
            self.standings[end.index()].unplaced -= 1;
        }
    }

    /// Grows `part` from the vertices that it `holds` already, and gives the edges that it took.
    pub fn grow(&mut self, part: Part, quota: Quota, holds: &[Vertex]) -> u64 {
        self.queue.clear();
        self.waiting.clear();
        for vertex in self.boundary.drain(..) {
            self.in_boundary.remove(vertex.index());
        }
        self.taken = 0;

        // These cost no replica, so they may fill the part to the brim. The busiest go first, so that no
        // edge has to wait for them.
        self.quota = Quota { wanted: quota.most, ..quota };
        let unplaced = |&vertex: &Vertex| (vertex, self.standings[vertex.index()].unplaced);
        let mut joining: Vec<_> =
            holds.iter().rev().map(unplaced).filter(|held| held.1 > 0).collect();
        self.join_all(&joining);

        self.quota = quota;
        let mut expanding = Vec::new();
        while self.room() > 0 {
            stop_point();
            expanding.clear();
            self.queue.pop(&mut expanding);
            while expanding.len() < self.boundary.len() / self.boundary_a_step
                && self.queue.pop(&mut expanding)
            {}
            if expanding.is_empty() {
                let Some(seed) = self.seeds.next(|vertex| self.standings[vertex].unplaced) else {
                    break;
                };
                self.join_all(&[(seed, 0)]);
                expanding.push(seed);
            }
            let pieces =
                self.scan(&expanding, |scan, piece, findings| scan.find_outside(piece, findings));
            joining.clear();
            for findings in &self.findings[..pieces] {
                joining.extend_from_slice(&findings.outside);
            }
            self.join_all(&joining);
        }
        self.placed.end_part(part);
        self.taken
    }

    /// Puts every unplaced edge in `part`.
    pub fn place_the_rest(&mut self, part: Part) {
        self.placed.put_the_rest(part);
    }

    /// The part of each edge.
    pub fn finish(self) -> Vec<Part> {
        self.placed.into_placement()
    }

    /// The edges that the part still wants. It takes at least one, however much its vertices weigh.
    #[inline(always)]
    fn room(&self) -> u64 {
        let for_vertices = self.boundary.len() as u64 * self.quota.vertex_weight / 256;
        self.quota.wanted.saturating_sub(self.taken + for_vertices).max(u64::from(self.taken == 0))
    }

    /// Applies `find` to each piece of `vertices` and its own findings. Gives the number of pieces.
    #[inline(always)]
    fn scan(
        &mut self,
        vertices: &[Vertex],
        find: impl Fn(Scan, &[Vertex], &mut Findings) + Sync,
    ) -> usize {
        let Self { graph, placed, in_boundary, standings, waiting, findings, .. } = self;
        let scan = Scan { graph, is_placed: &placed.marks, in_boundary, standings, waiting };
        let pieces = vertices.len().div_ceil(PIECE);
        findings.resize_with(findings.len().max(pieces), Findings::default);
        if pieces == 1 {
            find(scan, vertices, &mut findings[0]);
        } else {
            let pieces = vertices.par_chunks(PIECE).zip(findings);
            pieces.for_each(|(piece, findings)| find(scan, piece, findings));
        }
        pieces
    }

    /// Lets `vertices` join as far as there is room. Each comes with a bound on its unplaced edges, so as
    /// many can join at once as are sure to fit.
    fn join_all(&mut self, vertices: &[(Vertex, u32)]) {
        let mut left = vertices.iter();
        while left.len() > 0 && self.room() > 0 {
            let (first, room, mut at_most) = (self.boundary.len(), self.room(), 0);
            for &(vertex, unplaced) in left.by_ref() {
                if !self.in_boundary.contains(vertex.index()) {
                    self.in_boundary.insert(vertex.index());
                    self.boundary.push(vertex);
                    at_most += u64::from(unplaced) + self.quota.vertex_weight / 256;
                    if at_most >= room || self.boundary.len() - first == MOST_JOINING {
                        break;
                    }
                }
            }
            if self.boundary.len() == first {
                return;
            }
            let boundary = std::mem::take(&mut self.boundary);
            let joined = &boundary[first..];
            self.scan(joined, |scan, piece, findings| {
                with_best_instructions(
                    #[inline(always)]
                    || scan.find_inner(piece, findings),
                )
            });
            let all_findings = std::mem::take(&mut self.findings);
            if self.favour != Favour::NONE {
                for vertex in joined {
                    let standing = &mut self.standings[vertex.index()];
                    standing.favour = self.favour.for_edges(standing.unplaced);
                }
            }
            for (piece, findings) in joined.chunks(PIECE).zip(&all_findings) {
                with_best_instructions(
                    #[inline(always)]
                    || self.settle(piece, findings),
                );
            }
            self.findings = all_findings;
            self.boundary = boundary;
        }
    }

    /// Places the edges that have been found for the vertices that have `joined`, and queues those.
    #[inline(always)]
    fn settle(&mut self, joined: &[Vertex], findings: &Findings) {
        let (found, mut first) = (findings.inner.kept(), 0);
        for &edge in found.iter().take(AHEAD) {
            self.prefetch_edge(edge);
        }
        for (&vertex, &end) in joined.iter().zip(&findings.ends) {
            prefetch(&self.standings, vertex.index());
            let mut placed = 0;
            for index in std::mem::replace(&mut first, end)..end {
                if let Some(&later) = found.get(index + AHEAD) {
                    self.prefetch_edge(later);
                }
                let (slot, other) = (found[index].0 as usize, found[index].1);
                // An edge may have been found from both its ends, or be in an earlier part.
                if self.placed.marks.contains(slot) || self.taken + placed == self.quota.most {
                    continue;
                }
                self.placed.mark(slot);
                placed += 1;
                let standing = &mut self.standings[other.index()];
                standing.unplaced -= 1;
                if standing.unplaced > 0 && !self.graph.is_hub(other) {
                    self.queue.lower(other, *standing);
                }
            }
            self.taken += placed;
            let standing = &mut self.standings[vertex.index()];
            standing.unplaced -= placed as u32;
            if standing.unplaced > 0 && !self.graph.is_hub(vertex) {
                self.queue.push(vertex, *standing);
            }
        }
        let to_busy = findings.to_busy.kept();
        for (index, &(busy, edge)) in to_busy.iter().enumerate() {
            if let Some(&(later, _)) = to_busy.get(index + AHEAD) {
                self.waiting.prefetch(later);
            }
            self.waiting.push(busy, edge);
        }
    }

    #[inline(always)]
    fn prefetch_edge(&self, (slot, other): FoundEdge) {
        prefetch(&self.standings, other.index());
        self.placed.marks.prefetch(slot as usize);
    }
}

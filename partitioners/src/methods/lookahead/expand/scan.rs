//! The steps of an expansion that only read, so that threads can share them.
//!
//! Each look-up would wait for memory that only the one before can name. So each kind of look-up is begun
//! for several vertices before it is needed for the first, and their waits overlap.

use streamcut_graph::{Vertex, prefetch};

use super::super::subgraph::Subgraph;
use super::bit_set::BitSet;
use super::queue::Standing;
use super::waiting::{Waiting, WaitingEdge};

/// How many vertices ahead their lists are prefetched.
const AHEAD: usize = 6;

/// An edge's slot, and its other end.
pub(super) type FoundEdge = (u32, Vertex);

/// A list that is filled without branches, which could not be foreseen: every item is written down,
/// and only some are kept by counting them.
pub(super) struct Sieve<T> {
    places: Vec<T>,
    kept: usize,
}

impl<T> Default for Sieve<T> {
    fn default() -> Self {
        Self { places: Vec::new(), kept: 0 }
    }
}

impl<T: Copy + Default> Sieve<T> {
    /// Makes room to offer so many `more` items.
    #[inline(always)]
    fn expect(&mut self, more: usize) {
        if self.places.len() <= self.kept + more {
            self.places.resize(self.kept + more + 1, T::default());
        }
    }

    #[inline(always)]
    fn offer(&mut self, item: T, is_kept: bool) {
        self.places[self.kept] = item;
        self.kept += usize::from(is_kept);
    }

    #[inline(always)]
    pub fn kept(&self) -> &[T] {
        &self.places[..self.kept]
    }
}

/// What one thread has found for a run of vertices.
#[derive(Default)]
pub(super) struct Findings {
    /// For vertices that are expanded: their neighbours outside the boundary, each with its standing.
    pub outside: Vec<(Vertex, u32)>,
    /// For vertices that join: their edges to the boundary, and where those of each vertex end.
    pub inner: Sieve<FoundEdge>,
    pub ends: Vec<usize>,
    /// Their edges to busy vertices outside it, each after that vertex.
    pub to_busy: Sieve<(Vertex, WaitingEdge)>,
}

#[derive(Clone, Copy)]
pub(super) struct Scan<'a> {
    pub graph: &'a Subgraph,
    pub is_placed: &'a BitSet,
    pub in_boundary: &'a BitSet,
    pub standings: &'a [Standing],
    pub waiting: &'a Waiting,
}

impl Scan<'_> {
    /// Finds the other ends of the unplaced edges of `vertices`, which are in the boundary.
    pub fn find_outside(self, vertices: &[Vertex], findings: &mut Findings) {
        let (graph, outside) = (self.graph, &mut findings.outside);
        let unplaced = |vertex: Vertex| self.standings[vertex.index()].unplaced;
        outside.clear();
        let prefetch_lists = |vertex| {
            if unplaced(vertex) > 0 {
                self.prefetch_owned(vertex);
                graph.prefetch_incoming(vertex);
            }
        };
        self.visit_with_prefetch(vertices, prefetch_lists, |vertex| {
            let end = outside.len() + unplaced(vertex) as usize;
            if outside.len() == end {
                return;
            }
            self.is_placed
                .visit_absent(graph.slots(vertex), |slot| outside.push((graph.targets()[slot], 0)));
            for edge in graph.incoming(vertex) {
                if outside.len() == end {
                    break;
                }
                if !self.in_boundary.contains(edge.owner().index())
                    && !self.is_placed.contains(edge.slot())
                {
                    outside.push((edge.owner(), 0));
                }
            }
        });
        for (neighbour, count) in outside {
            *count = unplaced(*neighbour);
        }
    }

    /// Finds the edges from `vertices`, which have just joined, to the boundary. Those include all that
    /// are unplaced.
    #[inline(always)]
    pub fn find_inner(self, vertices: &[Vertex], findings: &mut Findings) {
        let (graph, targets, first_busy) =
            (self.graph, self.graph.targets(), self.waiting.first_busy);
        // Lists of its own let the compiler keep their counts in registers.
        let (mut inner, mut to_busy) =
            (std::mem::take(&mut findings.inner), std::mem::take(&mut findings.to_busy));
        inner.kept = 0;
        to_busy.kept = 0;
        findings.ends.clear();
        let prefetch_lists = |vertex: Vertex| {
            self.prefetch_owned(vertex);
            if vertex.index() < first_busy {
                graph.prefetch_incoming(vertex);
            } else {
                self.waiting.prefetch(vertex);
            }
        };
        self.visit_with_prefetch(
            vertices,
            prefetch_lists,
            #[inline(always)]
            |vertex| {
                inner.expect(graph.slots(vertex).len());
                to_busy.expect(graph.slots(vertex).len());
                self.is_placed.visit_absent(graph.slots(vertex), |slot| {
                    let target = targets[slot];
                    let is_inside = self.in_boundary.contains(target.index());
                    inner.offer((slot as u32, target), is_inside);
                    to_busy.offer(
                        (target, (slot as u32, vertex)),
                        !is_inside & (target.index() >= first_busy),
                    );
                });
                if vertex.index() < first_busy {
                    let first = inner.kept;
                    inner.expect(graph.incoming(vertex).len());
                    for edge in graph.incoming(vertex) {
                        inner.offer(
                            (edge.slot() as u32, edge.owner()),
                            self.in_boundary.contains(edge.owner().index()),
                        );
                    }
                    // A vertex that joins for the first time can have no edge in an earlier part.
                    if self.standings[vertex.index()].unplaced < graph.degree(vertex) {
                        for at in first..std::mem::replace(&mut inner.kept, first) {
                            let edge = inner.places[at];
                            inner.offer(edge, !self.is_placed.contains(edge.0 as usize));
                        }
                    }
                } else {
                    self.waiting.visit(vertex, |edges| {
                        inner.expect(edges.len());
                        for &edge in edges {
                            inner.offer(edge, true);
                        }
                    });
                }
                findings.ends.push(inner.kept);
            },
        );
        findings.inner = inner;
        findings.to_busy = to_busy;
    }

    #[inline(always)]
    fn prefetch_owned(self, vertex: Vertex) {
        self.is_placed.prefetch(self.graph.slots(vertex).start);
        self.graph.prefetch_owned(vertex);
    }

    /// Visits `vertices`, each some time after calling `prefetch_lists` for it.
    #[inline(always)]
    fn visit_with_prefetch(
        self,
        vertices: &[Vertex],
        prefetch_lists: impl Fn(Vertex),
        mut visit: impl FnMut(Vertex),
    ) {
        let prefetch_vertex = |vertex: Vertex| {
            self.graph.prefetch_starts(vertex);
            prefetch(self.standings, vertex.index());
        };
        for &vertex in vertices.iter().take(3 * AHEAD) {
            prefetch_vertex(vertex);
        }
        for &vertex in vertices.iter().take(AHEAD) {
            prefetch_lists(vertex);
        }
        for (index, &vertex) in vertices.iter().enumerate() {
            if let Some(&later) = vertices.get(index + 3 * AHEAD) {
                prefetch_vertex(later);
            }
            if let Some(&later) = vertices.get(index + AHEAD) {
                prefetch_lists(later);
            }
            visit(vertex);
        }
    }
}

//! A spanning forest that is found anew after each batch of changes, by union-find over all its edges.

use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Vertex, prefetch};

use crate::models::change::Diff;

/// A union-find over some vertices, which takes time for those alone.
#[derive(Default)]
pub(super) struct Trees {
    /// [`Vertex::NONE`] for a vertex that is not among them.
    parents: Vec<Vertex>,
    vertices: Vec<Vertex>,
}

impl Trees {
    pub fn clear(&mut self) {
        for vertex in self.vertices.drain(..) {
            self.parents[vertex.index()] = Vertex::NONE;
        }
    }

    /// Makes `vertex` a tree of its own, unless it is in one.
    #[inline]
    pub fn add(&mut self, vertex: Vertex) {
        if self.parents.len() <= vertex.index() {
            self.parents.resize(vertex.index() + 1, Vertex::NONE);
        }
        if self.parents[vertex.index()] == Vertex::NONE {
            self.parents[vertex.index()] = vertex;
            self.vertices.push(vertex);
        }
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// A vertex in the same tree that is lower than `vertex`, or itself if it is the lowest; `None` if it is in none.
    #[inline]
    pub fn parent(&self, vertex: Vertex) -> Option<Vertex> {
        self.parents.get(vertex.index()).copied().filter(|&parent| parent != Vertex::NONE)
    }

    /// The lowest vertex in the tree of `vertex`, which is added if need be.
    #[inline(always)]
    fn root(&mut self, mut vertex: Vertex) -> Vertex {
        self.add(vertex);
        let mut parent = self.parents[vertex.index()];
        loop {
            let grandparent = self.parents[parent.index()];
            if grandparent == parent {
                return parent;
            }
            self.parents[vertex.index()] = grandparent;
            (vertex, parent) = (parent, grandparent);
        }
    }

    /// Fetches what the `coming` entries will need: first the parents of their ends, and nearer by the grandparents.
    #[inline(always)]
    fn prefetch(&self, coming: &[Entry]) {
        if let Some(entry) = coming.get(2 * PREFETCH_DISTANCE) {
            prefetch(&self.parents, entry.edge.src.index());
            prefetch(&self.parents, entry.edge.dst.index());
        }
        if let Some(entry) = coming.get(PREFETCH_DISTANCE) {
            for end in entry.edge.ends() {
                if let Some(parent) = self.parents.get(end.index()) {
                    prefetch(&self.parents, parent.index().min(end.index()));
                }
            }
        }
    }

    /// Joins the trees of the ends of `edge`, and says whether they were two.
    #[inline]
    fn join(&mut self, edge: Edge) -> bool {
        let (first, second) = (self.root(edge.src), self.root(edge.dst));
        self.parents[first.max(second).index()] = first.min(second);
        first != second
    }
}

/// An edge, with all its repeats.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub edge: Edge,
    pub count: u32,
    /// Whether it is a branch of the forest, or a loop.
    pub is_in_skeleton: bool,
}

impl Entry {
    fn absent(edge: Edge) -> Self {
        Self { edge, count: 0, is_in_skeleton: false }
    }
}

#[derive(Default)]
pub(super) struct Rebuilt {
    /// In the order of their edges.
    pub entries: Vec<Entry>,
    pub branches: usize,
}

impl Rebuilt {
    /// Its edges that are `in_skeleton`, or else the others.
    pub fn edges(&self, in_skeleton: bool) -> impl Iterator<Item = Edge> {
        let wanted = self.entries.iter().filter(move |entry| entry.is_in_skeleton == in_skeleton);
        wanted.map(|entry| entry.edge)
    }

    /// Takes `changes`, which are in order, and gives those of the skeleton. It leaves its trees in `trees`.
    pub fn apply(&mut self, changes: &[(Edge, Diff)], trees: &mut Trees) -> Vec<(Edge, Diff)> {
        let mut news = self.merge(changes);
        trees.clear();
        self.branches = 0;
        // The old branches go first and stay, so that the forest changes as little as it can.
        for old_first in [true, false] {
            for position in 0..self.entries.len() {
                stop_point_in(position);
                trees.prefetch(&self.entries[position..]);
                let entry = &mut self.entries[position];
                if entry.is_in_skeleton != old_first {
                    continue;
                }
                let is_branch = trees.join(entry.edge);
                self.branches += usize::from(is_branch);
                if !old_first && (is_branch || entry.edge.is_loop()) {
                    entry.is_in_skeleton = true;
                    news.push((entry.edge, 1));
                }
            }
        }
        news
    }

    /// Brings the entries up to date, and gives the edges that the skeleton has lost.
    fn merge(&mut self, changes: &[(Edge, Diff)]) -> Vec<(Edge, Diff)> {
        let gains = changes.iter().filter(|&&(_, diff)| diff > 0).count();
        // The old entries move up far enough that none is overwritten before it has been read. That spares a second array.
        let (old, entries) = (self.entries.len(), &mut self.entries);
        entries.resize(old + gains, Entry::absent(Edge::default()));
        entries.copy_within(..old, gains);
        let (mut read, mut written, mut lost) = (gains, 0, Vec::new());
        for &(edge, diff) in changes {
            while read < entries.len() && entries[read].edge < edge {
                entries[written] = entries[read];
                read += 1;
                written += 1;
            }
            let known = entries.get(read).copied().filter(|entry| entry.edge == edge);
            read += usize::from(known.is_some());
            let mut entry = known.unwrap_or(Entry::absent(edge));
            entry.count = entry.count.strict_add_signed(diff as i32);
            if entry.count > 0 {
                entries[written] = entry;
                written += 1;
            } else if entry.is_in_skeleton {
                lost.push((edge, -1));
            }
        }
        entries.drain(written..read);
        lost
    }
}

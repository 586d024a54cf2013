//! A spanning forest that is found anew after each batch of changes, by union-find over all its edges.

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

    /// The lowest vertex in the tree of `vertex`, if that is in one.
    #[inline]
    pub fn root(&mut self, mut vertex: Vertex) -> Option<Vertex> {
        let mut parent =
            self.parents.get(vertex.index()).copied().filter(|&one| one != Vertex::NONE)?;
        while parent != vertex {
            let grandparent = self.parents[parent.index()];
            self.parents[vertex.index()] = grandparent;
            (vertex, parent) = (grandparent, self.parents[grandparent.index()]);
        }
        Some(vertex)
    }

    /// Joins the trees of the ends of `edge`, and says whether they were two.
    #[inline]
    fn join(&mut self, edge: Edge) -> bool {
        let [Some(first), Some(second)] = edge.ends().map(|end| {
            self.add(end);
            self.root(end)
        }) else {
            unreachable!("both ends have been added")
        };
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

#[derive(Default)]
pub(super) struct Rebuilt {
    /// In the order of their edges.
    pub entries: Vec<Entry>,
    pub branches: usize,
}

impl Rebuilt {
    /// Takes `changes`, which are in order, and gives those of the skeleton. It leaves its trees in `trees`.
    pub fn apply(&mut self, changes: &[(Edge, Diff)], trees: &mut Trees) -> Vec<(Edge, Diff)> {
        let mut news = self.merge(changes);
        trees.clear();
        self.branches = 0;
        // The old branches go first and stay, so that the forest changes as little as it can.
        for old_first in [true, false] {
            for position in 0..self.entries.len() {
                if let Some(ahead) = self.entries.get(position + 2 * PREFETCH_DISTANCE) {
                    prefetch(&trees.parents, ahead.edge.dst.index());
                }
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
        let mut merged = Vec::with_capacity(self.entries.len() + gains);
        let (mut old, mut lost) = (self.entries.iter().copied().peekable(), Vec::new());
        for &(edge, diff) in changes {
            while let Some(earlier) = old.next_if(|entry| entry.edge < edge) {
                merged.push(earlier);
            }
            let absent = Entry { edge, count: 0, is_in_skeleton: false };
            let mut entry = old.next_if(|entry| entry.edge == edge).unwrap_or(absent);
            entry.count = entry.count.strict_add_signed(diff as i32);
            if entry.count > 0 {
                merged.push(entry);
            } else if entry.is_in_skeleton {
                lost.push((edge, -1));
            }
        }
        merged.extend(old);
        self.entries = merged;
        lost
    }
}

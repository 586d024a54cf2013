//! Union-find that also knows the parity of the path from each vertex to its root.

use streamcut_graph::{Edge, PREFETCH_DISTANCE, Vertex};

use crate::running::ResultRows;
use crate::vertex_map::VertexMap;

/// What an edge did to a forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Joined,
    EvenCycle,
    OddCycle,
}

/// A vertex, and in the low bit the parity of some path to it.
type Pointer = u32;

fn target(pointer: Pointer) -> Vertex {
    Vertex(pointer >> 1)
}

#[derive(Clone, Default)]
pub(crate) struct Forest {
    /// A pointer to each vertex's parent; a root points at itself.
    parents: VertexMap,
    trees: usize,
}

impl Forest {
    pub fn vertices(&self) -> usize {
        self.parents.len()
    }

    pub fn bytes(&self) -> u64 {
        self.parents.bytes()
    }

    pub fn trees(&self) -> usize {
        self.trees
    }

    /// Its vertices, in the order that they came.
    pub fn members(&self) -> &[Vertex] {
        self.parents.vertices()
    }

    /// The root of the tree of `vertex`, which is added if it is new.
    pub fn root(&mut self, vertex: Vertex) -> Vertex {
        target(self.find(vertex))
    }

    /// The root of the tree of `vertex`, and whether the path there has an odd length.
    pub fn root_and_side(&mut self, vertex: Vertex) -> (Vertex, bool) {
        let root = self.find(vertex);
        (target(root), root & 1 == 1)
    }

    /// Starts to load what an `edge` that is coming will need.
    #[inline(always)]
    pub fn prefetch(&self, edge: Edge) {
        self.parents.prefetch(edge.src);
        self.parents.prefetch(edge.dst);
    }

    /// Adds an edge.
    #[inline(always)]
    pub fn link(&mut self, edge: Edge) -> Link {
        // Once the trees are flat, most edges have ends with the same parent.
        match (self.parents.get(edge.src), self.parents.get(edge.dst)) {
            (Some(src), Some(dst)) if src ^ dst <= 1 => cycle(src, dst),
            _ => self.link_roots(edge),
        }
    }

    /// Adds `links`, each from another vertex, as [`roots`](Self::roots) gives them.
    pub fn merge(&mut self, links: &[Edge]) {
        self.parents.expect(links.iter().map(|link| link.src));
        for (index, &link) in links.iter().enumerate() {
            if let Some(ahead) = links.get(index + PREFETCH_DISTANCE) {
                self.parents.prefetch(ahead.src);
            }
            // Most of a large tree is vertices that this forest does not have, and they can hang
            // straight from the root.
            if self.parents.get(link.src).is_none() && link.dst < link.src {
                let root = self.find(link.dst);
                self.parents.push(link.src, root ^ 1);
            } else {
                self.link(link);
            }
        }
    }

    #[inline(never)]
    fn link_roots(&mut self, edge: Edge) -> Link {
        let (src, dst) = (self.find(edge.src), self.find(edge.dst));
        if src ^ dst <= 1 {
            return cycle(src, dst);
        }
        // The root that came first in the stream stays, which is usually that of the larger tree.
        self.parents.set(target(src.max(dst)), src.min(dst) & !1 | !(src ^ dst) & 1);
        self.trees -= 1;
        Link::Joined
    }

    /// A pointer to the root of `vertex`, which is added if it is new. The path is flattened.
    #[inline(always)]
    fn find(&mut self, vertex: Vertex) -> Pointer {
        // Once the trees are flat, a vertex's parent is its root.
        match self.parents.get(vertex) {
            Some(parent) if self.parents.get(target(parent)) == Some(parent & !1) => parent,
            _ => self.find_and_flatten(vertex),
        }
    }

    fn find_and_flatten(&mut self, vertex: Vertex) -> Pointer {
        let Some(mut root) = self.parents.get(vertex) else {
            self.parents.push(vertex, vertex.0 << 1);
            self.trees += 1;
            return vertex.0 << 1;
        };
        let step = |parents: &VertexMap, from: Pointer| {
            parents.get(target(from)).expect("a parent is in the forest") ^ from & 1
        };
        while step(&self.parents, root) != root {
            root = step(&self.parents, root);
        }
        let mut at = vertex.0 << 1;
        while at != root {
            let next = step(&self.parents, at);
            self.parents.set(target(at), root ^ at & 1);
            at = next;
        }
        root
    }

    /// Each vertex with its root.
    pub fn roots(&mut self) -> impl Iterator<Item = (Vertex, Vertex)> {
        (0..self.vertices()).map(|index| {
            if let Some(&ahead) = self.parents.vertices().get(index + PREFETCH_DISTANCE) {
                self.parents.prefetch(ahead);
            }
            let vertex = self.parents.vertices()[index];
            (vertex, target(self.find(vertex)))
        })
    }

    /// Each vertex of the output, with the smallest of its tree and its side from there.
    pub fn label(
        &mut self,
        rows: &ResultRows,
    ) -> impl Iterator<Item = (Vertex, Vertex, bool)> + use<'_> {
        let mut smallest = vec![None; rows.names.len()];
        rows.listed(|vertex| self.parents.get(vertex).is_some()).into_iter().map(move |vertex| {
            let root = self.find(vertex);
            let first = smallest[target(root).index()].get_or_insert((vertex, root));
            (vertex, first.0, first.1 != root)
        })
    }
}

/// The cycle that an edge closes between two ends with pointers to the same vertex.
#[inline]
fn cycle(src: Pointer, dst: Pointer) -> Link {
    if src == dst { Link::OddCycle } else { Link::EvenCycle }
}

//! Union-find that also knows the parity of the path from each vertex to its root.

mod slots;

use slots::Slots;
use streamcut_graph::ids::Names;
use streamcut_graph::{Edge, Vertex};

/// What an edge did to a forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Joined,
    EvenCycle,
    OddCycle,
}

#[derive(Clone, Default)]
pub(crate) struct Forest {
    slots: Slots,
    /// For each place, its parent's place, and in the low bit the parity of the path there.
    parents: Vec<u32>,
    trees: usize,
}

impl Forest {
    pub fn vertices(&self) -> usize {
        self.parents.len()
    }

    pub fn trees(&self) -> usize {
        self.trees
    }

    /// Adds an edge.
    #[inline]
    pub fn link(&mut self, edge: Edge) -> Link {
        let (src, dst) = (self.place(edge.src), self.place(edge.dst));
        let (mut src, mut dst) = (self.parents[src as usize], self.parents[dst as usize]);
        // Once the trees are flat, most edges have ends with the same parent.
        if (src ^ dst) > 1 {
            (src, dst) = (self.find(src), self.find(dst));
        }
        match src ^ dst {
            0 => Link::OddCycle,
            1 => Link::EvenCycle,
            differing => {
                // The older root stays, which is usually that of the larger tree.
                self.parents[(src.max(dst) >> 1) as usize] = src.min(dst) & !1 | !differing & 1;
                self.trees -= 1;
                Link::Joined
            }
        }
    }

    #[inline]
    fn place(&mut self, vertex: Vertex) -> u32 {
        match self.slots.get(vertex) {
            Some(place) => {
                self.flatten(place);
                place
            }
            None => {
                let place = self.slots.push(vertex);
                self.parents.push(place << 1);
                self.trees += 1;
                place
            }
        }
    }

    /// Points `place` at its grandparent, and gives that pointer.
    #[inline]
    fn flatten(&mut self, place: u32) -> u32 {
        let parent = self.parents[place as usize];
        let grandparent = self.parents[(parent >> 1) as usize] ^ parent & 1;
        if grandparent != parent {
            self.parents[place as usize] = grandparent;
        }
        grandparent
    }

    /// Follows a pointer, a place and a parity, to the root, halving the path on the way.
    fn find(&mut self, mut pointer: u32) -> u32 {
        loop {
            let next = self.flatten(pointer >> 1) ^ pointer & 1;
            if next == pointer {
                return pointer;
            }
            pointer = next;
        }
    }

    /// Each vertex with its root.
    pub fn roots(&mut self) -> impl Iterator<Item = (Vertex, Vertex)> {
        (0..self.vertices()).map(|place| {
            let root = (self.find((place as u32) << 1) >> 1) as usize;
            (self.slots.vertices()[place], self.slots.vertices()[root])
        })
    }

    /// Each vertex of `names` by rising id, with the smallest of its tree and its side from there.
    pub fn label(&mut self, names: &Names) -> impl Iterator<Item = (Vertex, Vertex, bool)> {
        let mut smallest = vec![None; self.vertices()];
        names.sorted().into_iter().map(move |vertex| {
            let Some(place) = self.slots.get(vertex) else { return (vertex, vertex, false) };
            let pointer = self.find(place << 1);
            let first = smallest[(pointer >> 1) as usize].get_or_insert((vertex, pointer));
            (vertex, first.0, first.1 != pointer)
        })
    }
}

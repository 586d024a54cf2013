//! A forest that keeps the edges that it was made of, and so can show an odd cycle.

use streamcut_graph::{Edge, Vertex};

use super::forest::{Forest, Link};
use super::rooted::Rooted;

#[derive(Clone, Default)]
pub(crate) struct WitnessForest {
    pub forest: Forest,
    /// The forest's edges, the odd edge, and any loop that first brought in its vertex.
    pub kept: Vec<Edge>,
    /// Where the first edge that closed an odd cycle is in `kept`.
    odd: Option<usize>,
}

impl WitnessForest {
    #[inline]
    pub fn link(&mut self, edge: Edge) {
        let vertices = self.forest.vertices();
        match self.forest.link(edge) {
            Link::Joined => {}
            Link::OddCycle if self.odd.is_none() => self.odd = Some(self.kept.len()),
            Link::OddCycle if self.forest.vertices() > vertices => {}
            Link::OddCycle | Link::EvenCycle => return,
        }
        self.kept.push(edge);
    }

    pub fn is_bipartite(&self) -> bool {
        self.odd.is_none()
    }

    /// The paths along the edges that came before any odd one.
    pub(super) fn paths(&self) -> Rooted {
        let vertices = self.forest.members().iter().max().map_or(0, |last| last.index() + 1);
        Rooted::new(&self.kept[..self.odd.unwrap_or(self.kept.len())], vertices)
    }

    /// The vertices of an odd cycle, if there is one.
    pub fn odd_cycle(&self) -> Option<Vec<Vertex>> {
        let closing = self.kept[self.odd?];
        Some(self.paths().path(closing.src, closing.dst))
    }
}

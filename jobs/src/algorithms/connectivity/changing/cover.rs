//! Turns the question of bipartiteness into one of connectivity.

use streamcut_graph::{Edge, Vertex};

/// The graph whose connectivity is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cover {
    /// The input.
    Single,
    /// Its double cover, in which every edge changes sheet. A vertex's two nodes are connected
    /// exactly if its component has an odd cycle.
    Double,
}

impl Cover {
    /// The vertex that `node` stands for.
    pub(super) fn vertex(self, node: Vertex) -> Vertex {
        Vertex(node.0 >> self as u8)
    }

    /// The edges that stand for `edge`, each with its lower end first.
    pub(super) fn edges(self, Edge { src, dst }: Edge) -> impl Iterator<Item = Edge> {
        let shift = self as u32;
        let on =
            move |sheet: u32| Edge::new(src.0 << shift | sheet, dst.0 << shift | (sheet ^ shift));
        (0..=shift).map(move |sheet| Edge::from_unordered(on(sheet).unordered()))
    }
}

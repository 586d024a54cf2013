//! Adjacency lists built from an edge list.

use crate::{CountingSort, Edge, PREFETCH_DISTANCE, Vertex, prefetch};

/// For each vertex, one value for each of its edges, in stream order. A loop is listed once.
#[derive(Debug, Default)]
pub struct Adjacency<T> {
    offsets: Vec<usize>,
    values: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    /// Lists `value(index of the edge, other end)` at both ends of each edge.
    pub fn new(edges: &[Edge], vertices: usize, value: impl Fn(usize, Vertex) -> T) -> Self {
        Self::with_direction(edges, vertices, false, value)
    }

    /// The same, but if the graph `is_directed` an edge is listed only at its source.
    #[inline]
    pub fn with_direction(
        edges: &[Edge],
        vertices: usize,
        is_directed: bool,
        value: impl Fn(usize, Vertex) -> T,
    ) -> Self {
        let ends = |edge: &Edge| {
            edge.ends().into_iter().take(2 - usize::from(is_directed || edge.is_loop()))
        };
        let keys = edges.iter().flat_map(ends).map(Vertex::index);
        let mut sort = CountingSort::new(vertices, keys);
        let mut values = vec![T::default(); sort.items()];
        for (index, edge) in edges.iter().enumerate() {
            let later = |distance: usize| ends(&edges[(index + distance).min(edges.len() - 1)]);
            for end in later(2 * PREFETCH_DISTANCE) {
                sort.prefetch(end.index());
            }
            for end in later(PREFETCH_DISTANCE) {
                prefetch(&values, sort.peek(end.index()));
            }
            for end in ends(edge) {
                values[sort.place(end.index())] = value(index, edge.other(end));
            }
        }
        Self { offsets: sort.into_starts(), values }
    }

    /// The list of `vertex`.
    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[T] {
        &self.values[self.offsets[vertex.index()]..self.offsets[vertex.index() + 1]]
    }
}

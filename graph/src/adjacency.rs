//! Adjacency lists built from an edge list.

use crate::{Edge, PREFETCH_DISTANCE, Vertex, prefetch};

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
        // Shifted by one, so that filling the lists moves each start into its place.
        let mut offsets = vec![0; vertices + 2];
        edges.iter().flat_map(ends).for_each(|end| offsets[end.index() + 2] += 1);
        (1..offsets.len()).for_each(|index| offsets[index] += offsets[index - 1]);
        let mut values = vec![T::default(); offsets[vertices + 1]];
        for (index, edge) in edges.iter().enumerate() {
            let later = |distance: usize| ends(&edges[(index + distance).min(edges.len() - 1)]);
            later(2 * PREFETCH_DISTANCE).for_each(|end| prefetch(&offsets, end.index() + 1));
            later(PREFETCH_DISTANCE).for_each(|end| prefetch(&values, offsets[end.index() + 1]));
            for end in ends(edge) {
                values[offsets[end.index() + 1]] = value(index, edge.other(end));
                offsets[end.index() + 1] += 1;
            }
        }
        Self { offsets, values }
    }

    /// The list of `vertex`.
    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[T] {
        &self.values[self.offsets[vertex.index()]..self.offsets[vertex.index() + 1]]
    }
}

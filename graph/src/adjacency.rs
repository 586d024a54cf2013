//! Adjacency lists built from an edge list.

use crate::{CountingSort, Edge, PREFETCH_DISTANCE, Vertex, prefetch};

/// For each vertex, one value for each of its edges, in stream order. A loop is listed once.
#[derive(Debug)]
pub struct Adjacency<T> {
    offsets: Vec<usize>,
    values: Vec<T>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self { offsets: vec![0], values: Vec::new() }
    }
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
        let mut adjacency = Self::default();
        adjacency.append(edges, vertices, is_directed, value);
        adjacency
    }

    /// Adds the lists of so many more `vertices`, which `edges` number from 0.
    #[inline]
    pub fn append(
        &mut self,
        edges: &[Edge],
        vertices: usize,
        is_directed: bool,
        value: impl Fn(usize, Vertex) -> T,
    ) {
        let ends = |edge: &Edge| {
            edge.ends().into_iter().take(2 - usize::from(is_directed || edge.is_loop()))
        };
        let keys = edges.iter().flat_map(ends).map(Vertex::index);
        let mut sort = CountingSort::<usize>::new(vertices, keys);
        let first = self.values.len();
        self.values.resize(first + sort.items(), T::default());
        let values = &mut self.values[first..];
        for (index, edge) in edges.iter().enumerate() {
            let later = |distance: usize| ends(&edges[(index + distance).min(edges.len() - 1)]);
            for end in later(2 * PREFETCH_DISTANCE) {
                sort.prefetch(end.index());
            }
            for end in later(PREFETCH_DISTANCE) {
                prefetch(values, sort.peek(end.index()));
            }
            for end in ends(edge) {
                values[sort.place(end.index())] = value(index, edge.other(end));
            }
        }
        self.offsets.extend(sort.into_starts()[1..].iter().map(|end| first + end));
    }

    /// The list of `vertex`.
    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[T] {
        &self.values[self.offsets[vertex.index()]..self.offsets[vertex.index() + 1]]
    }
}

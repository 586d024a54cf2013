//! The operations of gelly-streaming that timely has no equal of.

use foldhash::{HashMap, HashSet};
use streamcut_graph::ids::Id;
use streamcut_graph::random::{hash_bytes, mix};
use timely::ExchangeData;
use timely::dataflow::StreamVec;
use timely::dataflow::operators::vec::{Filter, Map};
use timely::order::TotalOrder;
use timely::progress::Timestamp;

use super::by_time::each_time;
use crate::{Direction, Edge, VertexId};

/// Operations on a timely stream of edges. A timestamp is a window.
///
/// Timely's `map`, `filter` and `concat` do the rest, with [`Edge::map_value`].
pub trait EdgeOperations<'scope, T: Timestamp, V, W>: Sized {
    /// Each edge the other way round.
    fn reverse(self) -> Self;

    /// Each edge both ways round.
    fn undirected(self) -> Self;

    /// The edges both of whose ends pass.
    fn filter_vertices(self, passes: impl Fn(&V) -> bool + 'static) -> Self;

    /// The first edge from each source to each target. It remembers them all.
    fn distinct_edges(self) -> Self;

    /// Each vertex, when it first appears.
    fn vertices(self) -> StreamVec<'scope, T, V>;

    /// On worker 0, the number of edges so far, for each edge.
    fn count_edges(self) -> StreamVec<'scope, T, u64>;

    /// On worker 0, the number of vertices so far, for each new one.
    fn count_vertices(self) -> StreamVec<'scope, T, u64>;

    /// A vertex and its degree so far, whenever that rises.
    fn degrees(self, direction: Direction) -> StreamVec<'scope, T, (V, u64)>;

    /// For each timestamp, each vertex that has edges there, with the other end and value of each.
    fn neighbourhoods(self, direction: Direction) -> StreamVec<'scope, T, (V, Vec<(V, W)>)>;

    /// For each of those [`neighbourhoods`](Self::neighbourhoods), `initial` folded over it.
    ///
    /// `fold` is given the value so far, the vertex, a neighbour and the edge's value.
    fn fold_neighbours<A: Clone + 'static>(
        self,
        direction: Direction,
        initial: A,
        mut fold: impl FnMut(A, &V, V, W) -> A + 'static,
    ) -> StreamVec<'scope, T, (V, A)>
    where
        V: 'static,
        W: 'static,
    {
        self.neighbourhoods(direction).map(move |(vertex, neighbours)| {
            let folded = neighbours
                .into_iter()
                .fold(initial.clone(), |sum, (next, value)| fold(sum, &vertex, next, value));
            (vertex, folded)
        })
    }

    /// For each of those [`neighbourhoods`](Self::neighbourhoods), its edges' values reduced to one.
    fn reduce_on_edges(
        self,
        direction: Direction,
        mut reduce: impl FnMut(W, W) -> W + 'static,
    ) -> StreamVec<'scope, T, (V, W)>
    where
        V: 'static,
        W: 'static,
    {
        self.neighbourhoods(direction).flat_map(move |(vertex, neighbours)| {
            Some((vertex, neighbours.into_iter().map(|(_, value)| value).reduce(&mut reduce)?))
        })
    }
}

/// The same in every process.
fn home(vertex: &impl VertexId) -> u64 {
    vertex.spell(|id| match id {
        Id::Number(number) => mix(number),
        Id::Text(text) => hash_bytes(text),
    })
}

fn count<T: Timestamp + TotalOrder>(items: StreamVec<'_, T, ()>) -> StreamVec<'_, T, u64> {
    let mut counts = 1..;
    each_time(items, |()| 0, move |items| counts.by_ref().take(items.len()).collect())
}

/// Each edge once for each end at which it counts, with that end first.
fn seen_from<T, V, W>(
    edges: StreamVec<'_, T, Edge<V, W>>,
    direction: Direction,
) -> StreamVec<'_, T, Edge<V, W>>
where
    T: Timestamp + TotalOrder,
    V: VertexId + ExchangeData,
    W: Clone + ExchangeData,
{
    match direction {
        Direction::Out => edges,
        Direction::In => edges.reverse(),
        _ => edges.undirected(),
    }
}

impl<'scope, T, V, W> EdgeOperations<'scope, T, V, W> for StreamVec<'scope, T, Edge<V, W>>
where
    T: Timestamp + TotalOrder,
    V: VertexId + ExchangeData,
    W: Clone + ExchangeData,
{
    fn reverse(self) -> Self {
        self.map(Edge::reversed)
    }

    fn undirected(self) -> Self {
        self.flat_map(|edge| [edge.clone(), edge.reversed()])
    }

    fn filter_vertices(self, passes: impl Fn(&V) -> bool + 'static) -> Self {
        self.filter(move |edge| passes(&edge.src) && passes(&edge.dst))
    }

    fn distinct_edges(self) -> Self {
        let mut seen = HashSet::default();
        each_time(
            self,
            |edge| mix(home(&edge.src)) ^ home(&edge.dst),
            move |mut edges| {
                edges.retain(|edge| seen.insert((edge.src.clone(), edge.dst.clone())));
                edges
            },
        )
    }

    fn vertices(self) -> StreamVec<'scope, T, V> {
        let mut seen = HashSet::default();
        each_time(self.flat_map(|edge| [edge.src, edge.dst]), home, move |mut ends| {
            ends.retain(|end| seen.insert(end.clone()));
            ends
        })
    }

    fn count_edges(self) -> StreamVec<'scope, T, u64> {
        count(self.map(drop))
    }

    fn count_vertices(self) -> StreamVec<'scope, T, u64> {
        count(self.vertices().map(drop))
    }

    fn degrees(self, direction: Direction) -> StreamVec<'scope, T, (V, u64)> {
        let mut degrees = HashMap::<V, u64>::default();
        each_time(seen_from(self, direction).map(|edge| edge.src), home, move |ends| {
            let raise = |end: V| {
                (end.clone(), *degrees.entry(end).and_modify(|degree| *degree += 1).or_insert(1))
            };
            ends.into_iter().map(raise).collect()
        })
    }

    fn neighbourhoods(self, direction: Direction) -> StreamVec<'scope, T, (V, Vec<(V, W)>)> {
        each_time(
            seen_from(self, direction),
            |edge| home(&edge.src),
            |edges| {
                let (mut places, mut lists) = (HashMap::default(), Vec::new());
                for Edge { src, dst, value } in edges {
                    let place = *places.entry(src.clone()).or_insert(lists.len());
                    lists.extend((place == lists.len()).then(|| (src, Vec::new())));
                    lists[place].1.push((dst, value));
                }
                lists
            },
        )
    }
}

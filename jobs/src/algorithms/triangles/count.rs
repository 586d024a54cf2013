//! Counts the triangles of a graph in memory, in O(m^1.5) (Chiba and Nishizeki, 1985).
//!
//! Each edge points to its end of higher degree, so a triangle is found once, from its lowest vertex.

use streamcut_graph::interrupt::{inherited, stop_point};
use streamcut_graph::{Adjacency, Edge, Vertex};

use crate::vertex_map::VertexMap;

/// Below this many edges a thread, starting it costs more than it saves.
const EDGES_A_THREAD: usize = 1 << 15;

/// A simple graph whose vertices are numbered by rising degree.
pub(super) struct Oriented {
    /// Each vertex as the stream numbers it.
    vertices: Vec<Vertex>,
    edges: usize,
    higher: Adjacency<Vertex>,
}

impl Oriented {
    /// `edges` have no loop.
    pub fn new(mut edges: Vec<Edge>) -> Self {
        let mut numbers = VertexMap::default();
        for edge in &mut edges {
            *edge = numbers.renumber(*edge);
        }
        let mut degrees: Vec<_> = (0..numbers.len() as u32).map(|number| (0u64, number)).collect();
        for end in edges.iter().flat_map(|edge| edge.ends()) {
            degrees[end.index()].0 += 1;
        }
        degrees.sort_unstable();
        let mut ranks = vec![0; degrees.len()];
        for (&(_, number), rank) in degrees.iter().zip(0..) {
            ranks[number as usize] = rank;
        }

        let ranked =
            |edge: Edge| Edge::new(ranks[edge.src.index()], ranks[edge.dst.index()]).unordered();
        let mut keys: Vec<_> = edges.into_iter().map(ranked).collect();
        keys.sort_unstable();
        keys.dedup();
        let edges: Vec<_> = keys.into_iter().map(Edge::from_unordered).collect();
        let higher = Adjacency::with_direction(&edges, ranks.len(), true, |_, end| end);
        let vertices =
            degrees.iter().map(|&(_, number)| numbers.vertices()[number as usize]).collect();
        Self { vertices, edges: edges.len(), higher }
    }

    /// The triangles. Each vertex's are added to `by_vertex`, if that is wanted.
    pub fn count(&self, threads: usize, mut by_vertex: Option<&mut Vec<u64>>) -> u64 {
        let (threads, is_detailed) =
            (threads.min(1 + self.edges / EDGES_A_THREAD), by_vertex.is_some());
        let shares = std::thread::scope(|scope| {
            let spawn = |first| {
                scope.spawn(inherited(move || self.count_share(first, threads, is_detailed)))
            };
            let others: Vec<_> = (1..threads).map(spawn).collect();
            let own = self.count_share(0, threads, is_detailed);
            others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .chain([own])
                .collect::<Vec<_>>()
        });
        if let Some(by_vertex) = &mut by_vertex {
            let needed = self.vertices.iter().max().map_or(0, |last| last.index() + 1);
            by_vertex.resize(needed.max(by_vertex.len()), 0);
            for (vertex, count) in
                shares.iter().flat_map(|share| self.vertices.iter().zip(&share.1))
            {
                by_vertex[vertex.index()] += count;
            }
        }
        shares.iter().map(|share| share.0).sum()
    }

    /// The triangles whose lowest vertex is `first`, or a multiple of `step` after it.
    fn count_share(&self, first: usize, step: usize, is_detailed: bool) -> (u64, Vec<u64>) {
        let vertices = self.vertices.len();
        let (mut marks, mut total) = (vec![0u8; vertices], 0);
        let mut counts = vec![0; if is_detailed { vertices } else { 0 }];
        for lowest in (first..vertices).step_by(step) {
            stop_point();
            let middles = self.higher.of(Vertex(lowest as u32));
            for middle in middles {
                marks[middle.index()] = 1;
            }
            // The highest of them can close nothing.
            for &middle in &middles[..middles.len().saturating_sub(1)] {
                let closings = self
                    .higher
                    .of(middle)
                    .iter()
                    .map(|end| (end.index(), u64::from(marks[end.index()])));
                if is_detailed {
                    let found: u64 = closings
                        .inspect(|&(end, closes)| counts[end] += closes)
                        .map(|closing| closing.1)
                        .sum();
                    counts[lowest] += found;
                    counts[middle.index()] += found;
                    total += found;
                } else {
                    total += closings.map(|closing| closing.1).sum::<u64>();
                }
            }
            for middle in middles {
                marks[middle.index()] = 0;
            }
        }
        (total, counts)
    }

    /// The pairs of triangles that share an edge.
    pub fn count_neighbouring(&self) -> u64 {
        // Edges are numbered in the order of their lists.
        let mut starts = vec![0];
        for at in 0..self.vertices.len() {
            starts.push(starts[at] + self.higher.of(Vertex(at as u32)).len());
        }
        let arcs = |vertex: usize| (starts[vertex]..).zip(self.higher.of(Vertex(vertex as u32)));
        let (mut supports, mut marks) = (vec![0u64; self.edges], vec![None; self.vertices.len()]);
        for lowest in 0..self.vertices.len() {
            stop_point();
            for (edge, end) in arcs(lowest) {
                marks[end.index()] = Some(edge);
            }
            for (first, middle) in arcs(lowest) {
                for (second, end) in arcs(middle.index()) {
                    if let Some(third) = marks[end.index()] {
                        for edge in [first, second, third] {
                            supports[edge] += 1;
                        }
                    }
                }
            }
            for (_, end) in arcs(lowest) {
                marks[end.index()] = None;
            }
        }
        supports.iter().map(|&support| support * support.saturating_sub(1) / 2).sum()
    }
}

//! Exact counts: of the whole stream, which is kept, or within each window, which is then forgotten.

use std::collections::VecDeque;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use streamcut_graph::write::Cell;
use streamcut_graph::{Edge, Result, Vertex};

use super::count::Oriented;
use crate::findings::{Findings, findings};
use crate::models::gather::Consumer;
use crate::running::ResultRows;

/// The report lists the counts of at most so many windows, the latest.
const LISTED_WINDOWS: usize = 1000;

/// Writes each vertex's count.
pub(super) fn write(rows: ResultRows, counts: &[u64]) -> Result<()> {
    let count = |vertex: Vertex| Cell::Count(counts.get(vertex.index()).copied().unwrap_or(0));
    rows.write_values(|vertex| Some(count(vertex)), count)
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Total {
    edges: Vec<Edge>,
    /// The edges up to the last window that was reported.
    #[serde(skip)]
    growing: Growing,
}

impl Consumer for Total {
    const IS_WEIGHTED: bool = false;

    fn take(&mut self, mut edges: Vec<Edge>, _: Vec<f64>) {
        if self.edges.is_empty() {
            self.edges = edges;
        } else {
            self.edges.append(&mut edges);
        }
    }

    fn interim(&mut self) -> Findings {
        let fresh = self.edges.split_off(self.growing.edges.len());
        self.edges.extend(fresh.into_iter().filter(|&edge| self.growing.insert(edge)));
        findings([("triangles", self.growing.triangles.into())])
    }

    fn answer(&mut self, rows: ResultRows, threads: usize) -> Result<Findings> {
        let (graph, mut counts) = (Oriented::new(std::mem::take(self).edges), Vec::new());
        let total = graph.count(threads, rows.table.as_ref().map(|_| &mut counts));
        write(rows, &counts).map(|()| findings([("triangles", total.into())]))
    }
}

/// A count that follows each edge, at the cost of the lower degree of its ends.
#[derive(Clone, Default)]
struct Growing {
    edges: HashSet<u64>,
    neighbours: Vec<Vec<Vertex>>,
    triangles: u64,
}

impl Growing {
    /// Says whether the edge is new.
    fn insert(&mut self, edge: Edge) -> bool {
        if !self.edges.insert(edge.unordered()) {
            return false;
        }
        let vertices = self.neighbours.len().max(edge.src.max(edge.dst).index() + 1);
        self.neighbours.resize(vertices, Vec::new());
        let low =
            std::cmp::min_by_key(edge.src, edge.dst, |end| self.neighbours[end.index()].len());
        let closes =
            |&&src: &&Vertex| self.edges.contains(&Edge { src, dst: edge.other(low) }.unordered());
        self.triangles += self.neighbours[low.index()].iter().filter(closes).count() as u64;
        edge.ends().into_iter().for_each(|end| self.neighbours[end.index()].push(edge.other(end)));
        true
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct PerWindow {
    latest: VecDeque<u64>,
    total: u64,
    by_vertex: Vec<u64>,
}

impl Consumer for PerWindow {
    const IS_WEIGHTED: bool = false;

    fn take(&mut self, edges: Vec<Edge>, _: Vec<f64>) {
        let found = Oriented::new(edges).count(1, Some(&mut self.by_vertex));
        self.total += found;
        self.latest.drain(..usize::from(self.latest.len() == LISTED_WINDOWS));
        self.latest.push_back(found);
    }

    fn interim(&mut self) -> Findings {
        findings([("triangles", self.latest.back().copied().into())])
    }

    fn answer(&mut self, rows: ResultRows, _: usize) -> Result<Findings> {
        let per_window = self.latest.iter().copied().collect();
        write(rows, &self.by_vertex)
            .map(|()| findings([("triangles", self.total.into()), ("per_window", per_window)]))
    }
}

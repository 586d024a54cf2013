//! Exact counts: of the whole stream, which is kept, or within each window, which is then forgotten.

use std::collections::VecDeque;

use foldhash::HashSet;
use streamcut_graph::write::Cell;
use streamcut_graph::{Edge, Result, State, Stored, Vertex};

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

pub(super) struct Total {
    edges: Vec<Edge>,
    /// The edges up to the last window that was reported.
    growing: Growing,
    threads: usize,
}

impl Total {
    pub fn new(threads: usize) -> Self {
        Self { edges: Vec::new(), growing: Growing::default(), threads }
    }
}

impl Stored for Total {
    fn save(&self) -> State {
        State::new(1).with_array("edges", &self.edges)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.edges = saved.array("edges")?;
        Ok(())
    }
}

impl Consumer for Total {
    const IS_WEIGHTED: bool = false;

    fn add(&mut self, edge: Edge, _: f64) -> Result<()> {
        self.edges.push(edge);
        Ok(())
    }

    fn close_window(&mut self) -> Result<()> {
        Ok(())
    }

    fn interim(&mut self) -> Findings {
        let fresh = self.edges.split_off(self.growing.edges.len());
        self.edges.extend(fresh.into_iter().filter(|&edge| self.growing.insert(edge)));
        findings([("triangles", self.growing.triangles.into())])
    }

    fn answer(&mut self, rows: ResultRows) -> Result<Findings> {
        self.growing = Growing::default();
        let (graph, mut counts) = (Oriented::new(std::mem::take(&mut self.edges)), Vec::new());
        let total = graph.count(self.threads, rows.table.as_ref().map(|_| &mut counts));
        write(rows, &counts)?;
        Ok(findings([("triangles", total.into())]))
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
        for end in edge.ends() {
            self.neighbours[end.index()].push(edge.other(end));
        }
        true
    }
}

#[derive(Default)]
pub(super) struct PerWindow {
    open: Vec<Edge>,
    /// The counts of the latest windows.
    latest: VecDeque<u64>,
    total: u64,
    by_vertex: Vec<u64>,
}

impl Stored for PerWindow {
    fn save(&self) -> State {
        State::new(1)
            .with_array("edges", &self.open)
            .with_each("latest", self.latest.iter().copied())
            .with("total", self.total)
            .with_array("by vertex", &self.by_vertex)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.open = saved.array("edges")?;
        self.latest = saved.array("latest")?.into();
        self.total = saved.get("total")?;
        self.by_vertex = saved.array("by vertex")?;
        Ok(())
    }
}

impl Consumer for PerWindow {
    const IS_WEIGHTED: bool = false;

    fn add(&mut self, edge: Edge, _: f64) -> Result<()> {
        self.open.push(edge);
        Ok(())
    }

    fn close_window(&mut self) -> Result<()> {
        let found =
            Oriented::new(std::mem::take(&mut self.open)).count(1, Some(&mut self.by_vertex));
        self.total += found;
        if self.latest.len() == LISTED_WINDOWS {
            self.latest.pop_front();
        }
        self.latest.push_back(found);
        Ok(())
    }

    fn interim(&mut self) -> Findings {
        findings([("triangles", self.latest.back().copied().into())])
    }

    fn answer(&mut self, rows: ResultRows) -> Result<Findings> {
        let per_window = self.latest.iter().copied().collect();
        write(rows, &self.by_vertex)?;
        Ok(findings([("triangles", self.total.into()), ("per_window", per_window)]))
    }
}

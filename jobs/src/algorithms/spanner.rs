//! A spanner: few edges, among which the ends of every edge of the graph are within `--stretch` hops.
//!
//! An edge is kept unless the kept ones already join its ends so closely (Althöfer et al., 1993).
//! Doing that again at each merge would multiply the stretch, so the path that stood in for a
//! dropped edge is *pinned*, and a merge may drop only edges that are not. A summary is its kept
//! edges, at 8 bytes each.

use streamcut_graph::interrupt::stop_point;
use streamcut_graph::write::{Column, end_cells};
use streamcut_graph::{Edge, Result, Vertex};
use streamcut_operators::{Routed, Summary, Time};
use streamcut_partitioners::Record;
use timely::dataflow::Stream;

use crate::findings::{Findings, findings};
use crate::job::{Context, Dataflow, IGNORES_DIRECTIONS, Job, KeptEdges, Model};
use crate::models::fold::{Answer, fold_and_reduce};
use crate::running::{ResultRows, Running};
use crate::vertex_map::VertexMap;

const DEFAULT_STRETCH: u32 = 3;
/// The bit of an encoded target that says that the edge is pinned.
const PINNED: u32 = 1 << 31;

pub(super) const JOB: Job = Job {
    name: "spanner",
    about: "few edges that keep every distance within a factor",
    columns: &[Column::Id("src"), Column::Id("dst")],
    flags: &["--stretch"],
    weights: None,
    if_directed: IGNORES_DIRECTIONS,
    dataflow: |_| Dataflow::new(Model::Fold, build).keeping(KeptEdges::WithinBudget),
};

fn build(edges: Stream<'_, Time, Routed>, context: Context) -> Box<dyn Running> {
    let stretch = context.settings.options.stretch.unwrap_or(DEFAULT_STRETCH);
    fold_and_reduce(edges, &context, Spanner { stretch, ..Spanner::default() })
}

/// A neighbour's number, and the place in `kept` of the edge to it.
type Arc = (Vertex, u32);

#[derive(Clone, Default)]
struct Spanner {
    stretch: u32,
    vertices: VertexMap,
    arcs: Vec<Vec<Arc>>,
    /// With whether each is pinned.
    kept: Vec<(Edge, bool)>,
    /// For each vertex, the search and side that last reached it, and the way back from there.
    marks: Vec<u64>,
    back: Vec<Arc>,
    searches: u64,
    frontiers: [Vec<Vertex>; 3],
}

impl Spanner {
    fn offer(&mut self, edge: Edge, is_pinned: bool) {
        let local = self.vertices.renumber(edge);
        self.arcs.resize(self.vertices.len(), Vec::new());
        self.marks.resize(self.vertices.len(), 0);
        self.back.resize(self.vertices.len(), Arc::default());
        match self.search(local, if is_pinned { 1 } else { self.stretch }) {
            // A repeat needs no more than the edge itself does.
            Some((from, (to, index)))
                if (Edge { src: from, dst: to }).unordered() == local.unordered() =>
            {
                self.kept[index as usize].1 |= is_pinned;
            }
            Some((from, (to, index))) => {
                self.kept[index as usize].1 = true;
                for mut vertex in [from, to] {
                    while !local.ends().contains(&vertex) {
                        let (previous, index) = self.back[vertex.index()];
                        self.kept[index as usize].1 = true;
                        vertex = previous;
                    }
                }
            }
            None => {
                for end in local.ends() {
                    self.arcs[end.index()].push((local.other(end), self.kept.len() as u32));
                }
                self.kept.push((edge, is_pinned));
            }
        }
    }

    /// Searches from both `ends`, always on the cheaper side, and gives the arc at which they meet.
    fn search(&mut self, ends: Edge, hops: u32) -> Option<(Vertex, Arc)> {
        stop_point();
        self.searches += 2;
        let mut costs = [0; 2];
        for (side, end) in ends.ends().into_iter().enumerate() {
            self.marks[end.index()] = self.searches + side as u64;
            self.frontiers[side].splice(.., [end]);
            costs[side] = self.arcs[end.index()].len();
        }
        for left in (0..hops).rev() {
            let side = usize::from(costs[1] < costs[0]);
            let own = self.searches + side as u64;
            self.frontiers.swap(side, 2);
            let (next, current) = self.frontiers.split_at_mut(2);
            next[side].clear();
            costs[side] = 0;
            for &vertex in &current[0] {
                for &(neighbour, index) in &self.arcs[vertex.index()] {
                    let mark = &mut self.marks[neighbour.index()];
                    if *mark == own ^ 1 {
                        return Some((vertex, (neighbour, index)));
                    }
                    if left > 0 && *mark != own {
                        *mark = own;
                        self.back[neighbour.index()] = (vertex, index);
                        next[side].push(neighbour);
                        costs[side] += self.arcs[neighbour.index()].len();
                    }
                }
            }
            next[side].first()?;
        }
        None
    }
}

impl Summary for Spanner {
    fn add(&mut self, record: Record) {
        if !record.edge.is_loop() {
            self.offer(record.edge, false);
        }
    }

    fn entries(&self) -> usize {
        self.vertices.len()
    }

    fn entries_sent(&self) -> usize {
        self.kept.len()
    }

    fn bytes(&self) -> u64 {
        self.vertices.bytes() + self.bytes_of_edges()
    }

    fn bytes_of_edges(&self) -> u64 {
        // A kept edge is itself, two arcs in lists that may be half empty, and its encoded copy. The
        // lists and marks of a vertex are more than the budget plans for it, and so count too.
        64 * self.kept.len() as u64 + 104 * self.vertices.len() as u64
    }

    fn encode(&mut self) -> Vec<u32> {
        self.kept
            .iter()
            .flat_map(|&(edge, is_pinned)| {
                [edge.src.0, edge.dst.0 | if is_pinned { PINNED } else { 0 }]
            })
            .collect()
    }

    fn merge(&mut self, encoded: &[u32]) {
        for &[src, dst] in encoded.as_chunks().0 {
            self.offer(Edge::new(src, dst & !PINNED), dst & PINNED != 0);
        }
    }
}

impl Answer for Spanner {
    fn interim(&mut self) -> Findings {
        findings([("edges", self.kept.len().into()), ("stretch", self.stretch.into())])
    }

    fn answer(&mut self, ResultRows { names, table, .. }: ResultRows) -> Result<Findings> {
        if let Some(table) = table {
            for (edge, _) in &self.kept {
                table.row(&end_cells(*edge, names))?;
            }
        }
        Ok(self.interim())
    }
}

//! Bipartiteness, with an odd cycle as the proof of a "no".
//!
//! A summary is a spanning forest of real edges, and the first edge that closed an odd cycle in
//! it. That keeps both connectivity and parity, so merging is adding those edges, and the final
//! cycle is made of edges of the input. It is sent at about 8 bytes an entry.

use std::collections::VecDeque;

use foldhash::HashMap;
use streamcut_graph::write::{Cell, Column};
use streamcut_graph::{Edge, Result, Vertex};
use streamcut_operators::Summary;
use streamcut_partitioners::Record;

use super::connectivity::{Cover, connectivity};
use super::connectivity::{Forest, Link};
use crate::findings::{Findings, findings, id_values};
use crate::job::{Dataflow, IGNORES_DIRECTIONS, Job, Model};
use crate::models::fold::{Answer, answer_of, fold_and_reduce};
use crate::running::ResultRows;

pub(super) const JOB: Job = Job {
    name: "bipartite",
    about: "the two sides of the graph, or an odd cycle",
    columns: &[Column::Id("vertex"), Column::Count("side")],
    flags: &[],
    weights: None,
    if_directed: IGNORES_DIRECTIONS,
    dataflow: |options| match options.deletions {
        false => Dataflow::new(Model::Fold, |edges, context| {
            fold_and_reduce(edges, &context, Bipartite::default())
        }),
        true => Dataflow::new(Model::Change, |edges, context| {
            connectivity(edges, context, Cover::Double, answer_of::<Bipartite>)
        }),
    },
};

#[derive(Clone, Default)]
struct Bipartite {
    forest: Forest,
    /// The forest's edges, the odd edge, and any loop that first brought in its vertex.
    kept: Vec<Edge>,
    /// Where the odd edge is in `kept`.
    odd: Option<usize>,
}

impl Bipartite {
    #[inline]
    fn link(&mut self, edge: Edge) {
        let vertices = self.forest.vertices();
        match self.forest.link(edge) {
            Link::Joined => {}
            Link::OddCycle if self.odd.is_none() => self.odd = Some(self.kept.len()),
            Link::OddCycle if self.forest.vertices() > vertices => {}
            Link::OddCycle | Link::EvenCycle => return,
        }
        self.kept.push(edge);
    }
}

impl Summary for Bipartite {
    #[inline]
    fn add(&mut self, record: Record) {
        self.link(record.edge);
    }

    #[inline]
    fn prefetch(&self, edge: Edge) {
        self.forest.prefetch(edge);
    }

    fn entries(&self) -> usize {
        self.forest.vertices()
    }

    fn bytes(&self) -> u64 {
        self.forest.bytes() + 8 * self.kept.capacity() as u64
    }

    fn encode(&mut self) -> Vec<u32> {
        bytemuck::cast_slice(&self.kept).to_vec()
    }

    fn merge(&mut self, encoded: &[u32]) {
        for &edge in bytemuck::cast_slice(encoded) {
            self.link(edge);
        }
    }
}

impl Answer for Bipartite {
    fn interim(&mut self) -> Findings {
        findings([("bipartite", self.odd.is_none().into())])
    }

    fn answer(&mut self, mut rows: ResultRows) -> Result<Findings> {
        let (mut findings, names) = (self.interim(), rows.names);
        if let Some(odd) = self.odd {
            let cycle = path(&self.kept[..odd], self.kept[odd]);
            findings.insert("odd_cycle".into(), id_values(&cycle, names));
        } else if let Some(table) = rows.table.take() {
            for (vertex, _, side) in self.forest.label(&rows) {
                table.row(&[Cell::Id(names.get(vertex)), Cell::Count(side.into())])?;
            }
        }
        Ok(findings)
    }
}

/// The vertices on the path through `forest` between the two `ends`, which it connects.
fn path(forest: &[Edge], ends: Edge) -> Vec<Vertex> {
    let mut arcs: Vec<_> = forest.iter().flat_map(|e| [(e.src, e.dst), (e.dst, e.src)]).collect();
    arcs.sort_unstable();
    let mut towards_dst = HashMap::from_iter([(ends.dst, None)]);
    let mut queue = VecDeque::from([ends.dst]);
    while let Some(vertex) = queue.pop_front().filter(|_| !towards_dst.contains_key(&ends.src)) {
        let later = &arcs[arcs.partition_point(|arc| arc.0 < vertex)..];
        for &(_, next) in later.iter().take_while(|arc| arc.0 == vertex) {
            towards_dst.entry(next).or_insert_with(|| {
                queue.push_back(next);
                Some(vertex)
            });
        }
    }
    std::iter::successors(Some(ends.src), |vertex| towards_dst[vertex]).collect()
}

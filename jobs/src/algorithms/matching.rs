//! A weighted matching, by the rule of Feigenbaum et al. (2005) that gelly-streaming uses.
//!
//! An edge wins if it weighs more than twice the matched edges that it touches, which gives at least
//! a sixth of the best weight. Each window's edges are offered from the heaviest down, so with one
//! window this is the greedy matching, which has at least half. Ties go to the edge whose vertices
//! came first. Between windows it keeps 16 bytes a vertex.

use serde::{Deserialize, Serialize};
use streamcut_graph::read::Value;
use streamcut_graph::write::{Cell, Column};
use streamcut_graph::{Edge, Result};

use crate::Job;
use crate::findings::{Findings, findings};
use crate::job::Model;
use crate::models::fold::fold_and_reduce;
use crate::models::gather::{Consumer, Gathering};
use crate::running::ResultRows;
use streamcut_graph::write::end_cells;

pub(super) const JOB: Job = Job {
    name: "matching",
    about: "edges of high total weight, no two of which share a vertex",
    columns: &[Column::Id("src"), Column::Id("dst"), Column::Number("weight")],
    flags: &[],
    weights: Some(Value::Weight),
    model: Model::Fold(|edges, context| {
        fold_and_reduce(edges, context.settings, Gathering::new(GreedyMatching::default(), 1))
    }),
};

#[derive(Clone, Default, Serialize, Deserialize)]
struct GreedyMatching {
    /// Each vertex's matched edge; a weight of 0 is none.
    matched: Vec<(Edge, f64)>,
    edges: u64,
    weight: f64,
}

impl GreedyMatching {
    fn offer(&mut self, edge: Edge, weight: f64) {
        let vertices = self.matched.len().max(edge.src.max(edge.dst).index() + 1);
        self.matched.resize(vertices, Default::default());
        let [first, second] = edge.ends().map(|end| self.matched[end.index()]);
        let rivals = [first, if second.0 == first.0 { Default::default() } else { second }];
        if weight <= 2.0 * (rivals[0].1 + rivals[1].1) {
            return;
        }
        for (rival, lost) in rivals.into_iter().filter(|rival| rival.1 > 0.0) {
            rival.ends().into_iter().for_each(|end| self.matched[end.index()] = Default::default());
            (self.edges, self.weight) = (self.edges - 1, self.weight - lost);
        }
        edge.ends().into_iter().for_each(|end| self.matched[end.index()] = (edge, weight));
        (self.edges, self.weight) = (self.edges + 1, self.weight + weight);
    }
}

impl Consumer for GreedyMatching {
    const IS_WEIGHTED: bool = true;

    fn take(&mut self, edges: Vec<Edge>, weights: Vec<f64>) {
        // The bits of positive numbers are in their order.
        let wanted = edges.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0);
        let mut offers: Vec<_> = wanted.map(|(edge, weight)| (!weight.to_bits(), edge)).collect();
        offers.sort_unstable();
        offers.into_iter().for_each(|(key, edge)| self.offer(edge, f64::from_bits(!key)));
    }

    fn interim(&mut self) -> Findings {
        findings([("edges", self.edges.into()), ("weight", self.weight.into())])
    }

    fn answer(
        &mut self,
        ResultRows { names, table, .. }: ResultRows,
        _: usize,
    ) -> Result<Findings> {
        if let Some(table) = table {
            for vertex in names.sorted() {
                let found = self.matched.get(vertex.index());
                if let Some(&(edge, weight)) =
                    found.filter(|found| found.1 > 0.0 && found.0.src == vertex)
                {
                    let [src, dst] = end_cells(edge, names);
                    table.row(&[src, dst, Cell::Number(weight)])?;
                }
            }
        }
        Ok(self.interim())
    }
}

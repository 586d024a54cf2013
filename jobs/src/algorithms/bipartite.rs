//! Bipartiteness, with an odd cycle as the proof of a "no".
//!
//! A summary is a spanning forest of real edges, and the first edge that closed an odd cycle in
//! it. That keeps both connectivity and parity, so merging is adding those edges, and the final
//! cycle is made of edges of the input. It is sent at about 8 bytes an entry.

use streamcut_graph::write::{Cell, Column};
use streamcut_graph::{Edge, Result};
use streamcut_operators::Summary;
use streamcut_partitioners::Record;

use super::connectivity::{Cover, WitnessForest, connectivity, sharded};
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
    dataflow: |options| match options.edges_can_leave() {
        false => {
            let mut dataflow = Dataflow::new(Model::Fold, |edges, context| {
                fold_and_reduce(edges, &context, WitnessForest::default())
            });
            // Which odd cycle is found.
            dataflow.depends_on_numbering = true;
            dataflow.or_on_shards(sharded::bipartite)
        }
        true => Dataflow::new(Model::Change, |edges, context| {
            connectivity(edges, context, Cover::Double, answer_of::<WitnessForest>)
        }),
    },
};

impl Summary for WitnessForest {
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

impl Answer for WitnessForest {
    fn interim(&mut self) -> Findings {
        findings([("bipartite", self.is_bipartite().into())])
    }

    fn answer(&mut self, mut rows: ResultRows) -> Result<Findings> {
        let (mut findings, names) = (self.interim(), rows.names);
        if let Some(cycle) = self.odd_cycle() {
            findings.insert("odd_cycle".into(), id_values(&cycle, names));
        } else if let Some(table) = rows.table.take() {
            for (vertex, _, side) in self.forest.label(&rows) {
                table.row(&[Cell::Id(names.get(vertex)), Cell::Count(side.into())])?;
            }
        }
        Ok(findings)
    }
}

//! Connected components.
//!
//! A summary is a union-find forest, sent as each vertex and its root: 8 bytes an entry.

use streamcut_graph::write::{Cell, Column};
use streamcut_graph::{Edge, Result};
use streamcut_operators::Summary;
use streamcut_partitioners::Record;

use super::connectivity::{CoredForest, Cover, connectivity, sharded};
use crate::findings::{Findings, findings};
use crate::job::{Dataflow, Job, Model};
use crate::models::fold::{Answer, answer_of, fold_and_reduce};
use crate::running::ResultRows;

pub(super) const JOB: Job = Job {
    name: "components",
    about: "connected components, each named after its smallest id",
    columns: &[Column::Id("vertex"), Column::Id("component")],
    flags: &[],
    weights: None,
    if_directed: Some("gives the weak components, not the strong ones; leave out --directed"),
    dataflow: |options| match options.edges_can_leave() {
        false => Dataflow::new(Model::Fold, |edges, context| {
            fold_and_reduce(edges, &context, Components::default())
        })
        .or_on_shards(sharded::components),
        true => Dataflow::new(Model::Change, |edges, context| {
            connectivity(edges, context, Cover::Single, answer_of::<Components>)
        }),
    },
};

#[derive(Clone, Default)]
struct Components(CoredForest);

impl Summary for Components {
    #[inline]
    fn add(&mut self, record: Record) {
        self.0.link(record.edge);
    }

    #[inline]
    fn prefetch(&self, edge: Edge) {
        self.0.prefetch(edge);
    }

    fn entries(&self) -> usize {
        self.0.vertices()
    }

    fn bytes(&self) -> u64 {
        self.0.bytes()
    }

    fn encode(&mut self) -> Vec<u32> {
        bytemuck::cast_vec(self.0.roots())
    }

    fn merge(&mut self, encoded: &[u32]) {
        self.0.merge(bytemuck::cast_slice(encoded));
    }
}

impl Answer for Components {
    fn interim(&mut self) -> Findings {
        findings([("components", self.0.trees().into())])
    }

    fn answer(&mut self, mut rows: ResultRows) -> Result<Findings> {
        let (count, names) = (self.0.trees() as u64 + rows.isolated, rows.names);
        if let Some(table) = rows.table.take() {
            for (vertex, smallest, _) in self.0.whole().label(&rows) {
                table.row(&[Cell::Id(names.get(vertex)), Cell::Id(names.get(smallest))])?;
            }
        }
        Ok(findings([("components", count.into())]))
    }
}

//! Connected components.
//!
//! A summary is a union-find forest, sent as each vertex and its root: 8 bytes an entry.

use streamcut_graph::write::{Cell, Column};
use streamcut_graph::{Edge, Result};
use streamcut_operators::Summary;

use crate::Job;
use crate::forest::Forest;
use crate::job::{Answer, Ending, Findings, fold_and_reduce};

pub(super) const JOB: Job = Job {
    name: "components",
    about: "connected components, each named after its smallest id",
    columns: &[Column::Id("vertex"), Column::Id("component")],
    build: |edges, config| fold_and_reduce(edges, config, Components::default()),
};

#[derive(Clone, Default)]
struct Components(Forest);

impl Summary for Components {
    #[inline]
    fn add(&mut self, edge: Edge) {
        self.0.link(edge);
    }

    fn entries(&self) -> usize {
        self.0.vertices()
    }

    fn encode(&mut self) -> Vec<u32> {
        self.0.roots().flat_map(|(vertex, root)| [vertex.0, root.0]).collect()
    }

    fn merge(&mut self, encoded: &[u32]) {
        bytemuck::cast_slice(encoded).iter().for_each(|&link| self.add(link));
    }
}

impl Answer for Components {
    fn interim(&self) -> Findings {
        Findings::from_iter([("components".into(), self.0.trees().into())])
    }

    fn answer(&mut self, Ending { names, isolated, table }: Ending) -> Result<Findings> {
        let count = self.0.trees() as u64 + isolated;
        if let Some(table) = table {
            for (vertex, smallest, _) in self.0.label(names) {
                table.row(&[Cell::Id(names.get(vertex)), Cell::Id(names.get(smallest))])?;
            }
        }
        Ok(Findings::from_iter([("components".into(), count.into())]))
    }
}

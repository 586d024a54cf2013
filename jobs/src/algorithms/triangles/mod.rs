//! Triangles: exactly, within each window, from a sample, or as edges come and go.
//!
//! Loops, repeats and directions are ignored. A triangle's edges may be in three parts, so they are
//! counted on worker 0, with all the threads of process 0.

mod changing;
mod count;
mod exact;
mod sample;

use exact::{PerWindow, Total};
use sample::Sample;
use streamcut_graph::write::Column;

use crate::job::{Dataflow, IGNORES_DIRECTIONS, Job, KeptEdges, Model};
use crate::models::fold::fold_and_reduce;
use crate::models::gather::gather;

pub(super) const JOB: Job = Job {
    name: "triangles",
    about: "the triangles, in all and at each vertex: exact, in each window, or estimated",
    columns: &[Column::Id("vertex"), Column::Count("value")],
    flags: &["--sample", "--per-window"],
    weights: None,
    if_directed: IGNORES_DIRECTIONS,
    dataflow: |options| match (options.sample, options.per_window) {
        (Some(_), _) => Dataflow::new(Model::Fold, |edges, context| {
            fold_and_reduce(edges, &context, Sample::new(context.settings))
        })
        .keeping(KeptEdges::WithinBudget),
        (None, true) => Dataflow::new(Model::Gather, |edges, context| {
            gather(edges, &context, PerWindow::default())
        })
        .keeping(KeptEdges::Exempt),
        (None, false) if options.edges_can_leave() => {
            Dataflow::new(Model::Change, changing::triangles)
        }
        (None, false) => Dataflow::new(Model::Gather, |edges, context| {
            gather(edges, &context, Total::new(context.settings.resources.threads))
        })
        .keeping(KeptEdges::Exempt),
    },
};

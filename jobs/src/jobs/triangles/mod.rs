//! Triangles: exactly, within each window, or from a sample.
//!
//! Loops, repeats and directions are ignored. A triangle's edges may be in three parts, so they are
//! counted where the summaries meet, with all the threads of process 0.

mod count;
mod exact;
mod sample;

use exact::{PerWindow, Total};
use sample::Sample;
use streamcut_graph::write::Column;

use crate::Job;
use crate::folding::fold_and_reduce;
use crate::gathering::Gathering;
use crate::job::Plan;

pub(super) const JOB: Job = Job {
    name: "triangles",
    about: "the triangles, in all and at each vertex: exact, in each window, or estimated",
    columns: &[Column::Id("vertex"), Column::Count("value")],
    flags: &["--sample", "--per-window"],
    weights: None,
    plan: Plan::Fold(|edges, context| {
        let (config, threads) = (context.config, context.config.topology.workers);
        match (config.options.sample, config.options.per_window) {
            (Some(size), _) => fold_and_reduce(edges, config, Sample::new(size, config)),
            (None, true) => {
                fold_and_reduce(edges, config, Gathering::new(PerWindow::default(), threads))
            }
            (None, false) => {
                fold_and_reduce(edges, config, Gathering::new(Total::default(), threads))
            }
        }
    }),
};

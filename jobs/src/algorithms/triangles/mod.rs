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
use crate::job::Model;
use crate::models::fold::fold_and_reduce;
use crate::models::gather::Gathering;

pub(super) const JOB: Job = Job {
    name: "triangles",
    about: "the triangles, in all and at each vertex: exact, in each window, or estimated",
    columns: &[Column::Id("vertex"), Column::Count("value")],
    flags: &["--sample", "--per-window"],
    weights: None,
    model: Model::Fold(|edges, context| {
        let (settings, threads) = (context.settings, context.settings.threads);
        match (settings.options.sample, settings.options.per_window) {
            (Some(size), _) => fold_and_reduce(edges, settings, Sample::new(size, settings)),
            (None, true) => {
                fold_and_reduce(edges, settings, Gathering::new(PerWindow::default(), threads))
            }
            (None, false) => {
                fold_and_reduce(edges, settings, Gathering::new(Total::default(), threads))
            }
        }
    }),
};

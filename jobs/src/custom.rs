//! The place in the registry of a fold that a user of the library has written.

use streamcut_graph::read::Value;
use streamcut_operators::{Routed, Time};
use timely::dataflow::Stream;

use crate::job::{Context, Dataflow, Job, KeptEdges, Model};
use crate::running::Running;

const CUSTOM: Job = Job {
    name: "custom",
    about: "a summary of the user's own",
    columns: &[],
    flags: &[],
    weights: None,
    // The summary is given each edge the way round that it was read.
    if_directed: None,
    // Nobody but its author knows how the summary grows, so it cannot be held to a budget.
    dataflow: |_| {
        let mut dataflow = Dataflow::new(Model::Fold, build).keeping(KeptEdges::Exempt);
        dataflow.reads_ids = true;
        dataflow
    },
};

const CUSTOM_WITH_WEIGHTS: Job = Job { weights: Some(Value::Weight), ..CUSTOM };

fn build(edges: Stream<'_, Time, Routed>, context: Context) -> Box<dyn Running> {
    let fold = context.settings.custom_fold.clone();
    fold.expect("a custom job comes with its fold").0(edges, context)
}

impl Job {
    /// The job that runs [`JobSettings::custom_fold`](crate::JobSettings::custom_fold).
    pub fn custom(reads_weights: bool) -> &'static Self {
        if reads_weights { &CUSTOM_WITH_WEIGHTS } else { &CUSTOM }
    }
}

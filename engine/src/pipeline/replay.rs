//! For a job that cannot stay on the shards that have placed its edges: worker 0 gathers those, and streams
//! them again as one loader that knows each edge's part.

use std::sync::{Arc, OnceLock};

use streamcut_graph::read::{EdgeStream, Input};
use streamcut_graph::spill::Spill;
use streamcut_graph::{Edge, Error, Part, Result};
use streamcut_partitioners::{Imbalance, Ledger, Partitioner, Spec};

use crate::config::Config;
use crate::outcome::Outcome;
use crate::reading::SpilledInput;
use crate::report::Report;
use crate::run_context::RunContext;
use crate::sharded::{First, Gathered};

type Parts = Arc<OnceLock<Spill<Part>>>;

/// The second stage of such a run.
pub(super) struct Replay {
    pub run: RunContext,
    parts: Parts,
}

/// Puts each edge in the part that it has been given.
struct AsGiven {
    parts: Parts,
    /// Whether it is a vertex placement, which gives an edge the parts of both its ends.
    has_pairs: bool,
    taken: u64,
}

impl Partitioner for AsGiven {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let mut parts = Vec::new();
        let given =
            self.parts.get().ok_or_else(|| Error::failed("the edges have not been gathered"))?;
        given.read(self.taken, edges.len() * if self.has_pairs { 2 } else { 1 }, &mut parts)?;
        self.taken += parts.len() as u64;
        if self.has_pairs {
            for (&edge, &[src, dst]) in edges.iter().zip(parts.as_chunks().0) {
                ledger.place_at_ends(edge, src, dst);
            }
        } else {
            ledger.place_all(edges, &parts);
        }
        Ok(())
    }
}

impl Replay {
    /// The stage that follows the shards of `run`, with no edges yet.
    pub fn new(run: &RunContext) -> Result<Self> {
        let parts = Parts::default();
        let (given, has_pairs) = (Arc::clone(&parts), run.config.partitioner.places_vertices());
        let config = Config {
            partitioner: Spec::custom(move || AsGiven {
                parts: Arc::clone(&given),
                has_pairs,
                taken: 0,
            })?,
            // Otherwise a column of weights that only the partitioner has used would be refused.
            read: run.config.reading(),
            classes: Vec::new(),
            imbalance: Imbalance::OFF,
            machines: None,
            loaders: Default::default(),
            checkpoints: Default::default(),
            ..run.config.clone()
        };
        Ok(Self {
            run: RunContext {
                config,
                spilled: Some(SpilledInput::default()),
                is_replay: true,
                ..run.clone()
            },
            parts,
        })
    }

    /// Takes the edges that the `first` shard has gathered, and gives its outcome.
    pub fn load(&self, first: First) -> Result<Outcome> {
        let Gathered { names, edges, extras, parts, census } =
            first.gathered.expect("the plan was to gather");
        let (config, scratch) = (&self.run.config, &self.run.resources.scratch);
        let input = Input::new(&config.inputs, config.reading(), scratch)?;
        let stream = EdgeStream::of_spilled(
            input,
            names,
            (edges, extras),
            census,
            self.run.progress.clone(),
        );
        self.run.spilled.iter().for_each(|spilled| spilled.give(stream.clone()));
        self.parts.get_or_init(|| parts);
        Ok(first.outcome)
    }
}

/// The outcome of the whole run, from that of the shards that have `placed` the edges and that of the stream.
pub(super) fn merge(placed: Outcome, streamed: Outcome) -> Outcome {
    let Report { partition, recovery, seconds, .. } = placed.report;
    Outcome {
        report: Report { partition, recovery, seconds, ..streamed.report },
        started: placed.started,
        ..streamed
    }
}

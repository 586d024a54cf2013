//! What all the workers of one process have in common during a run.

use streamcut_graph::read::{Input, Progress};
use streamcut_graph::{Meters, Result};
use streamcut_partitioners::Resources;

use crate::checkpoint::Identity;
use crate::classes;
use crate::config::Config;
use crate::metrics::Gauges;
use crate::reading::SpilledInput;

#[derive(Clone)]
pub(crate) struct RunContext {
    pub config: Config,
    /// The budget and the meters, which the workers share.
    pub resources: Resources,
    pub progress: Progress,
    /// What `--metrics` shows.
    pub gauges: Option<Gauges>,
    /// In a comparison, the edges that its runs share.
    pub spilled: Option<SpilledInput>,
    /// Whether those edges are the input as this run itself has already read it.
    pub is_replay: bool,
}

impl RunContext {
    /// The meters that count the edges of the input, each once.
    pub fn meters_of_input(&self) -> Meters {
        if self.is_replay { Meters::default() } else { self.resources.scratch.meters().clone() }
    }

    /// What a checkpoint must have in common with this run.
    pub fn identity(&self) -> Result<Identity> {
        let config = &self.config;
        let input = Input::new(&config.inputs, config.reading(), &self.resources.scratch)?;
        // The brokers may move, and the offsets still hold.
        let mut topics = Vec::new();
        for origin in &config.inputs {
            topics.extend(origin.topic()?.map(|name| name.topic));
        }
        let own = [
            ("the topic", if topics.is_empty() { "unset".into() } else { format!("{topics:?}") }),
            ("the input's size in bytes", format!("{:?}", input.sizes())),
            ("--time-column", format!("{:?}", config.read.time_column)),
            ("writing a placement", (config.job.is_none() && config.has_outputs()).to_string()),
            ("dealing the edges out to the loaders", self.deals().to_string()),
            ("the checksum of --classes", format!("{:016x}", classes::checksum(config)?)),
        ];
        let settings = config.shared_settings().into_iter().chain(own);
        Ok(settings.map(|(name, value)| (name.into(), value)).collect())
    }

    /// On process 0, whether loader 0 has the only reader, and deals the edges out to the others.
    pub fn deals(&self) -> bool {
        let is_reordered = self.spilled.as_ref().is_some_and(SpilledInput::is_reordered);
        self.config.loaders.count > 1 && (self.config.needs_one_reader() || is_reordered)
    }
}

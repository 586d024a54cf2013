//! What all the workers of one process have in common during a run.

use streamcut_graph::read::Progress;
use streamcut_partitioners::Resources;

use crate::config::Config;
use crate::reading::SpilledInput;

pub(super) struct RunContext {
    pub config: Config,
    /// The budget and the meters, which the workers share.
    pub resources: Resources,
    pub progress: Progress,
    /// In a comparison, the edges that its runs share.
    pub spilled: Option<SpilledInput>,
}

impl RunContext {
    /// On process 0, whether loader 0 has the only reader, and deals the edges out to the others.
    pub fn deals(&self) -> bool {
        let is_reordered = self.spilled.as_ref().is_some_and(SpilledInput::is_reordered);
        self.config.loaders.count > 1 && (self.config.needs_one_reader() || is_reordered)
    }
}

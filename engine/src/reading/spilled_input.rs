//! The edges that the runs of a comparison share on disk: a pipe's, or those in another order.

use std::sync::{Arc, OnceLock};

use streamcut_graph::Result;
use streamcut_graph::order::Order;
use streamcut_graph::read::{EdgeStream, Input, InputNeeds, Origin, Progress};

use crate::config::Config;
use crate::memory;

type Slot = Arc<OnceLock<EdgeStream>>;

/// Clones share the edges, which the first run to need them reads.
#[derive(Clone, Default)]
pub(crate) struct SpilledInput {
    order: Order,
    seed: u64,
    original: Slot,
    ordered: Slot,
}

/// The stream in `slot`, which is opened if this is the first to ask for it.
fn fill(slot: &Slot, open: impl FnOnce() -> Result<EdgeStream>) -> Result<EdgeStream> {
    if let Some(stream) = slot.get() {
        return Ok(stream.clone());
    }
    let stream = open()?;
    Ok(slot.get_or_init(|| stream).clone())
}

impl SpilledInput {
    /// The same input in another order.
    pub fn in_order(self, order: Order, seed: u64) -> Self {
        Self { order, seed, original: self.original, ordered: Slot::default() }
    }

    /// Makes `stream` the edges that all clones have.
    pub fn give(&self, stream: EdgeStream) {
        self.ordered.get_or_init(|| stream);
    }

    pub fn is_in_use(&self) -> bool {
        self.ordered.get().is_some()
    }

    /// Whether the edges are in another order than the input's, so that no loader can read its share.
    pub fn is_reordered(&self) -> bool {
        self.order != Order::File
    }

    /// The stream of the input, unless each run can read that for itself.
    pub fn stream(&self, config: &Config, progress: &Progress) -> Result<Option<EdgeStream>> {
        if !self.is_in_use()
            && !self.is_reordered()
            && Origin::abilities_of(&config.inputs, &config.read).can_repeat
        {
            return Ok(None);
        }
        // This has meters of its own, since the work is for all the runs and belongs to none.
        let read = || {
            let input = Input::new(&config.inputs, config.reading(), &config.scratch())?;
            EdgeStream::open(input, InputNeeds::Replay, progress.clone())
        };
        let stream = fill(&self.ordered, || {
            let original = fill(&self.original, read)?;
            let ordered = if self.is_reordered() {
                original.arranged(self.order, self.seed)?
            } else {
                original
            };
            memory::reset_peak();
            Ok(ordered)
        })?;
        Ok(Some(stream))
    }
}

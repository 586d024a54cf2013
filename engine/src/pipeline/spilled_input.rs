//! The edges that the runs of a comparison share on disk: a pipe's, or those in another order.

use std::sync::{Arc, OnceLock};

use streamcut_graph::Result;
use streamcut_graph::order::Order;
use streamcut_graph::read::{Demand, EdgeStream, Input, Progress};

use crate::memory;

type Slot = Arc<OnceLock<Arc<EdgeStream>>>;

/// Clones share the edges, which the first run to need them reads.
#[derive(Clone, Default)]
pub(crate) struct SpilledInput {
    order: Order,
    seed: u64,
    original: Slot,
    ordered: Slot,
}

fn fill(slot: &Slot, open: impl FnOnce() -> Result<Arc<EdgeStream>>) -> Result<Arc<EdgeStream>> {
    let stream = slot.get().cloned().map_or_else(open, Ok)?;
    Ok(Arc::clone(slot.get_or_init(|| stream)))
}

impl SpilledInput {
    /// The same input in another order.
    pub fn in_order(self, order: Order, seed: u64) -> Self {
        Self { order, seed, original: self.original, ordered: Slot::default() }
    }

    pub fn is_in_use(&self) -> bool {
        self.ordered.get().is_some()
    }

    /// The stream of `input`, unless each run can read that for itself.
    pub fn stream(&self, input: &Input, progress: &Progress) -> Result<Option<Arc<EdgeStream>>> {
        if self.order == Order::File && input.is_repeatable() {
            return Ok(None);
        }
        let stream = fill(&self.ordered, || {
            let open =
                || EdgeStream::open(input.clone(), Demand::Replay, progress.clone()).map(Arc::new);
            let original = fill(&self.original, open)?;
            let ordered = match self.order {
                Order::File => original,
                order => Arc::new(original.arranged(order, self.seed)?),
            };
            memory::reset_peak();
            Ok(ordered)
        });
        stream.map(Some)
    }
}

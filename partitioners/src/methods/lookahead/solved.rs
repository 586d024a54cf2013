//! Hands a solved window to the ledger.

use streamcut_graph::{BATCH_EDGES, Edge, Part};

use super::subgraph::StreamOrder;
use crate::Ledger;

/// A window that has been solved, and is leaving a batch at a time.
#[derive(Default)]
pub(super) struct Solved {
    /// The batch to leave next, which was fetched while the one before it left.
    next: Option<(Vec<Edge>, Vec<Part>)>,
    rest: StreamOrder,
}

impl Solved {
    pub fn new(mut rest: StreamOrder) -> Self {
        Self { next: rest.next_batch(BATCH_EDGES), rest }
    }

    /// Places a batch, and says whether there was one.
    pub fn hand_on(&mut self, ledger: &mut Ledger) -> bool {
        let Some((edges, parts)) = self.next.take() else {
            *self = Self::default();
            return false;
        };
        ((), self.next) =
            rayon::join(|| ledger.place_all(&edges, &parts), || self.rest.next_batch(BATCH_EDGES));
        true
    }
}

//! A partitioner with its ledger, under the cap.

use streamcut_graph::interrupt::stop_point;
use streamcut_graph::{Edge, Result};

use crate::balance::RunningCap;
use crate::method::Partitioner;
use crate::state::Ledger;

pub(super) struct CappedMethod {
    pub partitioner: Box<dyn Partitioner>,
    pub ledger: Ledger,
    /// For a stream of unknown length, the cap that rises with it. Otherwise the ledger has a fixed one.
    pub running_cap: Option<RunningCap>,
}

impl CappedMethod {
    /// Gives the partitioner the next `edges`, in runs that share a cap.
    pub fn push(&mut self, mut edges: &[Edge]) -> Result<()> {
        while !edges.is_empty() {
            let mut count = edges.len();
            if let Some(running_cap) = &mut self.running_cap {
                let (admitted, cap) = running_cap.admit(count);
                self.ledger.set_cap(cap);
                count = admitted;
            }
            self.partitioner.push(&edges[..count], &mut self.ledger)?;
            edges = &edges[count..];
        }
        Ok(())
    }

    /// Takes back the count of an `edge` that has left the ledger, or that the partitioner has withdrawn.
    pub fn forget(&mut self, edge: Edge) {
        if let Some(running_cap) = &mut self.running_cap {
            running_cap.forget();
        }
        self.partitioner.forget(edge);
    }

    /// Has the partitioner place some of the edges that it holds, and says whether any are left.
    pub fn drain(&mut self) -> Result<bool> {
        stop_point();
        if let Some(running_cap) = &mut self.running_cap {
            self.ledger.set_cap(running_cap.catch_up());
        }
        self.partitioner.drain(&mut self.ledger)
    }
}

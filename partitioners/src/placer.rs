//! Runs a partitioner over a stream, and keeps the promises that all partitioners share.

use streamcut_graph::read::Demand;
use streamcut_graph::{Batch, Error, MAX_PARTS, Result};

use crate::balance::RunningCap;
use crate::{Ledger, Partitioner, Placed, Quality, Setup, Spec};

/// A partitioner at work.
pub struct Placer {
    partitioner: Box<dyn Partitioner>,
    ledger: Ledger,
    running_cap: Option<RunningCap>,
}

impl Placer {
    /// Builds the partitioner that `spec` names.
    pub fn new(spec: &Spec, setup: &Setup) -> Result<Self> {
        if !(1..=MAX_PARTS).contains(&setup.parts) {
            return Err(Error::usage(format!("the number of parts must be from 1 to {MAX_PARTS}")));
        }
        let (demand, sizes) = (spec.demand(setup), setup.sizes);
        if (demand >= Demand::Edges && sizes.edges.is_none())
            || (demand >= Demand::Sizes && sizes.vertices.is_none())
        {
            return Err(Error::usage(format!("{spec} needs to know the size of the graph")));
        }
        let mut ledger = Ledger::new(setup.parts);
        let mut running_cap = None;
        if spec.is_capped(setup) {
            match sizes.edges.and_then(|edges| setup.imbalance.cap(edges, setup.parts)) {
                Some(cap) => ledger.set_cap(cap),
                None => running_cap = Some(RunningCap::new(setup.imbalance, setup.parts)),
            }
        }
        Ok(Self { partitioner: (spec.plan.build)(setup)?, ledger, running_cap })
    }

    /// Takes the next edges of the stream.
    pub fn push(&mut self, batch: &Batch) -> Result<()> {
        self.ledger.grow(batch.vertices);
        let mut edges = &batch.edges[..];
        while !edges.is_empty() {
            let mut count = edges.len();
            if let Some(running_cap) = &mut self.running_cap {
                let cap;
                (count, cap) = running_cap.admit(count);
                self.ledger.set_cap(cap);
            }
            self.partitioner.push(&edges[..count], &mut self.ledger)?;
            edges = &edges[count..];
        }
        Ok(())
    }

    /// Places some of the edges that are held back, and says whether any are left.
    pub fn drain(&mut self) -> Result<bool> {
        self.partitioner.drain(&mut self.ledger)
    }

    /// The edges placed since the last call.
    pub fn take(&mut self) -> Placed {
        self.ledger.take()
    }

    /// The figures of the placement so far.
    pub fn quality(&self) -> Quality {
        Quality { max_held_edges: self.partitioner.max_held(), ..Quality::of(&self.ledger) }
    }
}

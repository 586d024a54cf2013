//! Runs a partitioner over a stream, and keeps the promises that all partitioners share.

use streamcut_graph::read::Demand;
use streamcut_graph::{Batch, Error, Part, Result};

use crate::balance::RunningCap;
use crate::{Ledger, Partitioner, Placed, Quality, Setup, Spec, Stored, with_isolated};

/// A partitioner at work.
pub struct Placer {
    partitioner: Box<dyn Partitioner>,
    pub(crate) ledger: Ledger,
    running_cap: Option<RunningCap>,
    setup: Setup,
}

impl Placer {
    /// Builds the partitioner that `spec` names.
    pub fn new(spec: &Spec, setup: &Setup) -> Result<Self> {
        spec.check(setup)?;
        let (demand, sizes) = (spec.demand(setup), setup.sizes);
        if (demand >= Demand::Edges && sizes.edges.is_none())
            || (demand >= Demand::Sizes && sizes.vertices.is_none())
        {
            return Err(Error::usage(format!("{spec} needs to know the size of the graph")));
        }
        let mut ledger = match &setup.machines {
            Some(machines) => {
                if let (Some(edges), vertices @ 1..) = (sizes.edges, setup.names.read().len()) {
                    machines.check_room(edges, vertices as u64)?;
                }
                Ledger::for_machines(setup.parts, Some(machines))
            }
            None if spec.plan.reads_replicas => Ledger::new(setup.parts),
            None => Ledger::for_counting(setup.parts),
        };
        let mut running_cap = None;
        if spec.is_capped(setup) && !spec.places_vertices() {
            match sizes.edges.and_then(|edges| setup.cap(edges)) {
                Some(cap) => ledger.set_cap(cap),
                None => running_cap = Some(RunningCap::new(setup.imbalance, setup.parts)),
            }
        }
        Ok(Self {
            partitioner: (spec.plan.build)(setup)?,
            ledger,
            running_cap,
            setup: setup.clone(),
        })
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
        // A stream that is known to end goes on, to find by how much the machines fall short.
        if self.setup.sizes.edges.is_none() { self.ledger.check_memory() } else { Ok(()) }
    }

    /// Marks the end of a pass that is not the last.
    pub fn end_pass(&mut self) -> Result<()> {
        self.partitioner.end_pass(&mut self.ledger)
    }

    /// Places some of the edges that are held back, and says whether any are left.
    pub fn drain(&mut self) -> Result<bool> {
        if let Some(running_cap) = &mut self.running_cap {
            self.ledger.set_cap(running_cap.catch_up());
        }
        Ok(self.partitioner.drain(&mut self.ledger)?
            || self.ledger.check_memory().map(|()| false)?)
    }

    /// Its whole state between two batches, if the partitioner can be resumed.
    pub fn state(&mut self) -> Option<Vec<&mut dyn Stored>> {
        let mut state = self.partitioner.state()?;
        state.extend([&mut self.ledger as &mut dyn Stored, &mut self.running_cap]);
        Some(state)
    }

    /// The edges placed since the last call.
    pub fn take(&mut self) -> Placed {
        self.ledger.take()
    }

    /// For a vertex partitioner, the part of each vertex, and then of so many `isolated` ones.
    pub fn owners(&self, isolated: u64) -> Option<impl Iterator<Item = Part>> {
        Some(with_isolated(self.partitioner.owners()?, self.setup.parts, isolated))
    }

    pub(crate) fn max_held(&self) -> u64 {
        self.partitioner.max_held()
    }

    /// The figures of the placement so far, in a graph that also has so many `isolated` vertices.
    pub fn quality(&self, isolated: u64) -> Quality {
        let mut quality = Quality::of(&self.ledger, self.setup.machines.as_deref());
        quality.max_held_edges = self.partitioner.max_held();
        quality.own_passes = self.partitioner.own_passes();
        if let Some(owners) = self.owners(isolated) {
            quality.count_owners(owners, self.ledger.cut_edges());
        }
        quality
    }
}

//! Runs a partitioner over a stream, and keeps the promises that all partitioners share.

mod deletions;

pub use deletions::DeletionCounts;
use deletions::PresentEdges;
use streamcut_graph::read::Demand;
use streamcut_graph::{Batch, Edge, Error, Part, Result};

use crate::balance::RunningCap;
use crate::{
    Ledger, Partitioner, Placed, Quality, Role, Setup, Spec, Stored, Waiting, with_isolated,
};

/// A partitioner at work.
pub struct Placer {
    partitioner: Box<dyn Partitioner>,
    pub(crate) ledger: Ledger,
    running_cap: Option<RunningCap>,
    weights: Option<Waiting<f64>>,
    is_first_pass: bool,
    present_edges: Option<PresentEdges>,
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
        if let (Some(machines), Some(edges), vertices @ 1..) =
            (&setup.machines, sizes.edges, setup.names.read().len())
        {
            machines.check_room(edges, vertices as u64)?;
        }
        let needs_replicas = spec.plan.reads_replicas || setup.deletions.is_some();
        let ledger = match &setup.machines {
            None if !needs_replicas => Ledger::for_counting(setup.parts),
            machines => Ledger::for_machines(setup.parts, machines.as_deref()),
        };
        let is_capped = spec.is_capped(setup) && !spec.places_vertices();
        Ok(Self::around((spec.plan.build)(setup)?, ledger, is_capped, setup))
    }

    /// Runs a partitioner that is not in the registry, under the cap.
    pub fn unregistered(partitioner: Box<dyn Partitioner>, setup: &Setup) -> Self {
        Self::around(partitioner, Ledger::new(setup.parts), setup.cap(0).is_some(), setup)
    }

    fn around(
        partitioner: Box<dyn Partitioner>,
        mut ledger: Ledger,
        is_capped: bool,
        setup: &Setup,
    ) -> Self {
        let cap = setup.sizes.edges.and_then(|edges| setup.cap(edges)).filter(|_| is_capped);
        cap.into_iter().for_each(|cap| ledger.set_cap(cap));
        Self {
            partitioner,
            ledger,
            running_cap: (is_capped && cap.is_none())
                .then(|| RunningCap::new(setup.imbalance, setup.parts)),
            weights: setup.has_weights.then(Waiting::default),
            is_first_pass: true,
            present_edges: setup.deletions.map(PresentEdges::new),
            setup: setup.clone(),
        }
    }

    /// Takes the next records of the stream.
    pub fn push(&mut self, batch: &Batch) -> Result<()> {
        self.ledger.grow(batch.vertices);
        if let Some(weights) = self.weights.as_mut().filter(|_| self.is_first_pass) {
            (batch.edges.iter().zip(&batch.extras))
                .for_each(|(&edge, extra)| weights.push(edge, extra.value));
        }
        self.with_present_edges(|placer, present_edges| present_edges.apply(batch, placer))
            .unwrap_or_else(|| self.admit(&batch.edges))
    }

    fn with_present_edges<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut PresentEdges) -> T,
    ) -> Option<T> {
        let mut present_edges = self.present_edges.take()?;
        let outcome = work(self, &mut present_edges);
        self.present_edges = Some(present_edges);
        Some(outcome)
    }

    fn admit(&mut self, mut edges: &[Edge]) -> Result<()> {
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
        self.is_first_pass = false;
        self.partitioner.end_pass(&mut self.ledger)
    }

    /// Places some of the edges that are held back, and says whether any are left.
    pub fn drain(&mut self) -> Result<bool> {
        if let Some(running_cap) = &mut self.running_cap {
            self.ledger.set_cap(running_cap.catch_up());
        }
        if self.partitioner.drain(&mut self.ledger)? {
            return Ok(true);
        }
        self.with_present_edges(|placer, present_edges| present_edges.release(placer));
        self.ledger.check_memory().map(|()| false)
    }

    /// Its whole state between two batches, if the partitioner can be resumed.
    pub fn state(&mut self) -> Option<Vec<&mut dyn Stored>> {
        let mut state = self.partitioner.state()?;
        state.extend([&mut self.ledger as &mut dyn Stored, &mut self.running_cap]);
        state.extend(self.weights.as_mut().map(|weights| weights as &mut dyn Stored));
        Some(state)
    }

    /// The records since the last call.
    pub fn take(&mut self) -> Placed {
        if let Some(present_edges) = &mut self.present_edges {
            return present_edges.take(&mut self.ledger);
        }
        let mut placed = self.ledger.take();
        if let Some(waiting) = &mut self.weights {
            let weights = placed.records().scan(0.0, |weight, record| {
                *weight =
                    if record.role == Role::Copy { *weight } else { waiting.take(record.edge) };
                Some(*weight)
            });
            placed.weights = weights.collect();
        }
        placed
    }

    /// What has come and gone, if the stream has deletions.
    pub fn deletion_counts(&self) -> Option<DeletionCounts> {
        self.present_edges.as_ref().map(|present_edges| present_edges.deletion_counts)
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

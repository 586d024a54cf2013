//! What one of several loaders knows of them all, if each keeps a copy of every vertex.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Batch, Edge, Part, Result, State, Stored};

use super::allowance::Allowance;
use super::messages::{Arrival, Changes};
use super::mode::{Division, LoaderMode, Seat};
use super::numbering::Numbering;
use crate::placer::Placer;
use crate::quality::Quality;
use crate::setup::Setup;
use crate::spec::Spec;
use crate::state::{Ledger, Loads};

pub(super) struct Team {
    allowance: Allowance,
    numbering: Numbering,
    /// The edges of this round, if the others count them in their degrees.
    counted: Vec<Edge>,
    /// All replicas, for the report, on a loader 0 whose partitioner does not learn of them.
    record: Option<Ledger>,
}

impl Team {
    pub fn new(spec: &Spec, setup: &Setup, seat: Seat) -> Self {
        let numbering = match &seat.division {
            Division::Shares(_) | Division::Streams => {
                Numbering::Merged { ids: Box::default(), common: Vec::new() }
            }
            Division::Dealt => {
                let is_reader = seat.index == 0;
                let names = if is_reader { setup.stream.names.clone() } else { Default::default() };
                Numbering::OneReader { names, is_reader, announced: 0 }
            }
        };
        let keeps_record = seat.index == 0 && seat.mode != LoaderMode::Exchange;
        Self {
            allowance: Allowance::new(spec, setup, seat),
            numbering,
            counted: Vec::new(),
            record: keeps_record.then(|| Ledger::new(setup.parts)),
        }
    }

    pub fn names(&self) -> SharedNames {
        self.numbering.names()
    }

    /// The vertices of this loader's reader that the others know of.
    pub fn announced_vertices(&self) -> usize {
        self.numbering.own_vertices()
    }

    /// Counts the `changes` of every loader. If they exchange, `placer` learns those of the others.
    pub fn learn(&mut self, changes: &[&Changes], placer: &mut Placer) -> Result<()> {
        let own = self.allowance.seat.index;
        for (loader, changes) in changes.iter().enumerate() {
            self.allowance.count_edges(loader, &changes.loads);
            if !self.allowance.exchanges() {
                self.allowance.count_replicas(changes.replicas.iter().map(|&(_, part)| part));
                if let Some(record) = &mut self.record {
                    record.adopt(&changes.replicas);
                }
            } else if loader != own {
                placer.ledger().adopt(&changes.replicas);
                if let Some(degrees) = placer.degrees() {
                    degrees.grow(self.numbering.vertices());
                    degrees.add_all(&changes.counted);
                }
            }
        }
        // A stream that is known to end goes on, to find by how much the machines fall short.
        if own == 0 && self.allowance.total.is_none() {
            self.check_machines(placer.ledger())
        } else {
            Ok(())
        }
    }

    /// Numbers the ids of the `arrivals`, and gives `ledger` its quota for the round.
    pub fn begin_round(&mut self, arrivals: &[Option<&Arrival>], ledger: &mut Ledger) {
        let mut edges = 0;
        for (reader, arrival) in arrivals.iter().enumerate() {
            let Some(arrival) = arrival else { continue };
            self.numbering.add(&arrival.names, reader == self.allowance.seat.index);
            edges += arrival.edges;
            self.allowance.count_arrival(reader, arrival.edges);
        }
        ledger.grow(self.numbering.vertices());
        if let Some(record) = &mut self.record {
            record.grow(self.numbering.vertices());
        }
        self.allowance.begin_round(edges, ledger);
    }

    /// Gives `batch` the vertex numbers that all loaders share, before `placer` gets it.
    pub fn prepare(&mut self, batch: &mut Batch, placer: &mut Placer) {
        self.numbering.renumber(&mut batch.edges);
        batch.vertices = self.numbering.vertices();
        if self.allowance.exchanges() && placer.degrees().is_some() {
            self.counted.extend_from_slice(&batch.edges);
        }
    }

    /// What has changed in this loader's `ledger` since the round began.
    pub fn changes(&mut self, ledger: &mut Ledger) -> Changes {
        Changes {
            replicas: ledger.take_news(),
            loads: self.allowance.added(ledger),
            counted: std::mem::take(&mut self.counted),
        }
    }

    /// On loader 0, fails if the loaders together have put more on a machine than it can hold.
    fn check_machines(&self, ledger: &Ledger) -> Result<()> {
        let Some(machines) = &self.allowance.machines else { return Ok(()) };
        let record = self.all_replicas(ledger);
        let members = Part::all(record.parts()).map(|part| record.members(part));
        machines.check_placement(self.allowance.loads.iter().copied().zip(members))
    }

    /// On loader 0, the ledger that has all loaders' replicas, which may be its own `ledger`.
    pub fn all_replicas<'a>(&'a self, ledger: &'a Ledger) -> &'a Ledger {
        self.record.as_ref().unwrap_or(ledger)
    }

    /// On loader 0, the figures of all loaders' placement.
    pub fn quality(&mut self, ledger: &mut Ledger) -> Result<Quality> {
        self.check_machines(ledger)?;
        let record = self.record.as_mut().unwrap_or(ledger);
        record.set_loads(Loads::with(self.allowance.loads.iter().copied().map(Some), u64::MAX));
        Ok(Quality::of(record, self.allowance.machines.as_deref()))
    }
}

impl Stored for Team {
    fn save(&self) -> State {
        self.allowance
            .save()
            .with_piece("numbering", self.numbering.save())
            .with_piece("record", self.record.as_ref().map(Ledger::save))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        self.allowance.restore(saved)?;
        self.numbering.restore(saved.piece("numbering")?)?;
        match &mut self.record {
            Some(record) => record.restore(saved.piece("record")?),
            None => Ok(()),
        }
    }
}

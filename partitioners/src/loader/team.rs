//! What one of several loaders knows of them all, and the quota of each part that follows from it.

use std::sync::Arc;

use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Batch, Part, Result, State, Stored};

use super::messages::{Arrival, Changes};
use super::mode::{Division, LoaderMode, Seat};
use super::numbering::Numbering;
use super::quota;
use crate::balance::Imbalance;
use crate::machines::Machines;
use crate::quality::Quality;
use crate::setup::Setup;
use crate::spec::Spec;
use crate::state::{Ledger, Loads};

pub(super) struct Team {
    seat: Seat,
    numbering: Numbering,
    imbalance: Imbalance,
    machines: Option<Arc<Machines>>,
    /// The edges of the whole stream, if that is known.
    total: Option<u64>,
    /// For each loader, the edges that it has been promised or dealt, and has not yet placed.
    unplaced: Vec<u64>,
    /// The edges that all loaders have put in each part.
    loads: Vec<u64>,
    /// The replicas that they have made in each part. One that two loaders made is counted twice.
    replicas_made: Vec<u64>,
    has_quota: bool,
    /// The loads in this loader's ledger when the round began.
    loads_before_round: Vec<u64>,
    /// All replicas, for the report, on a loader 0 whose partitioner does not learn of them.
    record: Option<Ledger>,
}

impl Team {
    pub fn new(spec: &Spec, setup: &Setup, seat: Seat) -> Self {
        let (numbering, unplaced) = match &seat.division {
            Division::Shares(edges) => {
                (Numbering::Merged { ids: Box::default(), common: Vec::new() }, edges.clone())
            }
            Division::Dealt => {
                let is_reader = seat.index == 0;
                let names = if is_reader { setup.stream.names.clone() } else { Default::default() };
                (Numbering::OneReader { names, is_reader, announced: 0 }, vec![0; seat.count])
            }
        };
        let imbalance = match seat.mode {
            _ if spec.is_capped(setup) => setup.imbalance,
            // With no cap, the first loader's run of parts would be all that it needs.
            LoaderMode::Spotlight => Imbalance::default(),
            _ => Imbalance::OFF,
        };
        let keeps_record = seat.index == 0 && seat.mode != LoaderMode::Exchange;
        Self {
            seat,
            numbering,
            imbalance,
            machines: setup.machines.clone(),
            total: setup.stream.sizes.edges,
            unplaced,
            loads: vec![0; setup.parts],
            replicas_made: vec![0; setup.parts],
            has_quota: false,
            loads_before_round: Vec::new(),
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

    fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        Part::all(self.loads.len())
    }

    /// Counts the `changes` of every loader. If they exchange replicas, the others' go in `ledger`.
    pub fn learn(&mut self, changes: &[&Changes], ledger: &mut Ledger) -> Result<()> {
        for (loader, changes) in changes.iter().enumerate() {
            for &(part, edges) in &changes.loads {
                self.loads[part.index()] += edges;
                self.unplaced[loader] -= edges;
            }
            if self.seat.mode == LoaderMode::Exchange {
                if loader != self.seat.index {
                    ledger.adopt(&changes.replicas);
                }
                continue;
            }
            for &(_, part) in &changes.replicas {
                self.replicas_made[part.index()] += 1;
            }
            if let Some(record) = &mut self.record {
                record.adopt(&changes.replicas);
            }
        }
        // A stream that is known to end goes on, to find by how much the machines fall short.
        if self.seat.index == 0 && self.total.is_none() {
            self.check_machines(ledger)
        } else {
            Ok(())
        }
    }

    /// Numbers the ids of the `arrivals`, and gives `ledger` its quota for the round.
    pub fn begin_round(&mut self, arrivals: &[Option<&Arrival>], ledger: &mut Ledger) {
        let is_dealt = self.seat.division == Division::Dealt;
        for (reader, arrival) in arrivals.iter().enumerate() {
            let Some(arrival) = arrival else { continue };
            self.numbering.add(&arrival.names, reader == self.seat.index);
            if is_dealt {
                for (loader, unplaced) in self.unplaced.iter_mut().enumerate() {
                    let dealt = Division::dealt_to(arrival.edges as usize, loader, self.seat.count);
                    *unplaced += dealt.len() as u64;
                }
            }
        }
        ledger.grow(self.numbering.vertices());
        if let Some(record) = &mut self.record {
            record.grow(self.numbering.vertices());
        }
        // Loaders that know their shares, and nothing of each other, keep their first quota.
        if !self.has_quota || is_dealt || self.seat.mode == LoaderMode::Exchange {
            match &self.machines {
                Some(machines) => self.set_quota_of_memory(machines, ledger),
                None => self.set_quota_of_edges(ledger),
            }
            self.has_quota = true;
        }
        self.loads_before_round = self.parts().map(|part| ledger.load(part)).collect();
    }

    /// This loader's part of the `room` that each part has left.
    fn quota(&self, room: &[u64]) -> Vec<u64> {
        match self.seat.mode {
            LoaderMode::Spotlight => quota::spotlight(room, &self.unplaced, self.seat.index),
            _ => quota::spread(room, &self.unplaced, self.seat.index),
        }
    }

    fn set_quota_of_edges(&self, ledger: &mut Ledger) {
        let so_far = self.loads.iter().chain(&self.unplaced).sum();
        let edges = self.total.unwrap_or(so_far);
        let cap = self.imbalance.cap(edges, self.loads.len()).unwrap_or(edges);
        let room: Vec<_> = self.loads.iter().map(|load| cap - load).collect();
        // A part looks as full as its quota is short, and so closes when that is used up.
        let loads = self.quota(&room).into_iter().map(|quota| (quota > 0).then(|| cap - quota));
        ledger.set_loads(Loads::with(loads, cap));
    }

    fn set_quota_of_memory(&self, machines: &Machines, ledger: &mut Ledger) {
        let exchanges = self.seat.mode == LoaderMode::Exchange;
        let (mut known_loads, mut known_use, mut room) = (Vec::new(), Vec::new(), Vec::new());
        for part in self.parts() {
            let load = self.loads[part.index()];
            let known_load = if exchanges { load } else { ledger.load(part) };
            let replicas =
                if exchanges { ledger.members(part) } else { self.replicas_made[part.index()] };
            known_loads.push(Some(known_load));
            known_use.push(machines.footprint(known_load, ledger.members(part)));
            room.push(machines.get(part).memory.saturating_sub(machines.footprint(load, replicas)));
        }
        let quota = self.quota(&room);
        let memory: Vec<_> = known_use.iter().zip(quota).map(|(used, more)| used + more).collect();
        ledger.set_loads(Loads::with(known_loads.into_iter(), u64::MAX));
        ledger.limit_machines(&memory);
    }

    /// Gives `batch` the vertex numbers that all loaders share.
    pub fn renumber(&self, batch: &mut Batch) {
        self.numbering.renumber(&mut batch.edges);
        batch.vertices = self.numbering.vertices();
    }

    /// What has changed in this loader's `ledger` since the round began.
    pub fn changes(&self, ledger: &mut Ledger) -> Changes {
        let mut loads = Vec::new();
        for (part, before) in self.parts().zip(&self.loads_before_round) {
            if ledger.load(part) > *before {
                loads.push((part, ledger.load(part) - before));
            }
        }
        Changes { replicas: ledger.news.replace(Vec::new()).unwrap_or_default(), loads }
    }

    /// On loader 0, fails if the loaders together have put more on a machine than it can hold.
    fn check_machines(&self, ledger: &Ledger) -> Result<()> {
        let Some(machines) = &self.machines else { return Ok(()) };
        let record = self.record.as_ref().unwrap_or(ledger);
        machines.check_placement(
            self.parts().map(|part| (self.loads[part.index()], record.members(part))),
        )
    }

    /// On loader 0, the figures of all loaders' placement.
    pub fn quality(&mut self, ledger: &mut Ledger) -> Result<Quality> {
        self.check_machines(ledger)?;
        let record = self.record.as_mut().unwrap_or(ledger);
        record.set_loads(Loads::with(self.loads.iter().copied().map(Some), u64::MAX));
        Ok(Quality::of(record, self.machines.as_deref()))
    }
}

impl Stored for Team {
    fn save(&self) -> State {
        State::new(1)
            .with_piece("numbering", self.numbering.save())
            .with_array("unplaced", &self.unplaced)
            .with_array("loads", &self.loads)
            .with_array("replicas made", &self.replicas_made)
            .with("has quota", self.has_quota)
            .with_piece("record", self.record.as_ref().map(Ledger::save))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.numbering.restore(saved.piece("numbering")?)?;
        self.unplaced = saved.array("unplaced")?;
        self.loads = saved.array("loads")?;
        self.replicas_made = saved.array("replicas made")?;
        self.has_quota = saved.get("has quota")?;
        match &mut self.record {
            Some(record) => record.restore(saved.piece("record")?),
            None => Ok(()),
        }
    }
}

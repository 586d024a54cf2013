//! What one of several loaders knows of how full the parts are, and its quota of each that follows from that.

use std::sync::Arc;

use streamcut_graph::{Part, Result, State, Stored};

use super::mode::{Division, LoaderMode, Seat};
use super::quota;
use crate::balance::Imbalance;
use crate::machines::Machines;
use crate::setup::Setup;
use crate::spec::Spec;
use crate::state::{Ledger, Loads};

pub(crate) struct Allowance {
    pub seat: Seat,
    imbalance: Imbalance,
    pub machines: Option<Arc<Machines>>,
    /// The edges of the whole stream, if that is known.
    pub total: Option<u64>,
    /// For each loader, the edges that it has been promised or dealt, and has not yet placed.
    unplaced: Vec<u64>,
    /// The edges that all loaders have put in each part.
    pub loads: Vec<u64>,
    /// The replicas that they have made in each part. One that two loaders made is counted twice.
    replicas_made: Vec<u64>,
    has_quota: bool,
    /// The loads in this loader's ledger when the round began.
    loads_before_round: Vec<u64>,
}

impl Allowance {
    pub fn new(spec: &Spec, setup: &Setup, seat: Seat) -> Self {
        let unplaced = match &seat.division {
            Division::Shares(edges) => edges.clone(),
            Division::Dealt | Division::Streams => vec![0; seat.count],
        };
        let imbalance = match seat.mode {
            _ if spec.is_capped(setup) => setup.imbalance,
            // With no cap, the first loader's run of parts would be all that it needs.
            LoaderMode::Spotlight => Imbalance::default(),
            _ => Imbalance::OFF,
        };
        Self {
            seat,
            imbalance,
            machines: setup.machines.clone(),
            total: setup.stream.sizes.edges,
            unplaced,
            loads: vec![0; setup.parts],
            replicas_made: vec![0; setup.parts],
            has_quota: false,
            loads_before_round: Vec::new(),
        }
    }

    /// Whether the loaders learn each other's replicas.
    pub fn exchanges(&self) -> bool {
        self.seat.mode == LoaderMode::Exchange
    }

    fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        Part::all(self.loads.len())
    }

    /// Counts the edges that `loader` has `added` to some parts in the last round.
    pub fn count_edges(&mut self, loader: usize, added: &[(Part, u64)]) {
        for &(part, edges) in added {
            self.loads[part.index()] += edges;
            self.unplaced[loader] -= edges;
        }
    }

    /// Counts a replica that a loader has made in each of `parts`, if the loaders do not exchange those.
    pub fn count_replicas(&mut self, parts: impl IntoIterator<Item = Part>) {
        for part in parts {
            self.replicas_made[part.index()] += 1;
        }
    }

    /// Counts the `edges` that `reader` brings to a round, if they are its loader's and were not promised before.
    pub fn count_arrival(&mut self, reader: usize, edges: u64) {
        if self.seat.division == Division::Streams {
            self.unplaced[reader] += edges;
        }
    }

    /// Gives `ledger` its quota for a round in which the readers bring so many `edges`.
    pub fn begin_round(&mut self, edges: u64, ledger: &mut Ledger) {
        if self.seat.division == Division::Dealt {
            for (loader, unplaced) in self.unplaced.iter_mut().enumerate() {
                *unplaced +=
                    Division::dealt_to(edges as usize, loader, self.seat.count).len() as u64;
            }
        }
        // Loaders that know their shares, and nothing of each other, keep their first quota.
        let knows_share = matches!(self.seat.division, Division::Shares(_));
        if !self.has_quota || !knows_share || self.exchanges() {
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
        let exchanges = self.exchanges();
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

    /// The edges that `ledger` has added since the round began, for each part that got some.
    pub fn added(&self, ledger: &Ledger) -> Vec<(Part, u64)> {
        let added = self
            .parts()
            .zip(&self.loads_before_round)
            .map(|(part, before)| (part, ledger.load(part).saturating_sub(*before)));
        added.filter(|&(_, edges)| edges > 0).collect()
    }
}

impl Stored for Allowance {
    fn save(&self) -> State {
        State::new(1)
            .with_array("unplaced", &self.unplaced)
            .with_array("loads", &self.loads)
            .with_array("replicas made", &self.replicas_made)
            .with("has quota", self.has_quota)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.unplaced = saved.array("unplaced")?;
        self.loads = saved.array("loads")?;
        self.replicas_made = saved.array("replicas made")?;
        self.has_quota = saved.get("has quota")?;
        Ok(())
    }
}

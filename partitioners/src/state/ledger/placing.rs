//! Changing the ledger, within the cap and the machines' memory.

use streamcut_graph::{Edge, Part, Result, Vertex};

use super::Ledger;
use crate::Role;
use crate::state::Replicas;

impl Ledger {
    /// Puts `edge` in `part` or, if that is full, in the cheapest open part. Gives the part used.
    #[inline(always)]
    pub fn place(&mut self, edge: Edge, part: Part) -> Part {
        let part = self.record(edge, part);
        self.placed.push(edge, part);
        part
    }

    /// Places `edge` in `part`, which is open and holds both ends.
    #[inline(always)]
    pub(crate) fn place_in_common(&mut self, edge: Edge, part: Part) {
        debug_assert!(self.is_open(part) && self.ends_in(edge, part) == 2);
        if self.machines.is_some() {
            return self.place_on_machine(edge, part);
        }
        self.loads.raise(part);
        self.placed.push(edge, part);
    }

    #[inline(never)]
    fn place_on_machine(&mut self, edge: Edge, part: Part) {
        self.place(edge, part);
    }

    /// For a vertex placement: sends `edge` to the parts of both its ends, which is once or twice.
    pub fn place_at_ends(&mut self, edge: Edge, src: Part, dst: Part) {
        self.cut_edges += u64::from(src != dst);
        self.place_as(Role::Insert, edge, src);
        if src != dst {
            self.place_as(Role::Copy, edge, dst);
        }
    }

    #[inline]
    fn place_as(&mut self, role: Role, edge: Edge, part: Part) {
        self.is_overdrawn |= self.machines.is_some() && !self.fits(edge, part);
        self.enter(edge, part);
        self.placed.push_as(role, edge, part);
    }

    /// The edges that [`place_at_ends`](Self::place_at_ends) has sent twice.
    pub fn cut_edges(&self) -> u64 {
        self.cut_edges
    }

    /// [`place`](Self::place) without handing the edge on.
    #[inline(always)]
    pub(crate) fn record(&mut self, edge: Edge, part: Part) -> Part {
        let is_plain = self.is_open(part) && self.machines.is_none();
        let part = if is_plain { part } else { self.redirect(edge, part) };
        self.enter(edge, part);
        part
    }

    #[inline(always)]
    fn enter(&mut self, edge: Edge, part: Part) {
        self.loads.raise(part);
        if let Some(tally) = &mut self.tally {
            return tally.add(edge.ends(), part);
        }
        for end in edge.ends() {
            let is_new = self.replicas.insert(end, part);
            self.members[part.index()] += u64::from(is_new);
            if let Some(news) = self.news.as_mut().filter(|_| is_new) {
                news.push((end, part));
            }
            if !self.floors.is_empty() && is_new {
                self.floors
                    .entry(end)
                    .and_modify(|floor| *floor = self.loads.rank(part).min(*floor));
            }
        }
    }

    #[inline(never)]
    fn redirect(&mut self, edge: Edge, mut part: Part) -> Part {
        if self.machines.is_none() {
            return if self.tally.is_some() { self.lightest() } else { self.cheapest(edge) };
        }
        while !self.fits(edge, part) {
            if self.is_open(part) {
                self.loads.close(part);
            }
            part = self.cheapest(edge);
            if !self.is_open(part) {
                // A closed machine may still have the memory for an edge that brings no vertex.
                let mut parts = Part::all(if self.is_overdrawn { 0 } else { self.parts() });
                let fitting = parts.find(|&part| self.fits(edge, part));
                self.is_overdrawn |= fitting.is_none();
                let holder = || self.replicas(edge.src).common(self.replicas(edge.dst)).next();
                return fitting.or_else(holder).or(self.replicas(edge.src).nth(0)).unwrap_or(part);
            }
        }
        part
    }

    fn fits(&self, edge: Edge, part: Part) -> bool {
        let missing_ends = u64::from(2 - self.ends_in(edge, part));
        let missing = if edge.is_loop() { missing_ends / 2 } else { missing_ends };
        let fits = |machines: &crate::Machines| {
            machines.fits(part, self.load(part) + 1, self.members(part) + missing)
        };
        self.machines.as_ref().is_none_or(fits)
    }

    /// Fails if a machine holds more than its memory, and says by how much.
    pub(crate) fn check_memory(&self) -> Result<()> {
        let sizes = Part::all(self.parts()).map(|part| (self.load(part), self.members(part)));
        match &self.machines {
            Some(machines) if self.is_overdrawn => machines.check_placement(sizes),
            _ => Ok(()),
        }
    }

    /// Gives each machine another amount of `memory`, which is one loader's quota of the true one.
    pub(crate) fn limit_machines(&mut self, memory: &[u64]) {
        let machines = self.machines.iter_mut().flat_map(|machines| &mut machines.each);
        for (machine, &memory) in machines.zip(memory) {
            machine.memory = memory;
        }
        self.is_overdrawn = false;
    }

    /// Takes an edge out of `part`. The caller evicts each end that has no other edge there.
    pub(crate) fn lift(&mut self, part: Part) {
        self.loads.lower(part);
        if !self.floors.is_empty() {
            self.floors = Default::default();
        }
    }

    /// Notes the replicas that another loader has made.
    pub(crate) fn adopt(&mut self, replicas: &[(Vertex, Part)]) {
        for group in replicas.chunks(64) {
            for &(vertex, _) in group {
                self.replicas.prefetch(vertex);
            }
            for &(vertex, part) in group {
                self.members[part.index()] += u64::from(self.replicas.insert(vertex, part));
            }
        }
    }

    /// The replicas that it has made since the last call, if it collects them.
    pub(crate) fn take_news(&mut self) -> Vec<(Vertex, Part)> {
        self.news.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Its sets of parts, for a loader that is told them. It is told the parts' `members` too.
    pub(crate) fn sets_to_fill(&mut self, members: Vec<u64>) -> &mut Replicas {
        self.members = members;
        &mut self.replicas
    }

    /// Replaces the loads and the cap.
    pub(crate) fn set_loads(&mut self, loads: crate::state::Loads) {
        self.loads = loads;
        self.floors.clear();
    }

    /// Takes the replica of `vertex` out of `part`.
    pub(crate) fn evict(&mut self, vertex: Vertex, part: Part) {
        self.replicas.remove(vertex, part);
        self.members[part.index()] -= 1;
    }

    /// The vertices in each part, and in any part.
    pub(crate) fn count_members(&self) -> (Vec<u64>, u64) {
        if let Some(tally) = &self.tally {
            return tally.count();
        }
        let vertices = (0..self.vertices() as u32).map(Vertex);
        let placed = vertices.filter(|&vertex| !self.replicas(vertex).is_empty());
        (self.members.clone(), placed.count() as u64)
    }
}

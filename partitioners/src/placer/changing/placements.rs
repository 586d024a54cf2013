//! The part of every edge that is present, so that one that leaves can be taken out of the ledger.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Edge, Part, Result, State, Stored};

use super::GROUP;
use super::net_changes::NetChanges;
use super::vertices::PresentVertices;
use crate::placer::capped::CappedMethod;
use crate::state::Incidence;
use crate::{Placed, Role};

/// An edge's part in the low 16 bits, and above them the number of edges that were placed before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Placement(u64);

impl Placement {
    fn part(self) -> Part {
        Part(self.0 as u16)
    }
}

/// The parallel edges from one vertex to another. They are all alike, so it does not matter which of them leaves.
#[derive(Default)]
struct Bundle {
    /// Those that the partitioner holds back, and that are still present.
    held: u32,
    /// Those that it holds back, and that have left.
    unwanted: u32,
    placed: SmallVec<[Placement; 2]>,
}

impl Bundle {
    fn is_empty(&self) -> bool {
        self.held == 0 && self.unwanted == 0 && self.placed.is_empty()
    }
}

pub(super) struct Placements {
    pub vertices: PresentVertices,
    bundles: HashMap<Edge, Bundle>,
    /// The sums over all bundles.
    held: u64,
    unwanted: u64,
    /// The edges that have ever been placed.
    placed_so_far: u64,
    /// For each replica, its edges.
    incidence: Incidence<u32>,
    /// What the job has not been told, if there is a job.
    untold: Option<NetChanges>,
    /// A buffer, which spares each record an allocation.
    just_placed: Placed,
}

impl Placements {
    pub fn new(names: SharedNames, is_followed: bool) -> Self {
        Self {
            vertices: PresentVertices::new(names),
            bundles: HashMap::default(),
            held: 0,
            unwanted: 0,
            placed_so_far: 0,
            incidence: Incidence::default(),
            untold: is_followed.then(NetChanges::default),
            just_placed: Placed::default(),
        }
    }

    /// Brings what it and the `method` have of these `edges` and their ends into the cache.
    pub fn prefetch(&self, edges: impl Iterator<Item = Edge> + Clone, method: &CappedMethod) {
        for edge in edges.clone() {
            for end in edge.ends() {
                self.vertices.prefetch(end);
                self.incidence.prefetch_list(end);
            }
            method.ledger.prefetch(edge);
            method.partitioner.prefetch(edge);
        }
        for edge in edges {
            std::hint::black_box(self.bundles.contains_key(&edge));
        }
    }

    /// Gives the partitioner a new `edge`.
    #[inline]
    pub fn add(&mut self, edge: Edge, method: &mut CappedMethod) -> Result<()> {
        self.vertices.add_edge(edge);
        self.bundles.entry(edge).or_default().held += 1;
        self.held += 1;
        method.push(&[edge])?;
        self.note_placed(method);
        Ok(())
    }

    /// Takes out an `edge` that is present.
    #[inline]
    pub fn remove(&mut self, edge: Edge, method: &mut CappedMethod) {
        let Entry::Occupied(mut entry) = self.bundles.entry(edge) else {
            unreachable!("only an edge that is present leaves")
        };
        self.vertices.remove_edge(edge);
        let bundle = entry.get_mut();
        if bundle.held > 0 {
            bundle.held -= 1;
            bundle.unwanted += 1;
            self.held -= 1;
            self.unwanted += 1;
            return;
        }
        let part = bundle.placed.pop().expect("an edge that is present is held or placed").part();
        if bundle.is_empty() {
            entry.remove();
        }
        self.lift(edge, part, method);
    }

    /// Takes a placed `edge` out of the ledger.
    #[inline]
    fn lift(&mut self, edge: Edge, part: Part, method: &mut CappedMethod) {
        method.ledger.lift(part);
        for end in edge.ends() {
            if self.incidence.lower(end, part) {
                method.ledger.evict(end, part);
            }
        }
        method.forget(edge);
        self.vertices.release_ends(edge);
        if let Some(untold) = &mut self.untold {
            untold.add(edge, part, -1);
        }
    }

    /// Notes what the partitioner has placed, and lifts those edges that have left meanwhile.
    #[inline]
    fn note_placed(&mut self, method: &mut CappedMethod) {
        self.incidence.grow(self.vertices.numbers());
        let (mut placed, mut unwanted) = (std::mem::take(&mut self.just_placed), Vec::new());
        method.ledger.take_into(&mut placed);
        for (position, (edge, part)) in placed.iter().enumerate() {
            if position.is_multiple_of(GROUP) && placed.len() > 1 {
                self.prefetch(placed.edges[position..].iter().copied().take(GROUP), method);
            }
            for end in edge.ends() {
                self.incidence.raise(end, part);
            }
            if let Some(untold) = &mut self.untold {
                untold.add(edge, part, 1);
            }
            if !self.enter(edge, part) {
                unwanted.push((edge, part));
            }
        }
        // The ledger has them all already, so a replica can be known to be gone only once all are counted here.
        for (edge, part) in unwanted {
            self.lift(edge, part, method);
        }
        self.just_placed = placed;
    }

    /// Notes the `part` of an `edge` that was held back, and says whether that is still present.
    #[inline]
    fn enter(&mut self, edge: Edge, part: Part) -> bool {
        let Entry::Occupied(mut entry) = self.bundles.entry(edge) else {
            unreachable!("a partitioner places only the edges that it was given")
        };
        let bundle = entry.get_mut();
        if bundle.held == 0 {
            bundle.unwanted -= 1;
            self.unwanted -= 1;
            if bundle.is_empty() {
                entry.remove();
            }
            return false;
        }
        bundle.held -= 1;
        bundle.placed.push(Placement(self.placed_so_far << 16 | u64::from(part.0)));
        self.held -= 1;
        self.placed_so_far += 1;
        true
    }

    /// Has the partitioner drop the edges that it holds and that have left, so that it does not plan for them.
    fn withdraw(&mut self, method: &mut CappedMethod) {
        let mut withdrawn = Vec::new();
        method.partitioner.withdraw(&mut |edge| {
            let Entry::Occupied(mut entry) = self.bundles.entry(edge) else { return false };
            if entry.get().unwanted == 0 {
                return false;
            }
            entry.get_mut().unwanted -= 1;
            if entry.get().is_empty() {
                entry.remove();
            }
            withdrawn.push(edge);
            true
        });
        self.unwanted -= withdrawn.len() as u64;
        for edge in withdrawn {
            method.forget(edge);
            self.vertices.release_ends(edge);
        }
    }

    /// Clears away what has left, where there is enough of it to be worth the time.
    pub fn sweep(&mut self, method: &mut CappedMethod) {
        if self.unwanted > self.held / 2 {
            self.withdraw(method);
        }
        if let Some(untold) = &mut self.untold {
            untold.sweep(self.bundles.len());
        }
        self.vertices.sweep();
    }

    /// Has the partitioner place some of the edges that it holds, and says whether any are left.
    pub fn drain(&mut self, method: &mut CappedMethod) -> Result<bool> {
        if self.unwanted > 0 {
            self.withdraw(method);
        }
        let holds_more = method.drain()?;
        self.note_placed(method);
        Ok(holds_more)
    }

    /// Once nothing is held back, gives what the job must be told, if there is a job.
    pub fn close_window(&mut self) -> Vec<Placed> {
        let changes = self.untold.as_mut().map(NetChanges::take).unwrap_or_default();
        for record in changes.iter().flat_map(Placed::records) {
            if record.role == Role::Insert {
                self.vertices.make_known(record.edge);
            }
        }
        self.vertices.close_window();
        changes
    }

    fn placed(&self) -> impl Iterator<Item = (Edge, Placement)> {
        let bundles = self.bundles.iter();
        bundles.flat_map(|(&edge, bundle)| bundle.placed.iter().map(move |&one| (edge, one)))
    }

    /// The edges that the job knows of.
    pub fn at_last_window(&self) -> Vec<Placed> {
        let Some(untold) = &self.untold else { return Vec::new() };
        let mut known = untold.reversed();
        for (edge, placement) in self.placed() {
            known.add(edge, placement.part(), 1);
        }
        known.take()
    }

    /// The placed edges, in the order that they were placed.
    pub fn in_order(&self) -> Vec<(Edge, Part)> {
        let mut placed: Vec<_> = self.placed().collect();
        placed.sort_unstable_by_key(|&(_, placement)| placement);
        placed.into_iter().map(|(edge, placement)| (edge, placement.part())).collect()
    }
}

impl Stored for Placements {
    fn save(&self) -> State {
        let held_back = |count: fn(&Bundle) -> u32| {
            let bundles = self.bundles.iter();
            bundles
                .flat_map(move |(&edge, bundle)| std::iter::repeat_n(edge, count(bundle) as usize))
        };
        State::new(1)
            .with_piece("vertices", self.vertices.save())
            .with_each("held", held_back(|bundle| bundle.held))
            .with_each("unwanted", held_back(|bundle| bundle.unwanted))
            .with_each("placed", self.placed().map(|(edge, _)| edge))
            .with_each("turns and parts", self.placed().map(|(_, placement)| placement.0))
            .with("placed so far", self.placed_so_far)
            .with_piece("untold", self.untold.as_ref().map(NetChanges::save))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.vertices.restore(saved.piece("vertices")?)?;
        for edge in saved.array("held")? {
            self.vertices.add_edge(edge);
            self.bundles.entry(edge).or_default().held += 1;
            self.held += 1;
        }
        for edge in saved.array("unwanted")? {
            self.vertices.add_edge(edge);
            self.vertices.remove_edge(edge);
            self.bundles.entry(edge).or_default().unwanted += 1;
            self.unwanted += 1;
        }
        self.incidence.grow(self.vertices.numbers());
        let placements = saved.array("turns and parts")?.into_iter().map(Placement);
        for (edge, placement) in saved.array::<Edge>("placed")?.into_iter().zip(placements) {
            self.vertices.add_edge(edge);
            self.bundles.entry(edge).or_default().placed.push(placement);
            for end in edge.ends() {
                self.incidence.raise(end, placement.part());
            }
        }
        self.placed_so_far = saved.get("placed so far")?;
        match &mut self.untold {
            Some(untold) => untold.restore(saved.piece("untold")?),
            None => Ok(()),
        }
    }
}

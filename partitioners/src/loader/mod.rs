//! One of several partitioners that work on their own shares of a stream, in rounds.
//!
//! Before each round every loader gets the [`Changes`] of all, and applies them in the same order.
//! So they all number the vertices alike, and the result does not depend on where they run.

mod quota;

use serde::{Deserialize, Serialize};
use streamcut_graph::ids::{Id, IdTable, Names};
use streamcut_graph::{Batch, Edge, Error, PREFETCH_DISTANCE, Part, Result, Vertex, prefetch};

use crate::state::Loads;
use crate::{Imbalance, Kind, Ledger, Placed, Placer, Quality, Setup, Spec};

/// How much loaders know of each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LoaderMode {
    /// They exchange replicas and loads in every round.
    #[default]
    Exchange,
    /// Each knows only its own edges, and uses all parts.
    Independent,
    /// Each knows only its own edges, and has parts of its own.
    Spotlight,
}

impl std::str::FromStr for LoaderMode {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "exchange" => Ok(Self::Exchange),
            "independent" => Ok(Self::Independent),
            "spotlight" => Ok(Self::Spotlight),
            _ => Err("expected exchange, independent or spotlight"),
        }
    }
}

impl LoaderMode {
    /// Refuses a partitioner that cannot work on a share of the stream in this mode.
    pub fn check(self, spec: &Spec) -> Result<()> {
        if let Some(reason) = spec.why_one_loader() {
            let others = Spec::names_of(|other| other.why_one_loader().is_none());
            return Err(Error::usage(format!(
                "{spec} needs one loader, because it {reason}; {others} can use more"
            )));
        }
        if spec.method().kind == Kind::Hashing && self == Self::Spotlight {
            return Err(Error::usage(format!("{spec} cannot keep to a loader's own parts")));
        }
        Ok(())
    }
}

/// What a loader tells the others before a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Changes {
    /// The ids that it meets first in the coming round.
    pub names: Names,
    replicas: Vec<(Vertex, Part)>,
    loads: Vec<(Part, u64)>,
}

/// A partitioner on one share of the stream.
pub struct Loader {
    index: usize,
    mode: LoaderMode,
    placer: Placer,
    ids: IdTable,
    /// From the numbers that this loader's reader gives the vertices to the common ones.
    common: Vec<Vertex>,
    cap: u64,
    /// For each loader, the edges that it has not yet placed.
    unplaced: Vec<u64>,
    loads: Vec<u64>,
    is_first_round: bool,
    /// All replicas, for the report, on a loader 0 whose partitioner does not learn of them.
    record: Option<Ledger>,
}

impl Loader {
    /// Loader `index` among those whose shares have these numbers of `edges`.
    pub fn new(
        spec: &Spec,
        setup: &Setup,
        mode: LoaderMode,
        index: usize,
        edges: Vec<u64>,
    ) -> Result<Self> {
        let (mut own, total) = (setup.clone(), edges.iter().sum());
        own.sizes.edges = Some(edges[index]);
        let mut placer = Placer::new(spec, &own)?;
        placer.ledger = Ledger::new(setup.parts);
        placer.ledger.news = Some(Vec::new());
        let cap = setup.cap(total).filter(|_| spec.is_capped(setup));
        let cap = cap.or(Imbalance::default()
            .cap(total, setup.parts)
            .filter(|_| mode == LoaderMode::Spotlight));
        Ok(Self {
            index,
            mode,
            placer,
            ids: IdTable::new(setup.names.clone()),
            common: Vec::new(),
            cap: cap.unwrap_or(total),
            unplaced: edges,
            loads: vec![0; setup.parts],
            is_first_round: true,
            record: (index == 0 && mode != LoaderMode::Exchange).then(|| Ledger::new(setup.parts)),
        })
    }

    /// Applies the changes of every loader, its own included, in the order of the loaders.
    pub fn learn<'a>(&mut self, all: impl Iterator<Item = &'a Changes> + Clone) {
        for (loader, changes) in all.clone().enumerate() {
            let mut coming = changes.names.iter().skip(2 * PREFETCH_DISTANCE);
            let vertices = changes.names.iter().map(|id| {
                if let Some(Id::Number(ahead)) = coming.next() {
                    self.ids.prefetch(ahead);
                }
                self.ids.intern(id)
            });
            if loader == self.index {
                self.common.extend(vertices)
            } else {
                vertices.for_each(drop)
            }
            for &(part, edges) in &changes.loads {
                self.loads[part.index()] += edges;
                self.unplaced[loader] -= edges;
            }
        }
        self.ids.publish();
        let is_shared = self.mode == LoaderMode::Exchange;
        if let Some(ledger) = self.record.as_mut().or(is_shared.then_some(&mut self.placer.ledger))
        {
            ledger.grow(self.ids.len());
            let unknown = all.enumerate().filter(|&(loader, _)| !is_shared || loader != self.index);
            unknown.for_each(|(_, changes)| ledger.adopt(&changes.replicas));
        }
        if is_shared | std::mem::take(&mut self.is_first_round) {
            let room: Vec<_> = self.loads.iter().map(|load| self.cap - load).collect();
            let quota = match self.mode {
                LoaderMode::Spotlight => {
                    quota::spotlight(room.len(), self.cap, &self.unplaced, self.index)
                }
                _ => quota::spread(&room, &self.unplaced, self.index),
            };
            // A part looks as full as its quota is short, and so closes when that is used up.
            let loads = quota.iter().map(|&quota| (quota > 0).then(|| self.cap - quota));
            self.placer.ledger.set_loads(Loads::with(loads, self.cap));
        }
    }

    /// Whether every loader has placed all its edges.
    pub fn is_finished(&self) -> bool {
        self.unplaced.iter().all(|&edges| edges == 0)
    }

    /// Places `edges`, as its reader numbers them; with none, some of those that it holds back.
    pub fn place(&mut self, mut edges: Vec<Edge>) -> Result<(Placed, Changes)> {
        let (common, ends) = (&self.common[..], bytemuck::cast_slice_mut::<_, Vertex>(&mut edges));
        for index in 0..ends.len() {
            prefetch(common, ends[(index + 8 * PREFETCH_DISTANCE).min(ends.len() - 1)].index());
            ends[index] = common[ends[index].index()];
        }
        let parts = Part::all(self.loads.len());
        let before: Vec<_> = parts.clone().map(|part| self.placer.ledger.load(part)).collect();
        if edges.is_empty() {
            self.placer.drain()?;
        }
        self.placer.push(&Batch::new(edges, self.ids.len()))?;
        let placed = self.placer.take();
        let gains =
            parts.zip(before).map(|(part, before)| (part, self.placer.ledger.load(part) - before));
        let loads = gains.filter(|&(_, edges)| edges > 0).collect();
        let replicas = self.placer.ledger.news.replace(Vec::new()).unwrap_or_default();
        Ok((placed, Changes { names: Names::default(), replicas, loads }))
    }

    /// The most edges that this loader has held at once.
    pub fn max_held(&self) -> u64 {
        self.placer.max_held()
    }

    /// On loader 0, the figures of all loaders' placement.
    pub fn quality(&mut self) -> Quality {
        let record = self.record.as_mut().unwrap_or(&mut self.placer.ledger);
        record.set_loads(Loads::with(self.loads.iter().copied().map(Some), self.cap));
        Quality::of(record, None)
    }
}

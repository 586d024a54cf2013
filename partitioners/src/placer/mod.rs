//! Runs a partitioner over a stream, and keeps the promises that all partitioners share: the cap,
//! the budget of memory, and that each edge leaves with its weight.

mod attachments;
mod capped;
mod changes;
mod changing;
mod join;
mod memory;

use attachments::Attachments;
pub use attachments::Taken;
use capped::CappedMethod;
use changing::ChangingGraph;
pub use changing::{ChangeCounts, Remaining};
use memory::MemoryWatch;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Batch, Error, Extent, Part, Result, State, Stored};

use crate::balance::RunningCap;
use crate::loader::{Division, Seat};
use crate::owners::with_isolated;
use crate::quality::Quality;
use crate::setup::Setup;
use crate::spec::Spec;
use crate::state::{Degrees, Ledger};

/// A partitioner at work.
pub struct Placer {
    method: CappedMethod,
    setup: Setup,
    attachments: Attachments,
    /// What is present, if edges can leave.
    changing: Option<ChangingGraph>,
    memory: MemoryWatch,
    can_resume: bool,
    fits_itself_to_memory: bool,
    /// Whether the budget has proved too small. The rest of the input is then only measured.
    is_short_of_memory: bool,
    passes_done: u32,
    passes: u32,
    /// Whether it is one of several loaders, whose leader checks the machines' memory for all.
    is_in_team: bool,
    ready: Taken,
}

impl Placer {
    /// Builds the partitioner that `spec` names.
    pub fn new(spec: &Spec, setup: &Setup) -> Result<Self> {
        spec.check(setup)?;
        if !spec.has_sizes(setup) {
            return Err(Error::usage(format!("{spec} needs to know the size of the graph")));
        }
        let (edges, vertices) = (setup.stream.sizes.edges, setup.stream.names.read().len());
        if let (Some(machines), Some(edges), 1..) = (&setup.machines, edges, vertices) {
            machines.check_room(edges, vertices as u64)?;
        }
        let needs_replicas = spec.recipe.reads_replicas || setup.stream.changes.is_some();
        let mut ledger = match &setup.machines {
            None if !needs_replicas => Ledger::for_counting(setup.parts),
            machines => Ledger::for_machines(setup.parts, machines.as_deref()),
        };
        let mut running_cap = None;
        if spec.is_capped(setup) && !spec.places_vertices() {
            match edges.and_then(|edges| setup.cap(edges)) {
                Some(cap) => ledger.set_cap(cap),
                None => running_cap = Some(RunningCap::new(setup.imbalance, setup.parts)),
            }
        }
        let partitioner = (spec.recipe.build)(setup)?;
        let can_resume = partitioner.save().is_some() && !setup.stream.sorts_by_window;
        Ok(Self {
            attachments: Attachments::new(setup, can_resume),
            can_resume,
            method: CappedMethod { partitioner, ledger, running_cap },
            setup: setup.clone(),
            changing: setup
                .stream
                .changes
                .map(|rules| ChangingGraph::new(rules, &setup.stream.names)),
            memory: MemoryWatch::new(setup),
            fits_itself_to_memory: spec.recipe.fits_itself_to_memory,
            is_short_of_memory: false,
            passes_done: 0,
            passes: spec.passes(),
            is_in_team: false,
            ready: Taken::default(),
        })
    }

    /// The placer of one of several loaders, which is given a quota of each part in place of the cap. The
    /// sizes in `setup` are those of the whole stream, and its vertices will have these `names`.
    pub(crate) fn in_team(
        spec: &Spec,
        setup: &Setup,
        seat: &Seat,
        names: SharedNames,
    ) -> Result<Self> {
        let mut own = setup.clone();
        own.stream.sizes.edges = match &seat.division {
            Division::Shares(edges) => Some(edges[seat.index]),
            Division::Dealt => setup.stream.sizes.edges.map(|all| all.div_ceil(seat.count as u64)),
            Division::Streams => None,
        };
        own.stream.names = names;
        let mut placer = Self::new(spec, &own)?;
        placer.method.ledger = Ledger::for_machines(setup.parts, setup.machines.as_deref());
        placer.method.ledger.news = Some(Vec::new());
        placer.method.running_cap = None;
        placer.is_in_team = true;
        Ok(placer)
    }

    /// The method's degrees, if several loaders can share them.
    pub(crate) fn degrees(&mut self) -> Option<&mut Degrees> {
        self.method.partitioner.degrees()
    }

    pub(crate) fn ledger(&mut self) -> &mut Ledger {
        &mut self.method.ledger
    }

    /// Takes the next records of the stream.
    pub fn push(&mut self, batch: &Batch) -> Result<()> {
        if self.changing.is_some() {
            return self.push_changes(batch);
        }
        self.memory.grow(batch.vertices, &self.setup);
        if self.passes_done == 0 {
            self.memory.size.edges += batch.edges.len() as u64;
        }
        if self.memory.is_due_after(batch.edges.len()) && !self.has_memory() {
            self.is_short_of_memory = true;
        }
        if self.is_short_of_memory {
            return self.measure(batch);
        }
        self.method.ledger.grow(batch.vertices);
        // A method may place an edge in any pass, so its weight must be there from the first. Windows
        // are marked only in the last, but then no edge leaves before the end.
        let keeping_pass = if self.sorts_by_window() { self.passes - 1 } else { 0 };
        if self.passes_done == keeping_pass {
            self.attachments.keep(batch)?;
        }
        if self.setup.stream.weighs_cut {
            self.method.partitioner.weigh(&batch.extras);
        }
        self.method.push(&batch.edges)?;
        // A stream that is known to end goes on, to find by how much the machines fall short.
        if self.setup.stream.sizes.edges.is_none() {
            self.check_machines()?;
        }
        self.collect()
    }

    /// Once the budget has proved too small, goes on through a file to say what budget would do.
    fn measure(&mut self, batch: &Batch) -> Result<()> {
        let has_known_end = self.setup.stream.is_repeatable && !self.is_in_team;
        if !has_known_end || !self.memory.may_measure() {
            self.has_memory();
            return Err(self.memory.too_small(Extent::SoFar));
        }
        self.method.partitioner.measure(&batch.edges)
    }

    /// Marks the end of a pass that is not the last.
    pub fn end_pass(&mut self) -> Result<()> {
        self.check_memory()?;
        self.passes_done += 1;
        self.method.partitioner.end_pass(&mut self.method.ledger)?;
        self.collect()
    }

    /// If it sorts the edges by window: the next ones are in the window that has this `start`.
    pub fn open_window(&mut self, start: f64) {
        self.attachments.open_window(start);
    }

    /// Whether it sorts the edges by window, so that it says itself where each window starts.
    pub fn sorts_by_window(&self) -> bool {
        self.setup.stream.sorts_by_window
    }

    /// Places some of the edges that are held back, and says whether any are left.
    pub fn drain(&mut self) -> Result<bool> {
        self.check_memory()?;
        self.attachments.begin_drain();
        let holds_more = match &mut self.changing {
            Some(changing) => changing.drain(&mut self.method)?,
            None => self.method.drain()?,
        };
        if holds_more {
            self.collect()?;
            return Ok(true);
        }
        self.check_machines()?;
        self.collect()?;
        let Some(taken) = self.attachments.release()? else { return Ok(false) };
        self.ready.placed.append(taken.placed);
        self.ready.opens_window = taken.opens_window;
        Ok(true)
    }

    /// Moves what the method has placed to the edges that are ready to leave.
    fn collect(&mut self) -> Result<()> {
        let placed = self.attachments.attach(self.method.ledger.take())?;
        self.ready.placed.append(placed);
        Ok(())
    }

    /// The records since the last call.
    pub fn take(&mut self) -> Taken {
        std::mem::take(&mut self.ready)
    }

    fn check_machines(&self) -> Result<()> {
        if self.is_in_team { Ok(()) } else { self.method.ledger.check_memory() }
    }

    /// Claims the memory that the graph so far takes, and says whether the run may go on.
    fn has_memory(&mut self) -> bool {
        let size = self.memory.size;
        let CappedMethod { partitioner, ledger, .. } = &self.method;
        // Once no more is placed, the replicas must be reckoned for all the edges that have come. A
        // quarter more makes up for a graph that is harder at its end than at its start.
        let edges = if self.is_short_of_memory { size.edges + size.edges / 4 } else { 0 };
        let replicas = ledger.replicas_after(edges);
        let mut bytes = partitioner.bytes_for(size)
            + ledger.bytes_for(size.vertices, replicas)
            + self.setup.resources.later_bytes_per_replica * replicas
            + self.attachments.excess_bytes();
        if self.setup.resources.keeps_checkpoints && self.can_resume {
            // A checkpoint is a copy of all that, of the ids, and of the job's summaries.
            bytes =
                2 * bytes + (16 + self.setup.resources.later_bytes_per_vertex / 2) * size.vertices;
        }
        let fits = self.memory.look(bytes, (!self.is_short_of_memory).then_some(replicas));
        // The edges that deletions must keep are exempt from the budget.
        fits || self.fits_itself_to_memory || self.changing.is_some()
    }

    /// At the end of a pass or of a window, fails if the budget is too small.
    fn check_memory(&mut self) -> Result<()> {
        if self.has_memory() && !self.is_short_of_memory {
            return Ok(());
        }
        self.is_short_of_memory = true;
        self.has_memory();
        let is_whole =
            self.setup.stream.is_repeatable && !self.setup.stream.is_live && !self.is_in_team;
        Err(self.memory.too_small(if is_whole { Extent::Whole } else { Extent::SoFar }))
    }

    /// Whether it can be saved, and taken up again.
    pub fn can_resume(&self) -> bool {
        self.can_resume
    }

    /// Its whole state between two batches, if it can be resumed.
    pub fn save(&self) -> Option<State> {
        if !self.can_resume || self.is_short_of_memory {
            return None;
        }
        let CappedMethod { partitioner, ledger, running_cap } = &self.method;
        Some(
            State::new(1)
                .with("edges", self.memory.size.edges)
                .with_piece("method", partitioner.save()?)
                .with_piece("ledger", ledger.save())
                .with_piece("running cap", running_cap.as_ref().map(RunningCap::save))
                .with_piece("attachments", self.attachments.save())
                .with_piece("changing graph", self.changing.as_ref().map(ChangingGraph::save)),
        )
    }

    /// Takes up what a placer with the same settings has saved.
    pub fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.memory.size.edges = saved.get("edges")?;
        self.method.partitioner.restore(saved.piece("method")?)?;
        self.method.ledger.restore(saved.piece("ledger")?)?;
        if let Some(running_cap) = &mut self.method.running_cap {
            running_cap.restore(saved.piece("running cap")?)?;
        }
        if let Some(changing) = &mut self.changing {
            changing.restore(saved.piece("changing graph")?)?;
        }
        self.attachments.restore(saved.piece("attachments")?)
    }

    /// For a vertex partitioner, the part of each vertex, and then of so many `isolated` ones.
    pub fn owners(&self, isolated: u64) -> Option<impl Iterator<Item = Part>> {
        let owners = self.method.partitioner.owners()?;
        let vertices = self.method.ledger.vertices() as u64 + isolated;
        Some(with_isolated(owners, self.setup.parts, vertices.saturating_sub(owners.len() as u64)))
    }

    /// The most edges that have been in memory at once: in the method's buffers, or beside those.
    pub fn max_held(&self) -> u64 {
        self.method.partitioner.max_held().max(self.attachments.most_held as u64)
    }

    /// The figures of the placement so far, in a graph that also has so many `isolated` vertices.
    pub fn quality(&self, isolated: u64) -> Quality {
        let mut quality = Quality::of(&self.method.ledger, self.setup.machines.as_deref());
        quality.max_held_edges = self.max_held();
        quality.vertex_figures = self.method.partitioner.vertex_figures().unwrap_or_default();
        if let Some(owners) = self.owners(isolated) {
            quality.count_owners(owners, self.method.ledger.cut_edges());
        }
        quality
    }
}

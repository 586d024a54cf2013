//! What one shard does by itself with the edges of its group of parts.
//!
//! Replicas add up over parts. So each group is a graph of its own, and what is gained in it is gained in all.

use std::sync::Arc;

use streamcut_graph::shard::LocalNumbers;
use streamcut_graph::spill::Stash;
use streamcut_graph::{BATCH_EDGES, Batch, Edge, Extra, Part, Result, Vertex};

use super::super::budget::WindowBudget;
use super::super::context::Context;
use super::super::whole;
use super::Task;
use crate::sharded::EdgeStash;
use crate::state::Degrees;
use crate::{GraphSize, Imbalance, Ledger, Placed, Placer, Setup, Spec};

/// The edges of a group with their parts, and the size of each of those parts.
pub(super) struct Solved {
    pub edges: EdgeStash,
    pub loads: Vec<u64>,
    pub members: Vec<u64>,
    /// The most edges that were in memory at once.
    pub most_held: u64,
}

impl Solved {
    /// The `edges` that `ledger` has recorded.
    fn new(edges: EdgeStash, ledger: &Ledger, most_held: u64) -> Self {
        let (loads, members) =
            Part::all(ledger.parts()).map(|part| (ledger.load(part), ledger.members(part))).unzip();
        Self { edges, loads, members, most_held }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Start {
    Afresh,
    AsPlaced,
}

/// The edges of `task`, which are to go into some `parts`.
pub(super) struct Bucket<'a> {
    task: &'a Task<'a>,
    parts: &'a [Part],
    /// The setup of a graph that is only this bucket.
    setup: Setup,
}

impl<'a> Bucket<'a> {
    pub fn new(task: &'a Task<'a>, parts: &'a [Part]) -> Self {
        let (mut setup, edges) = (task.context.setup.clone(), task.edges.len() as u64);
        setup.parts = parts.len();
        setup.machines = setup.machines.map(|machines| Arc::new(machines.only(parts)));
        setup.imbalance = Imbalance::up_to(task.targets.caps[0], edges, parts.len());
        setup.stream.sizes.edges = Some(edges);
        setup.stream.sizes.vertices = None;
        setup.stream.is_repeatable = true;

        setup.resources.budget.reserve_bytes(task.shard.id_bytes);
        Self { task, parts, setup }
    }

    /// Places the edges afresh, as one loader would place a file of them: through the disk if need be.
    pub fn solve(&self, spec: &Spec) -> Result<Solved> {
        if self.parts.len() < 2 {
            return self.fill_one_part();
        }
        let edges = self.task.edges.len() as u64;
        let is_within_window = spec.window().is_none_or(|window| window.of(edges) >= edges);
        match is_within_window.then(|| self.solve_in_memory(Start::Afresh)).transpose()?.flatten() {
            Some(solved) => Ok(solved),
            None => self.solve_as_a_file(spec),
        }
    }

    /// Improves the parts that the edges have, if they fit in memory.
    pub fn improve(&self) -> Result<Option<Solved>> {
        if self.parts.len() < 2 { Ok(None) } else { self.solve_in_memory(Start::AsPlaced) }
    }

    fn fill_one_part(&self) -> Result<Solved> {
        let mut edges = EdgeStash::new(&self.setup.resources.scratch);
        for batch in self.task.edges.chunks(BATCH_EDGES) {
            let batch = batch?;
            edges.append(&Placed { parts: vec![self.parts[0]; batch.len()], ..batch })?;
        }
        let loads = vec![edges.len() as u64; self.parts.len()];
        Ok(Solved { edges, loads, members: Vec::new(), most_held: 0 })
    }

    fn solve_as_a_file(&self, spec: &Spec) -> Result<Solved> {
        let mut setup = self.setup.clone();
        // The table of local numbers is at its largest while the window is being filled.
        setup.resources.later_bytes_per_vertex = LocalNumbers::BYTES_A_VERTEX;
        let (mut placer, mut numbers) = (Placer::new(spec, &setup)?, LocalNumbers::default());
        for batch in self.task.edges.chunks(BATCH_EDGES) {
            let Placed { mut edges, weights, .. } = batch?;
            numbers.renumber_edges(&mut edges);
            let extras = weights.into_iter().map(Extra::weighing).collect();
            placer.push(&Batch { extras, ..Batch::new(edges, numbers.originals().len()) })?;
        }
        let (originals, mut holds_more) = (numbers.into_originals(), true);
        let mut edges = EdgeStash::new(&setup.resources.scratch);
        while holds_more {
            holds_more = placer.drain()?;
            self.keep(placer.take().placed, &originals, &mut edges)?;
        }
        let most_held = placer.max_held();
        Ok(Solved::new(edges, placer.ledger(), most_held))
    }

    /// Solves the bucket as one window, unless it turns out not to fit.
    fn solve_in_memory(&self, start: Start) -> Result<Option<Solved>> {
        let (given, context, scratch) =
            (self.task.edges, self.task.context, &self.setup.resources.scratch);
        let budget_for =
            |vertices| WindowBudget::new(&self.setup, vertices, 0, true, context.evens_vertices);
        let fits =
            |vertices| budget_for(vertices).window().is_some_and(|window| window >= given.len());
        // Only a placer keeps each machine within its memory.
        if given.is_empty() || !fits(0) || self.setup.machines.is_some() {
            return Ok(None);
        }
        let mut place_of = vec![Part(0); context.setup.parts];
        for (place, part) in Part::all(self.parts.len()).zip(self.parts) {
            place_of[part.index()] = place;
        }
        let (mut numbers, mut degrees) = (LocalNumbers::default(), Degrees::default());
        let (mut edges, mut parts) =
            (Vec::<Edge>::with_capacity(given.len()), (start == Start::AsPlaced).then(Vec::new));
        for batch in given.chunks(BATCH_EDGES) {
            let mut batch = batch?;
            numbers.renumber_edges(&mut batch.edges);
            if !fits(numbers.originals().len()) {
                return Ok(None);
            }
            degrees.grow(numbers.originals().len());
            degrees.add_all(&batch.edges);
            edges.extend(batch.edges);
            parts.iter_mut().for_each(|parts| {
                parts.extend(batch.parts.iter().map(|part| place_of[part.index()]))
            });
        }
        // The vertices' own numbers are not needed until the end, so they wait on disk.
        let mut waiting = Stash::new(scratch);
        waiting.append(&numbers.into_originals())?;
        let size = GraphSize { vertices: waiting.len() as u64, edges: edges.len() as u64 };
        let spare_bytes = budget_for(waiting.len()).spare_beside(size);
        let context = Context {
            setup: self.setup.clone(),
            threads: Arc::clone(&context.threads),
            ..*context
        };
        context.threads.install(|| {
            let mut stream = whole::solve(edges, degrees, parts, spare_bytes, &context)?;
            let (originals, mut kept) = (waiting.read(0..waiting.len())?, EdgeStash::new(scratch));
            let mut ledger = Ledger::new(self.parts.len());
            ledger.grow(originals.len());
            while let Some((edges, parts)) = stream.next_batch(BATCH_EDGES) {
                ledger.place_all(&edges, &parts);
                let weights = given.weights(kept.len()..kept.len() + edges.len())?;
                self.keep(Placed { weights, ..ledger.take() }, &originals, &mut kept)?;
            }
            Ok(Some(Solved::new(kept, &ledger, size.edges)))
        })
    }

    /// Adds a `batch` in the bucket's own numbers to `edges`, in the numbers of the whole graph.
    fn keep(&self, mut batch: Placed, originals: &[Vertex], edges: &mut EdgeStash) -> Result<()> {
        LocalNumbers::restore_edges(originals, &mut batch.edges);
        for part in &mut batch.parts {
            *part = self.parts[part.index()];
        }
        edges.append(&batch)
    }
}

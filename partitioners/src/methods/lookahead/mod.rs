//! `lookahead`: solves as much of the graph at once as its window allows.
//!
//! `docs/lookahead.md` explains the method. A window is placed by [`solve`]; this file gathers the
//! stream and picks the way to cut it into windows: [`whole`], [`bounded`] or [`one_pass`].

mod bounded;
mod budget;
mod context;
mod cycle;
mod effort;
mod evolve;
mod expand;
mod mask;
mod one_pass;
mod packing;
mod part_runs;
mod pieces;
mod refine;
mod sharded;
mod solve;
mod solved;
mod subgraph;
mod targets;
#[cfg(test)]
mod tests;
mod vertex_groups;
mod whole;

use std::sync::Arc;

use bounded::Bounded;
use budget::WindowBudget;
use context::Context;
pub(super) use effort::Effort;
use one_pass::OnePass;
use sharded::Sharded;
use solved::Solved;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Edge, Extent, Result, State, Stored, Vertex};

use super::common::with_ahead;
use crate::in_memory::MAX_EDGES;
use crate::method::Recipe;
use crate::window::WindowSize;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

/// The parameter `window`, which `lookahead-vertex` has too.
pub(super) const WINDOW: Parameter =
    Parameter::new("window", "", "the edges held: a number or a share; from --memory unless given");

pub(super) const METHOD: Method = Method {
    name: "lookahead",
    kind: Kind::Buffered,
    about: "solves as much of the graph at once as its window allows",
    parameters: &[
        WINDOW,
        Effort::PARAMETER,
        Parameter::new(
            "balance",
            "",
            "edges unless given, or both to make the part with the most vertices small too",
        ),
        Parameter::new("passes", "auto", "1, many, or auto for many if the input is a file"),
    ],
    recipe,
};

fn recipe(settings: &Settings) -> Result<Recipe> {
    let window: Option<WindowSize> = settings.optional("window", Settings::get)?;
    let effort = Effort::of(settings)?;
    // It has no default to spell out, since checkpoints hold every setting that has one.
    let balances = [("edges", false), ("both", true)];
    let evens_vertices = settings
        .optional("balance", |settings, key| settings.choice(key, &balances))?
        .unwrap_or(false);
    let may_spill =
        settings.choice("passes", &[("auto", None), ("1", Some(false)), ("many", Some(true))])?;
    let needs = match window {
        Some(WindowSize::Percent(_)) => InputNeeds::Edges,
        _ if may_spill == Some(false) => InputNeeds::EdgesIfKnowable,
        _ => InputNeeds::Nothing,
    };
    let recipe = Recipe::new(needs, move |setup| {
        Ok(Lookahead {
            context: Context::new(setup, effort, evens_vertices)?,
            asked: window
                .or(setup.stream.preferred_window.map(WindowSize::Edges))
                .map(|window| window.edges(setup).min(MAX_EDGES as u64) as usize),
            may_spill: may_spill.unwrap_or(setup.stream.is_repeatable) && !setup.stream.is_live,
            stream: OnePass::default(),
            limit: Limit::default(),
            id_bytes_at_shortage: None,
            phase: Phase::Reading(None),
            solved: Default::default(),
            max_held: 0,
        })
    })?;
    let mut recipe = recipe.needing_true_loads().fitting_itself_to_memory();
    if may_spill != Some(false) {
        recipe.build_phased = Some(Box::new(move |spec, setup, shard| {
            Ok(Box::new(Sharded::new(spec, Context::new(setup, effort, evens_vertices)?, shard)))
        }));
    }
    // With deletions there is no total to take a share of.
    Ok(if needs == InputNeeds::Edges { recipe } else { recipe.serving_deletions() })
}

/// The edges that are looked at together, to see whether they can simply be held.
const RUN_EDGES: usize = 1 << 10;

/// With more vertex numbers than this for each edge, most of them belong to vertices that have left.
const MOST_NUMBERS_AN_EDGE: usize = 32;

/// The edges of a file that stay in memory: a `window`, or a buffer once there is a `spill`.
fn most_in_memory(window: usize, spill: &Option<Spill<Edge>>) -> usize {
    if spill.is_some() { window.min(BATCH_EDGES) } else { window }
}

/// The window, as it stands for the vertices so far.
#[derive(Default)]
struct Limit {
    /// It holds for vertex numbers below this.
    vertices: usize,
    /// `None` once the vertices alone are too many.
    edges: Option<usize>,
    /// The ids that have been measured, and their size.
    named: usize,
    id_bytes: u64,
}

enum Phase {
    /// With the edges that have gone to disk, if the window has overflowed and that is allowed.
    Reading(Option<Spill<Edge>>),
    Refining(Box<Bounded>),
}

struct Lookahead {
    context: Context,
    asked: Option<usize>,
    may_spill: bool,
    stream: OnePass,
    limit: Limit,
    id_bytes_at_shortage: Option<u64>,
    phase: Phase,
    solved: Solved,
    max_held: usize,
}

impl Partitioner for Lookahead {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.stream.degrees.grow(ledger.vertices());
        for run in edges.chunks(RUN_EDGES) {
            if !self.hold_at_once(run) {
                self.take_singly(run, ledger)?;
            }
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        Arc::clone(&self.context.threads).install(|| self.place_held(ledger))
    }

    fn prefetch(&self, edge: Edge) {
        self.stream.degrees.prefetch(edge);
    }

    fn withdraw(&mut self, deleted: &mut dyn FnMut(Edge) -> bool) {
        self.stream.held.retain(|&edge| !deleted(edge));
    }

    fn forget(&mut self, edge: Edge) {
        self.stream.forget(edge);
    }

    fn max_held(&self) -> u64 {
        self.max_held.max(self.stream.most_held) as u64
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        self.budget().bytes_for(size, self.limit.edges.unwrap_or(0))
    }

    fn save(&self) -> Option<State> {
        if self.may_spill {
            return None;
        }
        Some(
            State::new(1)
                .with_piece("stream", self.stream.save())
                .with("window", self.limit.edges)
                .with("window holds below vertex", self.limit.vertices)
                .with("measured ids", self.limit.named)
                .with("bytes of ids", self.limit.id_bytes),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.limit = Limit {
            edges: saved.get("window")?,
            vertices: saved.get("window holds below vertex")?,
            named: saved.get("measured ids")?,
            id_bytes: saved.get("bytes of ids")?,
        };
        self.stream.restore(saved.piece("stream")?)
    }
}

impl Lookahead {
    fn budget(&self) -> WindowBudget {
        WindowBudget::new(
            &self.context.setup,
            self.limit.vertices,
            self.limit.id_bytes,
            self.may_spill,
            self.context.evens_vertices,
        )
    }

    /// Holds all the `edges` of a file, if none of them would fill the window or change its size.
    fn hold_at_once(&mut self, edges: &[Edge]) -> bool {
        let (Phase::Reading(spill), Some(window), true) =
            (&self.phase, self.limit.edges, self.may_spill)
        else {
            return false;
        };
        let largest = edges.iter().map(|edge| edge.src.max(edge.dst).index()).max().unwrap_or(0);
        let stream = &mut self.stream;
        if largest >= self.limit.vertices
            || stream.held.len() + edges.len() > most_in_memory(window, spill)
        {
            return false;
        }
        stream.held.extend_from_slice(edges);
        stream.read += edges.len() as u64;
        stream.degrees.add_all(edges);
        true
    }

    fn take_singly(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        for (edge, ahead) in with_ahead(edges) {
            if edge.src.max(edge.dst).index() >= self.limit.vertices {
                self.make_way_for(edge.src.max(edge.dst));
            }
            self.stream.degrees.prefetch(ahead);
            match self.limit.edges {
                Some(window) if self.may_spill => self.keep(edge, window)?,
                Some(window) => {
                    ledger.prefetch(ahead);
                    self.stream.take(edge, window, ledger, &self.context);
                }
                None => self.measure()?,
            }
        }
        Ok(())
    }

    /// Once the vertices are too many, goes on through a file to say what budget would do.
    #[cold]
    fn measure(&mut self) -> Result<()> {
        let before = *self.id_bytes_at_shortage.get_or_insert(self.limit.id_bytes);
        let budget = &self.context.setup.resources.budget;
        if !self.may_spill || !budget.allows_for_measuring(self.limit.id_bytes - before) {
            return Err(self.budget().too_small(Extent::SoFar));
        }
        self.stream.held = Vec::new();
        Ok(())
    }

    /// Sizes the window anew. It goes by the vertex numbers alone, so batches cannot change it.
    #[cold]
    fn make_way_for(&mut self, vertex: Vertex) {
        let (limit, names) = (&mut self.limit, self.context.setup.stream.names.read());
        let fresh = limit.named..names.len().min(vertex.index() + 1);
        limit.id_bytes += names.footprint(fresh.clone());
        limit.named = limit.named.max(fresh.end);
        limit.vertices = vertex.index() + 1 + vertex.index() / 64;
        drop(names);
        let allowed = self.budget().window();
        self.limit.edges = match self.asked {
            Some(asked) if !self.context.setup.resources.budget.is_stated() => Some(asked),
            asked => allowed.map(|allowed| allowed.min(asked.unwrap_or(allowed))),
        };
        // A window numbers its vertices in 31 bits.
        if self.limit.vertices > MAX_EDGES {
            self.limit.edges = self.limit.edges.map(|edges| edges.min(MAX_EDGES / 2));
        }
    }

    /// Holds an edge, in memory while the window has room and from then on on disk.
    #[inline]
    fn keep(&mut self, edge: Edge, window: usize) -> Result<()> {
        let Phase::Reading(spill) = &mut self.phase else { unreachable!("a file ends only once") };
        let held = &mut self.stream.held;
        if held.len() >= most_in_memory(window, spill) {
            self.max_held = self.max_held.max(held.len());
            let file = match spill {
                Some(file) => file,
                none => none.insert(self.context.setup.resources.scratch.spill_of_edges()?),
            };
            file.append(&std::mem::take(held))?;
        }
        held.push(edge);
        self.stream.degrees.add(edge);
        self.stream.read += 1;
        Ok(())
    }

    fn place_held(&mut self, ledger: &mut Ledger) -> Result<bool> {
        if self.solved.hand_on(ledger) {
            return Ok(true);
        }
        // The window is first sized when an edge comes.
        if self.limit.vertices == 0 {
            return Ok(false);
        }
        let window = self.limit.edges.ok_or_else(|| self.budget().too_small(Extent::Whole))?;
        let stream = &mut self.stream;
        // Solving a whole graph looks at every vertex number. Once most edges have left, that would cost each
        // of many small windows as much as the graph had at its largest.
        let has_shrunk = self.context.setup.stream.changes.is_some()
            && self.limit.vertices > MOST_NUMBERS_AN_EDGE * stream.held.len();
        let is_whole_graph = stream.held.len() as u64 == stream.read && !has_shrunk;
        match std::mem::replace(&mut self.phase, Phase::Reading(None)) {
            Phase::Reading(Some(mut spill)) => {
                let OnePass { held, degrees, .. } = std::mem::take(stream);
                spill.append(&held)?;
                drop(held);
                self.context.setup.stream.sizes.edges = Some(spill.len());
                self.phase = Phase::Refining(Box::new(Bounded::new(
                    spill,
                    degrees,
                    window,
                    ledger,
                    &self.context,
                )?));
            }
            Phase::Reading(None) if stream.held.is_empty() => return Ok(false),
            Phase::Reading(None) if is_whole_graph => {
                self.max_held = self.max_held.max(stream.held.len());
                let edges = std::mem::take(&mut stream.held);
                // A live stream goes on after this, and needs the degrees again.
                let degrees = if self.may_spill {
                    std::mem::take(&mut stream.degrees)
                } else {
                    stream.degrees.clone()
                };
                let size =
                    GraphSize { edges: edges.len() as u64, vertices: self.limit.vertices as u64 };
                let spare_bytes = self.budget().spare_beside(size);
                self.solved =
                    Solved::new(whole::solve(edges, degrees, None, spare_bytes, &self.context)?);
            }
            Phase::Reading(None) => stream.place(true, ledger, &self.context),
            Phase::Refining(mut bounded) => {
                let Some(window) = bounded.next(ledger, &self.context)? else {
                    return Ok(false);
                };
                self.max_held = self.max_held.max(bounded.most_held());
                self.solved = Solved::new(window);
                self.phase = Phase::Refining(bounded);
            }
        }
        Ok(true)
    }
}

//! `lookahead`: solves as much of the graph at once as its window allows.
//!
//! `docs/lookahead.md` explains the method. A window is placed by [`solve`]; this file gathers the
//! stream and picks the way to cut it into windows: [`whole`], [`bounded`] or [`one_pass`].

mod bounded;
mod budget;
mod effort;
mod greedy;
mod multilevel;
mod one_pass;
mod refine;
mod solve;
mod targets;
#[cfg(test)]
mod tests;
mod whole;
mod window;

use std::sync::Arc;

use bounded::Bounded;
use budget::Budget;
use effort::Effort;
use one_pass::OnePass;
use streamcut_graph::read::Demand;
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Edge, Error, Part, Result, Vertex};

use super::with_ahead;
use crate::in_memory::MAX_EDGES;
use crate::method::Plan;
use crate::window::WindowSize;
use crate::{Kind, Ledger, Method, Partitioner, Setup, Stored};

pub(super) const METHOD: Method = Method {
    name: "lookahead",
    kind: Kind::Buffered,
    about: "solves as much of the graph at once as its window allows",
    parameters: &[
        Parameter::new(
            "window",
            "",
            "the edges held: a number or a share; from --memory unless given",
        ),
        Parameter::new("effort", "default", "low, default or high: time for quality"),
        Parameter::new("passes", "auto", "1, many, or auto for many if the input is a file"),
    ],
    plan,
};

fn plan(settings: &Settings) -> Result<Plan> {
    let window: Option<WindowSize> = settings.optional("window", Settings::get)?;
    let efforts = [("low", Effort::Low), ("default", Effort::Default), ("high", Effort::High)];
    let effort = settings.choice("effort", &efforts)?;
    let may_spill =
        settings.choice("passes", &[("auto", None), ("1", Some(false)), ("many", Some(true))])?;
    let demand = match window {
        Some(WindowSize::Percent(_)) => Demand::Edges,
        _ if may_spill == Some(false) => Demand::EdgesIfKnowable,
        _ => Demand::Nothing,
    };
    let plan = Plan::new(demand, move |setup| {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(setup.threads).build();
        let threads =
            threads.map_err(|cause| Error::failed(format!("starting threads: {cause}")))?;
        Ok(Lookahead {
            context: Context { setup: setup.clone(), effort, threads: Arc::new(threads) },
            asked: window
                .or(setup.preferred_window.map(WindowSize::Edges))
                .map(|window| window.edges(setup).min(MAX_EDGES as u64) as usize),
            may_spill: may_spill.unwrap_or(setup.is_repeatable) && !setup.is_live,
            stream: OnePass::default(),
            limit: Limit::default(),
            phase: Phase::Reading(None),
            solved: Default::default(),
            max_held: 0,
            passes: 0,
        })
    })?;
    let plan = plan.needing_true_loads();
    // With deletions there is no total to take a share of.
    Ok(if demand == Demand::Edges { plan } else { plan.serving_deletions() })
}

struct Context {
    setup: Setup,
    effort: Effort,
    threads: Arc<rayon::ThreadPool>,
}

/// The window, as it stands for the vertices so far.
#[derive(Default, serde::Serialize, serde::Deserialize)]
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
    /// The window is too small to sort through, so the edges on disk are taken in one pass.
    Replaying(Spill<Edge>, u64),
}

struct Lookahead {
    context: Context,
    asked: Option<usize>,
    may_spill: bool,
    stream: OnePass,
    limit: Limit,
    phase: Phase,
    /// Edges with their parts, and how many have been handed on.
    solved: (Vec<Edge>, Vec<Part>, usize),
    max_held: usize,
    passes: u32,
}

impl Partitioner for Lookahead {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.stream.degrees.grow(ledger.vertices());
        for (edge, ahead) in with_ahead(edges) {
            if edge.src.max(edge.dst).index() >= self.limit.vertices {
                self.make_way_for(edge.src.max(edge.dst));
            }
            self.stream.degrees.prefetch(ahead);
            match self.limit.edges {
                Some(window) if self.may_spill => self.keep(edge, window)?,
                Some(window) => {
                    ledger.prefetch(ahead);
                    self.max_held = self
                        .max_held
                        .max(self.stream.held.len() + 1)
                        .min(window.max(self.max_held));
                    self.stream.take(edge, window, ledger, &self.context);
                }
                // A file is read to its end, to say what budget would do.
                None if self.may_spill => self.stream.held = Vec::new(),
                None => return Err(self.budget().too_small(false)),
            }
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        Arc::clone(&self.context.threads).install(|| self.place_held(ledger))
    }

    fn forget(&mut self, edge: Edge) {
        self.stream.degrees.remove(edge);
        self.stream.read -= 1;
    }

    fn max_held(&self) -> u64 {
        self.max_held as u64
    }

    fn own_passes(&self) -> u32 {
        self.passes
    }

    fn state(&mut self) -> Option<Vec<&mut dyn Stored>> {
        (!self.may_spill).then_some(vec![&mut self.stream, &mut self.limit, &mut self.max_held])
    }
}

impl Lookahead {
    fn budget(&self) -> Budget {
        Budget::new(&self.context.setup, self.limit.vertices, self.limit.id_bytes)
    }

    /// Sizes the window anew. It goes by the vertex numbers alone, so batches cannot change it.
    #[cold]
    fn make_way_for(&mut self, vertex: Vertex) {
        let (limit, names) = (&mut self.limit, self.context.setup.names.read());
        let fresh = limit.named..names.len().min(vertex.index() + 1);
        limit.id_bytes += names.footprint(fresh.clone());
        limit.named = limit.named.max(fresh.end);
        limit.vertices = vertex.index() + 1 + vertex.index() / 64;
        drop(names);
        let allowed = self.budget().window();
        self.limit.edges = match self.asked {
            Some(asked) if !self.context.setup.is_memory_stated => Some(asked),
            asked => allowed.map(|allowed| allowed.min(asked.unwrap_or(allowed))),
        };
    }

    /// Holds an edge, in memory while the window has room and from then on on disk.
    #[inline]
    fn keep(&mut self, edge: Edge, window: usize) -> Result<()> {
        let Phase::Reading(spill) = &mut self.phase else { unreachable!("a file ends only once") };
        let held = &mut self.stream.held;
        if held.len() >= if spill.is_some() { window.min(BATCH_EDGES) } else { window } {
            self.max_held = self.max_held.max(held.len());
            let mut file = spill.take().map_or_else(|| self.context.setup.scratch.spill(), Ok)?;
            file.append(&std::mem::take(held))?;
            *spill = Some(file);
        }
        held.push(edge);
        self.stream.degrees.add(edge);
        self.stream.read += 1;
        Ok(())
    }

    fn place_held(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let (edges, parts, done) = &mut self.solved;
        if *done < edges.len() {
            let next = *done..edges.len().min(*done + BATCH_EDGES);
            *done = next.end;
            ledger.place_all(&edges[next.clone()], &parts[next]);
            return Ok(true);
        }
        self.solved = Default::default();
        // The window is first sized when an edge comes.
        if self.limit.vertices == 0 {
            return Ok(false);
        }
        let window = self.limit.edges.ok_or_else(|| self.budget().too_small(true))?;
        let stream = &mut self.stream;
        match std::mem::replace(&mut self.phase, Phase::Reading(None)) {
            Phase::Reading(Some(spill)) => self.start_from_disk(spill, window)?,
            Phase::Reading(None) if stream.held.is_empty() => return Ok(false),
            Phase::Reading(None) if stream.held.len() as u64 == stream.read => {
                self.max_held = self.max_held.max(stream.held.len());
                let whole =
                    window::Window::whole(std::mem::take(&mut stream.held), ledger.vertices());
                let parts = whole::solve(&whole, &stream.degrees, &self.context)?;
                self.solved = (whole.into_edges(), parts, 0);
            }
            Phase::Reading(None) => stream.place(true, ledger, &self.context),
            Phase::Refining(mut bounded) => {
                let Some((edges, parts)) = bounded.next(ledger, &self.context)? else {
                    return Ok(false);
                };
                (self.solved, self.phase) = ((edges, parts, 0), Phase::Refining(bounded));
            }
            Phase::Replaying(spill, start) => {
                let mut edges = Vec::new();
                spill.read(start, BATCH_EDGES, &mut edges)?;
                self.push(&edges, ledger)?;
                if !edges.is_empty() {
                    self.phase = Phase::Replaying(spill, start + edges.len() as u64);
                }
            }
        }
        Ok(true)
    }

    fn start_from_disk(&mut self, mut spill: Spill<Edge>, window: usize) -> Result<()> {
        let stream = std::mem::take(&mut self.stream);
        spill.append(&stream.held)?;
        self.context.setup.sizes.edges = Some(spill.len());
        self.phase = if bounded::is_feasible(spill.len(), window) {
            self.passes = Bounded::PASSES;
            Phase::Refining(Box::new(Bounded::new(spill, stream.degrees, window, &self.context)?))
        } else {
            (self.passes, self.may_spill) = (1, false);
            Phase::Replaying(spill, 0)
        };
        Ok(())
    }
}

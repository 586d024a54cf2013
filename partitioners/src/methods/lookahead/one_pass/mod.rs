//! The stream can be read only once.
//!
//! An edge whose ends share a part goes there at once, and the others wait. When the window is
//! full it is solved, and the edges that the future is least likely to tell more about are placed.

mod greedy;
mod release;

pub(super) use greedy::greedy;
use release::Planned;
use streamcut_graph::random::{mix, scale};
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result, State, Stored};

use super::context::Context;
use super::effort::Effort;
use super::refine::Evenness;
use super::solve::Task;
use super::subgraph::Numbering;
use super::targets::Targets;
use crate::Ledger;
use crate::methods::common::with_ahead;
use crate::methods::hdrf::Rule;
use crate::state::Degrees;

/// A window with more edges a vertex than this is *dense*. It says so much about its vertices that most of it
/// can be placed, and the greedy start has no chance against expansion.
const DENSE_EDGES_A_VERTEX: usize = 4;

#[derive(Default)]
pub(super) struct OnePass {
    pub held: Vec<Edge>,
    pub degrees: Degrees,
    /// The edges so far, held or placed.
    pub read: u64,
    /// The vertices so far. The ledger's count runs ahead, by how much depends on the batches.
    vertices: usize,
    pub most_held: usize,
    numbering: Numbering,
    /// For the edges that a window says nothing about. It only caches, so checkpoints leave it out.
    hdrf: Rule,
}

impl OnePass {
    /// Takes an edge, and makes room if that fills the `window`.
    #[inline(always)]
    pub fn take(&mut self, edge: Edge, window: usize, ledger: &mut Ledger, context: &Context) {
        self.degrees.add(edge);
        self.read += 1;
        self.vertices = self.vertices.max(edge.src.max(edge.dst).index() + 1);
        if !is_worth_solving(window, ledger.parts()) && self.held.is_empty() {
            return self.hdrf.place(edge, self.degrees.of(edge), ledger);
        }
        self.place_or_hold(edge, ledger);
        if self.held.len() >= window.max(1) {
            context.threads.install(|| self.place(false, ledger, context));
        }
    }

    /// Takes back the count of an edge that has been deleted.
    pub fn forget(&mut self, edge: Edge) {
        self.degrees.remove(edge);
        self.read -= 1;
        self.hdrf.loads_fell();
    }

    /// A bound on the vertices that have had an edge.
    pub fn vertices_at_most(&self) -> u64 {
        self.vertices as u64
    }

    /// Solves the window, and places `all` of it or else at least half.
    pub fn place(&mut self, all: bool, ledger: &mut Ledger, context: &Context) {
        let (setup, count) = (&context.setup, self.held.len());
        if !is_worth_solving(count, setup.parts) {
            for edge in self.held.drain(..) {
                self.hdrf.place(edge, self.degrees.of(edge), ledger);
            }
            return;
        }
        let (shares, room) = self.plan(ledger, context);
        let held = std::mem::take(&mut self.held);
        let window = self.numbering.window(held, ledger.vertices(), setup.parts, |v, pinned| {
            pinned.extend(ledger.replicas(v).iter())
        });
        let members: Vec<_> = Part::all(setup.parts).map(|part| ledger.members(part)).collect();
        let task = Task {
            window: &window,
            shares: &shares,
            room: &room,
            evenness: if context.evens_vertices {
                Evenness::Required(&members)
            } else {
                Evenness::Ignored
            },
            effort: context.effort,
            seed: setup.seed ^ self.read,
        };
        let is_dense = count > DENSE_EDGES_A_VERTEX * window.vertices();
        let mut best = if is_dense && context.effort != Effort::High {
            task.expand()
        } else {
            let (expanded, followed) = rayon::join(
                || task.tried(task.expand()),
                || task.tried(task.follow(greedy(&window, &room))),
            );
            task.better(expanded, followed)
        };
        task.refine(&mut best, context.effort.rounds() / 2);
        let planned = release::plan(&window, &best.placement, &self.degrees);
        drop((window, best));
        let kept = match (all, is_dense) {
            (true, _) => 0,
            (false, true) => count / 7,
            (false, false) => count / 2,
        };
        self.release(planned, count - kept, ledger);
    }

    /// Places the `count` most urgent of the `planned` edges, and holds the others again.
    fn release(&mut self, planned: Vec<Planned>, count: usize, ledger: &mut Ledger) {
        let threshold = release::threshold(&planned, count);
        // Where few edges are alone, their neighbours have been placed to suit them.
        let is_scattered = 2 * planned.iter().filter(|one| one.is_alone).count() > planned.len();
        let (mut alone, mut kept) = (Vec::new(), Vec::with_capacity(planned.len() - count));
        let (mut edges, mut parts) = (Vec::new(), Vec::new());
        for (first, run) in (0..).step_by(BATCH_EDGES).zip(planned.chunks(BATCH_EDGES)) {
            for (position, one) in (first..).zip(run) {
                if one.urgency(position) < threshold {
                    kept.push(one.edge);
                } else if one.is_alone && is_scattered {
                    alone.push(one.edge);
                } else {
                    edges.push(one.edge);
                    parts.push(one.part);
                }
            }
            ledger.place_all(&edges, &parts);
            edges.clear();
            parts.clear();
        }
        drop(planned);
        for (edge, ahead) in with_ahead(&alone) {
            ledger.prefetch(ahead);
            self.degrees.prefetch(ahead);
            self.hdrf.place(edge, self.degrees.of(edge), ledger);
        }
        // What has just been placed may have given some of the others a part for both their ends.
        for (edge, ahead) in with_ahead(&kept) {
            ledger.prefetch(ahead);
            self.place_or_hold(edge, ledger);
        }
    }

    /// Places `edge` if its ends share a part.
    #[inline(always)]
    fn place_or_hold(&mut self, edge: Edge, ledger: &mut Ledger) {
        let may_share = ledger.masks().is_none() || ledger.seems_shared(edge);
        let common = if may_share { ledger.lightest_common(edge) } else { None };
        match common {
            Some(part) => ledger.place_in_common(edge, part),
            None => {
                self.held.push(edge);
                self.most_held = self.most_held.max(self.held.len());
            }
        }
    }

    /// Each part's share of the window, and its room. Parts grow abreast, since a full one would
    /// have to let every later edge of its vertices go elsewhere.
    fn plan(&self, ledger: &Ledger, context: &Context) -> (Vec<(Part, u64)>, Vec<u64>) {
        let (setup, parts) = (&context.setup, Part::all(ledger.parts()));
        let [now, end] = [self.read, setup.stream.sizes.edges.unwrap_or(self.read)]
            .map(|edges| Targets::new(setup, edges, self.vertices));
        let room = parts.clone().map(|part| {
            let (now, end) = (now.caps[part.index()], end.caps[part.index()]);
            (now + end.saturating_sub(now) / 32).min(ledger.cap()).saturating_sub(ledger.load(part))
        });
        let mut shares: Vec<_> = parts
            .map(|part| (part, now.shares[part.index()].saturating_sub(ledger.load(part))))
            .collect();
        // The part that grows first gets the best of the window, so each takes its turn.
        shares.rotate_left(scale(mix(self.read), setup.parts));
        (shares, room.collect())
    }
}

/// A solve costs at least k, which a few `edges` do not repay.
fn is_worth_solving(edges: usize, parts: usize) -> bool {
    edges >= 16.max(parts / 8)
}

impl Stored for OnePass {
    fn save(&self) -> State {
        State::new(1)
            .with_array("held", &self.held)
            .with_piece("degrees", self.degrees.save())
            .with("read", self.read)
            .with("vertices", self.vertices)
            .with("most held", self.most_held)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.held = saved.array("held")?;
        self.read = saved.get("read")?;
        self.vertices = saved.get("vertices")?;
        self.most_held = saved.get("most held")?;
        self.degrees.restore(saved.piece("degrees")?)
    }
}

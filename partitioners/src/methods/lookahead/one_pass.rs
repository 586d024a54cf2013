//! The stream can be read only once.
//!
//! An edge whose ends share a part goes there at once, and the others wait. When the window is
//! full it is solved, and the half that the future is least likely to tell more about is placed.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Edge, Part, Result, State, Stored};

use super::context::Context;
use super::greedy::greedy;
use super::solve::Task;
use super::subgraph::{Numbering, Subgraph};
use super::targets::Targets;
use crate::Ledger;
use crate::state::Degrees;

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
}

impl OnePass {
    /// Takes an edge, and makes room if that fills the `window`.
    #[inline]
    pub fn take(&mut self, edge: Edge, window: usize, ledger: &mut Ledger, context: &Context) {
        self.degrees.add(edge);
        self.read += 1;
        self.vertices = self.vertices.max(edge.src.max(edge.dst).index() + 1);
        match ledger.lightest_common(edge) {
            Some(part) => ledger.place_in_common(edge, part),
            None => {
                self.held.push(edge);
                self.most_held = self.most_held.max(self.held.len());
            }
        }
        if self.held.len() >= window.max(1) {
            context.threads.install(|| self.place(false, ledger, context));
        }
    }

    /// Solves the window, and places all of it or else half.
    pub fn place(&mut self, all: bool, ledger: &mut Ledger, context: &Context) {
        let (setup, count) = (&context.setup, self.held.len());
        // A solve costs at least k, which a few edges do not repay.
        if count < 16.max(setup.parts / 8) {
            for edge in self.held.drain(..) {
                let part = ledger.cheapest(edge);
                ledger.place(edge, part);
            }
            return;
        }
        let (shares, room) = self.plan(ledger, context);
        let held = std::mem::take(&mut self.held);
        let window = self
            .numbering
            .window(held, ledger.vertices(), |v, pinned| pinned.extend(ledger.replicas(v).iter()));
        let task = Task {
            window: &window,
            shares: &shares,
            room: &room,
            effort: context.effort,
            seed: setup.seed ^ self.read,
        };
        let best = task.better(task.expand(), || task.follow(&greedy(&window, &room)));
        let (parts, _) = task.finish(best, context.effort.rounds());
        let is_free = without_copies(&window, &parts);
        self.held = window.into_edges();

        // Edges that cost nothing go first, then those between hubs, and then the oldest.
        let urgency = |(index, &edge): (usize, &Edge)| {
            let [src, dst] = self.degrees.of(edge);
            u64::from(is_free[index]) << 63 | u64::from(src.min(dst)) << 31 | (count - index) as u64
        };
        let keys: Vec<_> = self.held.iter().enumerate().map(urgency).collect();
        let threshold = if all { 0 } else { *keys.clone().select_nth_unstable(count / 2).1 };
        let mut keys_and_parts = keys.into_iter().zip(parts);
        self.held.retain(|&edge| match keys_and_parts.next() {
            Some((key, part)) if key >= threshold => {
                ledger.place(edge, part);
                false
            }
            _ => true,
        });
        // What has just been placed may have given some of the others a part for both their ends.
        self.held.retain(|&edge| match ledger.lightest_common(edge) {
            Some(part) => {
                ledger.place_in_common(edge, part);
                false
            }
            None => true,
        });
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

/// For each edge, whether both its ends are at home in its part: pinned there, or new and mostly there.
fn without_copies(window: &Subgraph, parts: &[Part]) -> Vec<bool> {
    let placed = || window.edges.iter().zip(parts);
    // A majority vote in one pass.
    let mut votes = vec![(Part(0), 0u32); window.vertices()];
    for (end, &part) in placed().flat_map(|(edge, part)| edge.ends().map(|end| (end, part))) {
        let (leader, lead) = votes[end.index()];
        votes[end.index()] =
            if leader == part || lead == 0 { (part, lead + 1) } else { (leader, lead - 1) };
    }
    let is_home = |end, part| match window.pinned(end) {
        [] => votes[end.index()].0 == part,
        pinned => pinned.binary_search(&part).is_ok(),
    };
    placed().map(|(edge, &part)| is_home(edge.src, part) && is_home(edge.dst, part)).collect()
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

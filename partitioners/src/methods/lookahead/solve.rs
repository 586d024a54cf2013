//! Places one window: tries a few starts, and refines the best.

use streamcut_graph::Part;

use super::effort::Effort;
use super::refine::{Schedule, refine};
use super::subgraph::Subgraph;
use crate::expansion::{Expansion, Graph, Priority, Quota, UNPLACED};

/// What a window may use.
pub(super) struct Task<'a> {
    pub window: &'a Subgraph,
    /// The parts to grow, in order, each with its share of the window.
    pub shares: &'a [(Part, u64)],
    /// The edges that each of the k parts can still take; together at least the window's.
    pub room: &'a [u64],
    pub effort: Effort,
    pub seed: u64,
}

/// A placement of the window.
pub(super) struct Attempt {
    /// Replicas that this attempt adds to the pinned ones; `None` until it is refined.
    replicas: Option<u64>,
    graph: Option<Graph>,
    parts: Vec<Part>,
    room: Vec<u64>,
}

impl Attempt {
    /// Frees the graph, so that another attempt has the memory.
    pub fn shelve(&mut self, window: &Subgraph) {
        if let Some(graph) = self.graph.take() {
            self.parts = graph.parts(&window.edges);
        }
    }

    fn refine(&mut self, task: &Task, rounds: u32) {
        let graph = self
            .graph
            .get_or_insert_with(|| task.window.graph_with(&std::mem::take(&mut self.parts)));
        self.replicas = Some(refine(
            graph,
            task.window,
            &mut self.room,
            Schedule { rounds, seed: task.seed ^ u64::from(rounds) },
        ));
    }

    /// The replicas after a short refinement, by which starts are compared.
    pub fn trial(&mut self, task: &Task) -> u64 {
        if self.replicas.is_none() {
            self.refine(task, task.effort.trial_rounds());
        }
        self.replicas.unwrap_or_default()
    }
}

impl Task<'_> {
    /// The best of the expansions that the effort allows.
    pub fn expand(&self) -> Attempt {
        let (first, others) = self.effort.priorities().split_first().expect("there is a priority");
        others.iter().fold(self.start(None, *first), |best, &other| {
            self.better(best, || self.start(None, other))
        })
    }

    /// The attempt that puts each edge in its one of `parts`, as far as there is room.
    pub fn follow(&self, parts: &[Part]) -> Attempt {
        self.start(Some(parts), Priority::FEWEST_OUTSIDE)
    }

    pub fn better(&self, mut best: Attempt, rival: impl FnOnce() -> Attempt) -> Attempt {
        let to_beat = best.trial(self);
        best.shelve(self.window);
        let mut rival = rival();
        if rival.trial(self) < to_beat { rival } else { best }
    }

    /// Refines for so many `rounds`, and gives each edge's part and the room that is left.
    pub fn finish(&self, mut best: Attempt, rounds: u32) -> (Vec<Part>, Vec<u64>) {
        if rounds > 0 {
            best.refine(self, rounds);
        }
        best.shelve(self.window);
        (best.parts, best.room)
    }

    fn start(&self, wishes: Option<&[Part]>, priority: Priority) -> Attempt {
        let Self { window, .. } = *self;
        let (mut room, mut left) = (self.room.to_vec(), window.edges.len() as u64);
        let mut graph = Graph::with_parts(&window.edges, window.vertices(), |index| {
            let part = wishes.map(|parts| parts[index]).filter(|part| room[part.index()] > 0);
            let part =
                part.or_else(|| window.has_pinned().then(|| window.common_part(index, &room))?);
            part.map_or(UNPLACED, |part| {
                room[part.index()] -= 1;
                left -= 1;
                part.0.into()
            })
        });
        if left > 0 {
            self.grow(&mut graph, priority, &mut room, left);
        }
        Attempt { replicas: None, graph: Some(graph), parts: Vec::new(), room }
    }

    /// Places the `left` unplaced edges: by the shares, and then wherever there is room.
    fn grow(&self, graph: &mut Graph, priority: Priority, room: &mut [u64], mut left: u64) {
        let pinned = self.window.pinned_by_part(room.len());
        let mut expansion = Expansion::new(graph, priority, self.seed);
        let taken = |part: Part, room: &[u64]| self.room[part.index()] - room[part.index()];
        let shares = self
            .shares
            .iter()
            .map(|&(part, share)| (part, share.saturating_sub(taken(part, room))));
        let shares: Vec<_> = shares.collect();
        let mut planned: u64 = shares.iter().map(|share| share.1).sum();
        let mut roomiest: Vec<_> = Part::all(room.len()).collect();
        roomiest.sort_by_key(|part| std::cmp::Reverse(room[part.index()]));
        for (part, share) in
            shares.into_iter().chain(roomiest.into_iter().map(|part| (part, u64::MAX)))
        {
            let fair = (u128::from(share) * u128::from(left))
                .div_ceil(planned.max(1).into())
                .min(left.into()) as u64;
            planned = planned.saturating_sub(share);
            let (wanted, most) = (fair.min(room[part.index()]), room[part.index()]);
            let grown = match wanted {
                0 => 0,
                _ if wanted == left => {
                    expansion.finish(part);
                    left
                }
                _ => expansion.grow(
                    part,
                    Quota { wanted, most, machines: None },
                    &pinned[part.index()],
                ),
            };
            room[part.index()] -= grown;
            left -= grown;
        }
        assert_eq!(left, 0, "the parts have room for the window");
    }
}

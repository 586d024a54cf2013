//! Looks for moves that take a vertex out of a part. It changes nothing, so threads can share the work.
//!
//! An edge may be in any part that has both its ends. It *depends* on a part if that is the only one.
//! So the neighbours' sets of parts are all that is needed to judge these moves:
//!
//! - A vertex *drops* a part that none of its edges depends on. That saves a replica.
//! - It *swaps* a part for a new one that has all the neighbours who depend on the first. That saves
//!   nothing, unless the new part can stand in for another one too.
//! - It *passes* a replica on to the one neighbour who depends on it, by copying that neighbour to
//!   another of its own parts. That saves nothing either.
//!
//! The moves that save nothing are what uncovers the next gain.

use std::ops::Range;

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Part, Vertex, prefetch, with_best_instructions};

use super::super::mask::Mask;
use super::state::{Holders, State};

/// How many edges ahead a neighbour's parts are prefetched.
const AHEAD: usize = 48;
/// A part is *thin* for a vertex if at most so many of its edges depend on it.
const THIN: u32 = 8;
/// The most moves of one vertex in one visit.
const MOST_MOVES: u32 = 8;
/// The rounds for which a vertex that is far from having a move is passed over.
const NAP: u8 = 2;

/// The moves that one thread has found for a run of vertices.
pub(super) struct Proposals<M> {
    pub departures: Vec<Departure<M>>,
    pub edges: Vec<LeavingEdge<M>>,
    /// The vertices whose thin parts have changed.
    pub thin: Vec<(Vertex, M)>,
    /// About how many edges it has looked at.
    pub work: u64,
}

/// A vertex that would leave some parts.
pub(super) struct Departure<M> {
    pub vertex: Vertex,
    pub leaves: M,
    /// The parts that it would be in afterwards.
    pub homes: M,
    /// Where its edges in the parts that it leaves are listed.
    pub edges: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct LeavingEdge<M> {
    pub slot: u32,
    pub neighbour: Vertex,
    /// The parts that the neighbour may be copied to for it.
    pub granted: M,
}

/// What all the vertices of one block are judged by.
#[derive(Clone, Copy)]
pub(super) struct Rules<M> {
    pub seed: u64,
    /// The parts that may gain a replica.
    pub welcoming: M,
    /// The parts that have room for moves that save nothing.
    pub spacious: M,
    /// The parts that have too many vertices, so that any replica is better elsewhere.
    pub crowded: M,
    /// Whether a replica may be passed on to a neighbour with fewer edges.
    pub passes_down: bool,
}

/// The edges of a vertex that depend on one part.
#[derive(Clone, Copy)]
struct Dependents<M> {
    count: u32,
    /// The position of one of them among the vertex's edges.
    last: u32,
    /// The parts that all their other ends are in.
    shared: M,
    /// The parts that are thin for any of their other ends.
    thin: M,
}

enum Move {
    Drop,
    Swap(Part),
    Pass(Part),
}

pub(super) struct Proposer<'a, M> {
    state: &'a State<'a, M>,
    rules: Rules<M>,
    proposals: Proposals<M>,
    /// The other end of each edge of the vertex that is being visited: owned edges first.
    neighbours: Vec<Holders<M>>,
    /// Room for positions among those.
    picked: Vec<u32>,
    dependents: Vec<Dependents<M>>,
    /// The neighbours, by position, that replicas have been passed on to.
    grants: Vec<(u32, Part)>,
}

impl<M: Mask> Dependents<M> {
    const NONE: Self = Self { count: 0, last: 0, shared: M::ALL, thin: M::NONE };
}

impl<'a, M: Mask> Proposer<'a, M> {
    pub fn new(state: &'a State<'a, M>, rules: Rules<M>) -> Self {
        Self {
            state,
            rules,
            proposals: Proposals {
                departures: Vec::new(),
                edges: Vec::new(),
                thin: Vec::new(),
                work: 0,
            },
            neighbours: Vec::new(),
            picked: Vec::new(),
            dependents: vec![Dependents::NONE; state.room.len()],
            grants: Vec::new(),
        }
    }

    /// Visits the vertices from `first` on. Each has one of `naps`: the rounds to pass over it,
    /// because it was far from having a move.
    pub fn propose(mut self, first: usize, naps: &mut [u8]) -> Proposals<M> {
        with_best_instructions(
            #[inline(always)]
            || self.visit_all(first, naps),
        );
        self.proposals
    }

    #[inline(always)]
    fn visit_all(&mut self, first: usize, naps: &mut [u8]) {
        for (vertex, nap) in (first as u32..).map(Vertex).zip(naps.iter_mut()) {
            if *nap > 0 {
                *nap -= 1;
            } else if !self.may_move(vertex) || !self.visit(vertex) {
                *nap = NAP;
            }
        }
        self.proposals.work += naps.len() as u64;
    }

    /// A quick test that turns down most vertices that are in one part, after a few of their edges.
    #[inline(always)]
    fn may_move(&self, vertex: Vertex) -> bool {
        let (state, own) = (self.state, self.state.parts_of(vertex));
        if state.is_leaf(vertex) || own == state.pinned(vertex) {
            return false;
        }
        if own.has_several() {
            return true;
        }
        let mut elsewhere = self.rules.welcoming & !own;
        let owned = state.graph.owned(vertex).map(|(_, target)| target);
        let mut neighbours =
            owned.chain(state.graph.incoming(vertex).iter().map(|edge| edge.owner()));
        if let Some(later) = state.graph.targets().get(state.graph.slots(vertex).start + AHEAD) {
            prefetch(&state.holders, later.index());
        }
        neighbours.all(|neighbour| {
            elsewhere &= if neighbour == vertex { M::ALL } else { state.parts_of(neighbour) };
            !elsewhere.is_empty()
        })
    }

    /// Proposes the moves of `vertex`, one after another. Says whether it is worth a visit next time.
    #[inline(always)]
    fn visit(&mut self, vertex: Vertex) -> bool {
        let state = self.state;
        self.gather_neighbours(vertex);
        self.grants.clear();
        self.proposals.work += 4 + self.neighbours.len() as u64;
        let own = state.parts_of(vertex);
        let (mut homes, mut movable) = (own, own & !state.pinned(vertex));
        let mut draw = mix(self.rules.seed ^ u64::from(vertex.0));
        let mut is_promising = false;
        for _ in 0..MOST_MOVES {
            self.find_dependents(homes);
            let Some((part, chosen)) = self.choose(vertex, own, homes, movable, draw) else {
                break;
            };
            is_promising = true;
            homes &= !M::of(part);
            movable &= !M::of(part);
            match chosen {
                Move::Drop => {}
                Move::Swap(to) => homes |= M::of(to),
                Move::Pass(to) => {
                    let position = self.dependents[part.index()].last;
                    self.neighbours[position as usize].all |= M::of(to);
                    self.grants.push((position, to));
                    movable &= !M::of(to);
                }
            }
            if movable.is_empty() {
                break;
            }
            draw = mix(draw);
        }

        let is_thin = |part: &Part| self.dependents[part.index()].count <= THIN;
        let thin =
            if homes.has_several() { M::of_all(movable.iter().filter(is_thin)) } else { M::NONE };
        if thin != state.holders[vertex.index()].thin {
            self.proposals.thin.push((vertex, thin));
        }
        if homes != own {
            self.list_departure(vertex, own & !homes, homes);
        }
        let is_near = |part: Part| {
            let dependents = &self.dependents[part.index()];
            dependents.count <= 2 || dependents.shared.meets(self.rules.welcoming & !homes)
        };
        is_promising || movable.iter().any(is_near)
    }

    #[inline(always)]
    fn gather_neighbours(&mut self, vertex: Vertex) {
        let (graph, holders) = (self.state.graph, &self.state.holders[..]);
        // A loop goes wherever its vertex does.
        let holders_of = |neighbour: Vertex| match neighbour == vertex {
            true => Holders { all: M::ALL, thin: M::NONE },
            false => holders[neighbour.index()],
        };
        self.neighbours.clear();
        let targets = graph.targets();
        self.neighbours.extend(graph.slots(vertex).map(|slot| {
            prefetch(holders, targets[(slot + AHEAD).min(targets.len() - 1)].index());
            holders_of(targets[slot])
        }));
        let (incoming, first) = graph.all_incoming_from(vertex);
        self.neighbours.extend((first..first + graph.incoming(vertex).len()).map(|at| {
            prefetch(holders, incoming[(at + AHEAD).min(incoming.len() - 1)].owner().index());
            holders_of(incoming[at].owner())
        }));
        if self.picked.len() <= self.neighbours.len() {
            self.picked.resize(self.neighbours.len() + 1, 0);
        }
    }

    /// Counts the edges that depend on each of `homes`. A full part is no alternative to another.
    #[inline(always)]
    fn find_dependents(&mut self, homes: M) {
        let open_homes = homes & self.state.open;
        let options = |neighbour: &Holders<M>| {
            let open = neighbour.all & open_homes;
            if open.is_empty() { neighbour.all & homes } else { open }
        };
        let mut count = 0;
        for (position, neighbour) in (0..).zip(&self.neighbours) {
            self.picked[count] = position;
            count += usize::from(!(neighbour.all & open_homes).has_several());
        }
        for part in homes.iter() {
            self.dependents[part.index()] = Dependents::NONE;
        }
        for &position in &self.picked[..count] {
            let neighbour = &self.neighbours[position as usize];
            for part in options(neighbour).iter() {
                let dependents = &mut self.dependents[part.index()];
                dependents.count += 1;
                dependents.last = position;
                dependents.shared &= neighbour.all;
                dependents.thin |= neighbour.thin;
            }
        }
    }

    /// The most promising move out of one of the `movable` parts, of a vertex that was in its `own`
    /// parts and would by now be in `homes`.
    #[inline(always)]
    fn choose(
        &self,
        vertex: Vertex,
        own: M,
        homes: M,
        movable: M,
        draw: u64,
    ) -> Option<(Part, Move)> {
        let Rules { welcoming, crowded, spacious, passes_down, .. } = self.rules;
        let new_parts = welcoming & !own & !homes;
        let (mut swappable, mut neutral) = (M::NONE, None);
        for part in movable.iter() {
            let dependents = &self.dependents[part.index()];
            if dependents.count == 0 {
                return Some((part, Move::Drop));
            }
            let stand_ins = dependents.shared & new_parts;
            if stand_ins.meets(swappable) {
                return Some((part, Move::Swap(pick(stand_ins & swappable, draw))));
            }
            swappable |= stand_ins;

            // A neutral move is of most use if it takes an edge from a neighbour's thin part.
            let is_useful = dependents.thin.has(part) || crowded.has(part);
            let coin = (draw >> (part.0 % 32)) & 0xff;
            let stand_ins = stand_ins & spacious;
            let thick = stand_ins & !dependents.thin;
            let others = homes & welcoming & spacious & !M::of(part);
            // A busy neighbour is likelier to need the new replica again, so most passes go up.
            let is_down = dependents.last as usize >= self.state.graph.slots(vertex).len();
            let may_pass = dependents.count == 1 && (!is_down || (passes_down && coin < 0x80));
            let (rank, chosen) = if is_useful && !thick.is_empty() {
                (3, Move::Swap(pick(thick, draw)))
            } else if may_pass && !others.is_empty() {
                (1 + u64::from(is_useful), Move::Pass(pick(others, draw)))
            } else if !stand_ins.is_empty() && crowded.has(part) {
                (0, Move::Swap(pick(stand_ins, draw)))
            } else {
                continue;
            };
            let rank = rank << 8 | coin;
            if neutral.as_ref().is_none_or(|(best, _)| rank > *best) {
                neutral = Some((rank, (part, chosen)));
            }
        }
        neutral.map(|(_, chosen)| chosen)
    }

    /// Lists the edges that `vertex` has in the parts that it `leaves`.
    fn list_departure(&mut self, vertex: Vertex, leaves: M, homes: M) {
        let (graph, placement) = (self.state.graph, &*self.state.placement);
        let (slots, incoming) = (graph.slots(vertex), graph.incoming(vertex));
        let edge_at = |position: u32| match (position as usize).checked_sub(slots.len()) {
            None => {
                (slots.start + position as usize, graph.targets()[slots.start + position as usize])
            }
            Some(at) => (incoming[at].slot(), incoming[at].owner()),
        };
        let mut count = 0;
        for (position, neighbour) in (0..).zip(&self.neighbours) {
            self.picked[count] = position;
            count += usize::from(neighbour.all.meets(leaves));
        }
        let first = self.proposals.edges.len();
        for &position in &self.picked[..count] {
            prefetch(placement, edge_at(position).0);
        }
        for &position in &self.picked[..count] {
            let (slot, neighbour) = edge_at(position);
            let is_loop_again = neighbour == vertex && position as usize >= slots.len();
            if leaves.has(placement[slot]) && !is_loop_again {
                let grants = self.grants.iter().filter(|grant| grant.0 == position);
                let granted = M::of_all(grants.map(|grant| grant.1));
                self.proposals.edges.push(LeavingEdge { slot: slot as u32, neighbour, granted });
            }
        }
        let edges = first..self.proposals.edges.len();
        self.proposals.departures.push(Departure { vertex, leaves, homes, edges });
    }
}

/// One of `parts`, which is not empty, by a random `draw`.
#[inline(always)]
fn pick<M: Mask>(parts: M, draw: u64) -> Part {
    let count = parts.iter().count();
    parts.iter().nth(scale(draw, count)).unwrap_or_default()
}

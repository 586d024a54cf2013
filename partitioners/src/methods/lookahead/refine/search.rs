//! Rounds of moves over all the vertices.
//!
//! Threads look for moves in a block of vertices at once, on the same state, and one thread then checks
//! and makes them in order. So the result does not depend on the number of threads.

use rayon::prelude::*;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::random::mix;
use streamcut_graph::{Part, Vertex, prefetch};

use super::super::mask::Mask;
use super::evenness::Evenness;
use super::level_out::{make_room, spread_leaves};
use super::propose::{Departure, LeavingEdge, Proposals, Proposer, Rules};
use super::state::State;

/// About the edges that one thread looks at in one go, and the most such pieces in a block.
const PIECE_EDGES: usize = 4096;
const MOST_PIECES: usize = 64;
/// Moves in one block cannot build on each other, so even a small graph has about this many blocks.
const FEWEST_BLOCKS: usize = 16;

/// A replica saved counts for more in a graph that has more than so many edges for each extra one.
const EDGES_AN_EXTRA_REPLICA: u64 = 2;

/// Looking at so many edges takes too little time to be worth saving.
const FREE_WORK: u64 = 16_000_000;
/// If the parts should be even, it also goes on while the largest shrinks by more than one over this.
/// That is what takes longest on a large graph, where packing has left little to gain, so its work is limited.
const SHRINKING: u64 = 64;
const EVENING_WORK: u64 = 48_000_000;
/// A part needs one over this of the mean room to take moves that save nothing. The rest is kept for those that do.
const RESERVE: u64 = 10;

/// How long to refine, and to what end.
#[derive(Clone, Copy)]
pub(crate) struct Schedule<'a> {
    pub most_rounds: u32,
    /// It goes on while a round saves a replica for every so many edges that it looks at. Where there are few
    /// extra replicas, one counts for more.
    pub patience: u64,
    pub evenness: Evenness<'a>,
    pub seed: u64,
}

pub(super) struct Search<'a, M> {
    state: State<'a, M>,
    schedule: Schedule<'a>,
    naps: Vec<u8>,
    /// For each vertex of the present block, the parts that edges of its have been moved to.
    entered: Vec<M>,
    first_of_block: usize,
    /// The size above which a part is crowded, for the present block.
    limit: u64,

    /// Room for the part that each edge of a departure goes to.
    destinations: Vec<(LeavingEdge<M>, Part)>,
}

impl<'a, M: Mask> Search<'a, M> {
    /// Improves `state`, and gives the replicas that the window then adds to each part.
    pub fn run(state: State<'a, M>, schedule: Schedule<'a>) -> Vec<u64> {
        let graph = state.graph;
        let unpinned = graph.all_vertices().filter(|&vertex| state.pinned(vertex).is_empty());
        let unavoidable = unpinned.count() as u64;
        let mut search = Self {
            state,
            schedule,
            naps: vec![0; graph.first_hub()],
            entered: Vec::new(),
            first_of_block: 0,
            limit: u64::MAX,
            destinations: Vec::new(),
        };
        let (mut replicas_before, mut largest_before) = (search.state.replicas(), search.largest());
        let (mut work_before, mut work) = (0, 0);
        for round in 0..schedule.most_rounds {
            work += search.play_round(round);
            // Neutral moves pay only in the round after, so two rounds are judged together. The first
            // is also judged alone, and leniently.
            let leniency = match round {
                0 => 16,
                _ if round % 2 == 1 => 1,
                _ => continue,
            };
            let replicas = search.state.replicas();
            let edges_a_copy = graph.edges() as u64 / replicas.saturating_sub(unavoidable).max(1);
            let worth =
                (edges_a_copy / EDGES_AN_EXTRA_REPLICA).max(1) * schedule.patience * leniency;
            let has_paid =
                replicas_before.saturating_sub(replicas).saturating_mul(worth) > work - work_before;
            let largest = search.largest();
            let is_evening_out = schedule.evenness.is_required()
                && work < EVENING_WORK
                && (round == 0 || largest + largest / SHRINKING < largest_before);
            if !has_paid && !is_evening_out && work >= FREE_WORK {
                break;
            }
            if round > 0 {
                (replicas_before, largest_before, work_before) = (replicas, largest, work);
            }
        }
        search.state.members
    }

    /// The most vertices in a part.
    fn largest(&self) -> u64 {
        let (evenness, members) = (self.schedule.evenness, &self.state.members);
        Part::all(members.len()).map(|part| evenness.size(part, members)).max().unwrap_or(0)
    }

    /// Visits every vertex that is awake, and gives the edges that it has looked at.
    fn play_round(&mut self, round: u32) -> u64 {
        let (graph, evenness) = (self.state.graph, self.schedule.evenness);
        let (seed, mut work) = (mix(self.schedule.seed ^ mix(round.into())), 0);
        make_room(&mut self.state, evenness);
        if evenness.is_required() {
            spread_leaves(&mut self.state, evenness);
        }
        let block_edges = (2 * graph.edges() / FEWEST_BLOCKS).min(MOST_PIECES * PIECE_EDGES);
        // The busiest vertices go first, so that the others know which of their parts are thin.
        let mut end = graph.first_hub();
        while end > 0 {
            stop_point();
            let work_a_vertex = graph.degree(Vertex(end as u32 - 1)) as usize + 2;
            let piece = PIECE_EDGES.div_ceil(work_a_vertex);
            let first = end.saturating_sub(block_edges.max(1).div_ceil(work_a_vertex));
            self.limit = evenness.limit(&self.state.members);
            let rules = self.rules(seed, round);
            let state = &self.state;
            let pieces = self.naps[first..end].par_chunks_mut(piece).enumerate();
            let proposed: Vec<_> = pieces
                .map(|(at, naps)| Proposer::new(state, rules).propose(first + at * piece, naps))
                .collect();
            self.first_of_block = first;
            self.entered.clear();
            self.entered.resize(end - first, M::NONE);
            for proposals in &proposed {
                self.apply(proposals);
                work += proposals.work;
            }
            end = first;
        }
        work
    }

    /// The rules for the next block.
    fn rules(&self, seed: u64, round: u32) -> Rules<M> {
        let State { room, members, open, .. } = &self.state;
        let crowded: M = self.schedule.evenness.crowded(members, self.limit);
        let reserve = room.iter().sum::<u64>() / room.len() as u64 / RESERVE;
        Rules {
            seed,
            spacious: M::of_all(Part::all(room.len()).filter(|part| room[part.index()] > reserve)),
            welcoming: *open & !crowded,
            crowded,
            passes_down: round % 2 == 1,
        }
    }

    fn apply(&mut self, proposals: &Proposals<M>) {
        for &(vertex, thin) in &proposals.thin {
            self.state.holders[vertex.index()].thin = thin;
        }
        for departure in &proposals.departures {
            let Departure { edges, .. } = departure;
            for later in proposals.edges.get(edges.start + 16..edges.end + 16).unwrap_or_default() {
                prefetch(&self.state.holders, later.neighbour.index());
                prefetch(self.state.placement, later.slot as usize);
            }
            self.attempt(departure, &proposals.edges[edges.clone()]);
        }
    }

    /// Makes a departure, if the moves before it in the block have left it possible.
    #[inline(always)]
    fn attempt(&mut self, departure: &Departure<M>, edges: &[LeavingEdge<M>]) {
        let (state, &Departure { vertex, leaves, homes, .. }) = (&mut self.state, departure);

        if self.entered[vertex.index() - self.first_of_block].meets(leaves) {
            return;
        }
        self.destinations.clear();
        let (evenness, mut leaves_sent, mut is_possible) = (self.schedule.evenness, 0, true);
        for &edge in edges {
            if !leaves.has(state.placement[edge.slot as usize]) {
                continue;
            }
            let theirs =
                if edge.neighbour == vertex { M::ALL } else { state.parts_of(edge.neighbour) };
            let (free, paid) = (theirs & homes & state.open, edge.granted & homes & state.open);
            let to = if evenness.is_required() && state.is_leaf(edge.neighbour) {
                // All the leaves that have been sent so far may have gone to one part.
                let size = |part| evenness.size(part, &state.members);
                leaves_sent += 1;
                free.iter()
                    .min_by_key(|&part| size(part))
                    .filter(|&part| size(part) + leaves_sent <= self.limit)
            } else {
                state.roomiest(if free.is_empty() { paid } else { free })
            };
            let Some(to) = to else {
                is_possible = false;
                break;
            };
            // The room is held for the edge until all are known to have some.
            state.add_room(to, -1);
            self.destinations.push((edge, to));
        }
        for &(_, to) in &self.destinations {
            state.add_room(to, 1);
        }
        if !is_possible {
            return;
        }
        for &(edge, to) in &self.destinations {
            state.move_edge(edge.slot as usize, [vertex, edge.neighbour], to);
            let in_block = edge.neighbour.index().wrapping_sub(self.first_of_block);
            if let Some(entered) = self.entered.get_mut(in_block) {
                *entered |= M::of(to);
            }
        }
        state.remove(vertex, leaves);
    }
}

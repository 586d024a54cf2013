//! Local search on replicas: a move takes all of a vertex's few edges in one part out of it.
//!
//! Each goes to another part that has both its ends, if there is one. The rest are *stuck*, and go
//! together to the part that costs least. Any move that adds no replica is taken: the many that
//! change nothing are what uncovers the next gain. Threads look for moves in a block of vertices at once,
//! on the same state, and one thread then checks and makes them in order. So the result does not
//! depend on the number of threads.

use rayon::prelude::*;
use smallvec::SmallVec;
use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Vertex, prefetch};

use super::state::{Bits, State};
use crate::expansion::Graph;

/// How long to refine.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub rounds: u32,
    pub seed: u64,
}

/// The most edges that one move takes; their votes for a part fit in `PLANES` bits.
const PLANES: usize = 5;
const MAX_GROUP: u32 = (1 << PLANES) - 1;
/// Stands for the change of a move that is not worth making.
const USELESS: i32 = 3;
/// The vertices that one thread takes at a time, and the most such pieces in a block.
const PIECE: usize = 128;
const PIECES: usize = 64;

/// Moves to try: for each the vertex, the number of arcs, and their positions.
type Proposals = Vec<u32>;

/// The seed of one round.
#[derive(Clone, Copy)]
struct Round(u64);

impl Round {
    #[inline(always)]
    fn draw(self, vertex: Vertex, part: u32) -> u64 {
        mix(self.0 ^ (u64::from(vertex.0) << 8 | u64::from(part)))
    }
}

pub(super) fn search<const W: usize>(graph: &mut Graph, state: &mut State<W>, schedule: Schedule) {
    // Rounds to pass over a vertex whose moves were all far from paying.
    let mut naps = vec![0u8; graph.vertices()];
    let block = PIECE * (graph.vertices() / (64 * PIECE)).clamp(1, PIECES);
    for index in 0..schedule.rounds {
        let round = Round(mix(schedule.seed ^ mix(index.into())));
        make_room(graph, state, round.0);
        for (first, naps) in (0..).step_by(block).zip(naps.chunks_mut(block)) {
            let pieces = naps.par_chunks_mut(PIECE).enumerate();
            let proposed: Vec<_> = pieces
                .map(|(at, naps)| propose(graph, state, round, first + at * PIECE, naps))
                .collect();
            for mut proposals in proposed.iter().map(Vec::as_slice) {
                while let [vertex, count, rest @ ..] = proposals {
                    let group;
                    (group, proposals) = rest.split_at(*count as usize);
                    attempt(graph, state, round, Vertex(*vertex), group);
                }
            }
        }
    }
}

fn propose<const W: usize>(
    graph: &Graph,
    state: &State<W>,
    round: Round,
    first: usize,
    naps: &mut [u8],
) -> Proposals {
    let (mut proposals, mut group, mut next) = (Vec::new(), Vec::new(), [0u16; 256]);
    for (vertex, nap) in (first as u32..).map(Vertex).zip(naps) {
        if *nap > 0 {
            *nap -= 1;
            continue;
        }
        // Sorts the arcs of the small groups by part; all others land on one spare slot.
        let (mut small, mut total) = (Bits::<W>::EMPTY, 1);
        for (part, count) in state.counts(vertex).filter(|&(_, count)| count <= MAX_GROUP) {
            small = small.with(part, true);
            next[part as usize % 256] = total;
            total += count as u16;
        }
        if small.is_empty() {
            continue;
        }
        group.resize(total.into(), 0);
        for (position, arc) in graph.range(vertex).zip(graph.of(vertex)) {
            if small.has(arc.part) {
                prefetch(&state.holders, arc.to.index());
                group[usize::from(next[arc.part as usize % 256])] = position as u32;
                next[arc.part as usize % 256] += 1;
            }
        }
        let (mut start, mut least) = (1, i32::MAX);
        for part in small.iter() {
            let group = &group[start..next[part as usize % 256].into()];
            start += group.len();
            let draw = round.draw(vertex, part);
            let Some((change, _)) = judge(graph, state, vertex, part, group, draw) else {
                continue;
            };
            least = least.min(change);
            if change <= 0 {
                proposals.extend([vertex.0, group.len() as u32].iter().chain(group));
            }
        }
        *nap = (least - 1).clamp(0, 4) as u8;
    }
    proposals
}

/// The change in replicas if `group` leaves `part`, and the parts that its stuck edges may go to.
#[inline(always)]
fn judge<const W: usize>(
    graph: &Graph,
    state: &State<W>,
    vertex: Vertex,
    part: u32,
    group: &[u32],
    draw: u64,
) -> Option<(i32, Bits<W>)> {
    let own = state.holders[vertex.index()].all;
    let others = own.with(part, false).and(state.open);
    let (mut change, mut votes) = (-1, [Bits::<W>::EMPTY; PLANES]);
    let (mut thin, mut stuck) = (Bits::<W>::EMPTY, 0);
    for neighbour in group.iter().map(|&position| graph.arcs[position as usize].to) {
        let holders = &state.holders[neighbour.index()];
        change -= i32::from(holders.single.has(part) & (neighbour != vertex));
        thin = thin.zip(holders.few, |a, b| a | b);
        if holders.all.and(others).is_empty() && neighbour != vertex {
            stuck += 1;
            // Counts the stuck neighbours in every part at once, one bit of the counts a plane.
            let mut carry = holders.all;
            for plane in &mut votes {
                (*plane, carry) = (plane.zip(carry, |a, b| a ^ b), plane.and(carry));
            }
        }
    }
    let (mut best, mut hits) = (state.open.without(own), 0);
    for plane in votes.iter().rev() {
        let is_reached = !best.and(*plane).is_empty();
        best = if is_reached { best.and(*plane) } else { best };
        hits = 2 * hits + i32::from(is_reached);
    }
    // A new part costs a replica of the vertex, and saves one for each stuck neighbour that it has.
    if hits > 1 || (hits == 1 && (others.is_empty() || draw >> 32 & 1 == 1)) {
        if hits == stuck && change == -1 {
            // The replica would only change parts. That is of use if it thins a neighbour's out.
            best = best.without(thin);
            return Some((if thin.has(part) && !best.is_empty() { 0 } else { USELESS }, best));
        }
        Some((change + stuck + 1 - hits, best))
    } else {
        (!others.is_empty()).then_some((change + stuck, others))
    }
}

/// Makes a move if it is still whole, still no worse, and there is room for it.
#[inline]
fn attempt<const W: usize>(
    graph: &mut Graph,
    state: &mut State<W>,
    round: Round,
    vertex: Vertex,
    group: &[u32],
) {
    let part = graph.arcs[group[0] as usize].part;
    let is_whole = group.iter().all(|&position| graph.arcs[position as usize].part == part)
        && state.count(vertex, part) as usize == group.len();
    let draw = round.draw(vertex, part);
    let judged = is_whole.then(|| judge(graph, state, vertex, part, group, draw)).flatten();
    let Some((_, choices)) = judged.filter(|&(change, _)| change <= 0) else { return };
    let Some(fallback) = choices.iter().nth(scale(draw, choices.len())) else { return };

    let homes = state.holders[vertex.index()].all.with(part, false).with(fallback, true);
    let mut targets = SmallVec::<[u32; MAX_GROUP as usize + 1]>::new();
    for &position in group {
        let common =
            homes.and(state.holders[graph.arcs[position as usize].to.index()].all).and(state.open);
        let target = roomiest(state, common).unwrap_or(fallback);
        if state.room[target as usize] == 0 {
            for target in targets {
                state.add_room(target, 1);
            }
            return;
        }
        state.add_room(target, -1);
        targets.push(target);
    }
    state.add_room(part, group.len() as i64);
    for (&position, to) in group.iter().zip(targets) {
        move_edge(graph, state, vertex, position as usize, to);
    }
}

#[inline(always)]
fn roomiest<const W: usize>(state: &State<W>, parts: Bits<W>) -> Option<u32> {
    parts.iter().max_by_key(|&part| state.room[part as usize])
}

#[inline(always)]
fn move_edge<const W: usize>(
    graph: &mut Graph,
    state: &mut State<W>,
    vertex: Vertex,
    position: usize,
    to: u32,
) {
    let arc = graph.arcs[position];
    graph.set(position, to);
    state.shift(vertex, arc.part, to);
    if arc.to != vertex {
        state.shift(arc.to, arc.part, to);
    }
}

/// Shifts edges out of nearly full parts to roomier ones that have both their ends.
fn make_room<const W: usize>(graph: &mut Graph, state: &mut State<W>, seed: u64) {
    let mean = state.room.iter().map(|&room| room as f64).sum::<f64>() / state.room.len() as f64;
    let (scarce, enough) = ((mean / 4.0) as u64, (mean / 2.0).ceil() as u64);
    let those = |test: &dyn Fn(u64) -> bool| {
        (0..).zip(&state.room).fold(Bits::<W>::EMPTY, |set, (p, &room)| set.with(p, test(room)))
    };
    let (mut tight, mut roomy) =
        (those(&|room| room <= scarce && room < enough), those(&|room| room > enough));
    let (vertices, start) = (graph.vertices() as u32, scale(seed, graph.vertices()) as u32);
    for vertex in (start..vertices).chain(0..start).map(Vertex) {
        if tight.is_empty() || roomy.is_empty() {
            break;
        }
        let own = state.holders[vertex.index()].all;
        if own.and(tight).is_empty() || own.and(roomy).is_empty() {
            continue;
        }
        for position in graph.range(vertex) {
            let arc = graph.arcs[position];
            if !tight.has(arc.part) {
                continue;
            }
            let common = state.holders[vertex.index()].all.and(state.holders[arc.to.index()].all);
            if let Some(to) = roomiest(state, common.and(roomy)) {
                move_edge(graph, state, vertex, position, to);
                state.add_room(arc.part, 1);
                state.add_room(to, -1);
                tight = tight.with(arc.part, state.room[arc.part as usize] < enough);
                roomy = roomy.with(to, state.room[to as usize] > enough);
            }
        }
    }
}

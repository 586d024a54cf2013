//! Moves that cost no replica, and make the parts more equal.

use std::cmp::Reverse;

use streamcut_graph::Part;

use super::super::mask::Mask;
use super::evenness::Evenness;
use super::state::State;

/// Shifts edges out of nearly full parts to roomier ones that have both their ends. Without that, the
/// parts that most moves lead to would soon be closed.
///
/// Room may have to travel through several parts, so any part takes from one that has much less.
pub(super) fn make_room<M: Mask>(state: &mut State<M>, evenness: Evenness) {
    let (graph, parts) = (state.graph, state.room.len());
    let mean = state.room.iter().sum::<u64>() / parts as u64;
    let mut roomier = vec![M::NONE; parts];
    let (mut givers, mut moves_until_look) = (M::NONE, 0);
    // The edges between busy vertices have the most parts to choose from, so those are tried first.
    for owner in graph.all_vertices().rev() {
        if moves_until_look == 0 {
            if state.room.iter().all(|&room| room >= mean / 2) {
                return;
            }
            givers = find_roomier(state.room, mean, &mut roomier);
            moves_until_look = (mean / 8).max(4 * parts as u64);
        }
        // A leaf would take its replica along.
        if givers.is_empty() || (evenness.is_required() && graph.degree(owner) == 1) {
            return;
        }
        let own = state.parts_of(owner);
        if !own.has_several() || !own.meets(givers) {
            continue;
        }
        for (slot, target) in graph.owned(owner) {
            let from = state.placement[slot];
            let options = own & roomier[from.index()];
            if !options.is_empty()
                && let Some(to) = state.roomiest(options & state.parts_of(target))
                && state.room[to.index()] > state.room[from.index()] + 1
            {
                state.move_edge(slot, [owner, target], to);
                moves_until_look = moves_until_look.saturating_sub(1);
            }
        }
    }
}

/// For each part with less `room` than the `mean`, finds those that have much more. Gives the parts that
/// it has found some for.
fn find_roomier<M: Mask>(room: &[u64], mean: u64, roomier: &mut [M]) -> M {
    let mut by_room: Vec<_> = Part::all(room.len()).collect();
    by_room.sort_unstable_by_key(|part| Reverse(room[part.index()]));
    let (mut takers, mut later_takers, mut givers) = (M::NONE, by_room.iter().peekable(), M::NONE);
    for &part in &by_room {
        let own = room[part.index()];
        while let Some(&taker) =
            later_takers.next_if(|taker| room[taker.index()] > own + own / 2 + mean / 16)
        {
            takers |= M::of(taker);
        }
        let gives = own < mean && !takers.is_empty();
        roomier[part.index()] = if gives { takers } else { M::NONE };
        givers |= if gives { M::of(part) } else { M::NONE };
    }
    givers
}

/// Moves each leaf to the part with the fewest vertices among those of its neighbour.
pub(super) fn spread_leaves<M: Mask>(state: &mut State<M>, evenness: Evenness) {
    let graph = state.graph;
    for leaf in graph.all_vertices().take_while(|&vertex| graph.degree(vertex) == 1) {
        for (slot, target) in graph.owned(leaf) {
            let size = |part: Part| evenness.size(part, &state.members);
            let options = state.parts_of(target) & state.open;
            if state.is_leaf(leaf)
                && let Some(to) = options.iter().min_by_key(|&part| size(part))
                && size(to) + 1 < size(state.placement[slot])
            {
                state.move_edge(slot, [leaf, target], to);
            }
        }
    }
}

//! Improves the placement of a window by moving edges.

mod moves;
mod state;

pub(super) use moves::Schedule;
use state::State;
use streamcut_graph::{Edge, Part, Vertex};

use super::subgraph::{Numbering, Subgraph};
use crate::expansion::Graph;

/// The most parts that are refined together.
const MAX_TOGETHER: usize = 256;

/// Refines `graph`, which is that of `window`, keeping `room` up. Gives the replicas that it adds.
pub(super) fn refine(
    graph: &mut Graph,
    window: &Subgraph,
    room: &mut [u64],
    schedule: Schedule,
) -> u64 {
    match room.len() {
        ..=64 => refine_with::<1>(graph, window, room, schedule),
        65..=MAX_TOGETHER => refine_with::<4>(graph, window, room, schedule),
        _ => refine_in_groups(graph, window, room, schedule),
    }
}

fn refine_with<const W: usize>(
    graph: &mut Graph,
    window: &Subgraph,
    room: &mut [u64],
    schedule: Schedule,
) -> u64 {
    let mut state = State::<W>::new(graph, |vertex| window.pinned(vertex), room.to_vec());
    moves::search(graph, &mut state, schedule);
    room.copy_from_slice(&state.room);
    state.replicas
}

/// Replicas add up over parts, so each run of parts is a problem of its own.
fn refine_in_groups(
    graph: &mut Graph,
    window: &Subgraph,
    room: &mut [u64],
    schedule: Schedule,
) -> u64 {
    let mut parts = graph.parts(&window.edges);
    // Two graphs of a window would not fit in its share of memory.
    *graph = Graph::new(&[], 0);
    let size = room.len().div_ceil(room.len().div_ceil(MAX_TOGETHER));
    let mut members = vec![Vec::new(); room.len().div_ceil(size)];
    for (index, part) in (0u32..).zip(&parts) {
        members[part.index() / size].push(index);
    }
    let (mut numbering, mut replicas) = (Numbering::default(), 0);
    for (first, (members, room)) in
        (0..).step_by(size).zip(members.iter().zip(room.chunks_mut(size)))
    {
        let edges: Vec<Edge> = members.iter().map(|&index| window.edges[index as usize]).collect();
        let own = first..first + room.len();
        let pinned = |vertex: Vertex, pinned: &mut Vec<Part>| {
            let all = window.pinned(vertex);
            let later = &all[all.partition_point(|part| part.index() < first)..];
            let within = later.iter().take_while(|part| own.contains(&part.index()));
            pinned.extend(within.map(|part| Part::new(part.index() - first)));
        };
        let inner = numbering.window(edges, window.vertices(), pinned);
        let start: Vec<_> =
            members.iter().map(|&index| Part::new(parts[index as usize].index() - first)).collect();
        let mut graph = inner.graph_with(&start);
        replicas += refine(&mut graph, &inner, room, schedule);
        for (&index, part) in members.iter().zip(graph.parts(&inner.edges)) {
            parts[index as usize] = Part::new(first + part.index());
        }
    }
    *graph = window.graph_with(&parts);
    replicas
}

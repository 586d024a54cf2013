//! Sorts a window's edges into its lists, on several threads.
//!
//! Both sorts are counting sorts. Each thread takes a *lane*, which is a run of the edges, and has
//! cursors of its own that start where those of the lane before it will end. So the lists are the
//! same for any number of lanes.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use rayon::prelude::*;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Vertex, prefetch};

use super::stream_order::Owner;
use super::{Incoming, Pins, Starts, Subgraph};

/// A lane of fewer edges is not worth a thread.
const SHORTEST_LANE: usize = 1 << 14;
/// A hub has at least so many edges for each part, so it would be in most parts in any case.
const HUB_EDGES_A_PART: usize = 32;
const FEWEST_HUB_EDGES: usize = 1024;
/// If every hub were in every part, the replication factor would rise by at most one over this.
const VERTICES_A_HUB_REPLICA: usize = 16;

/// The edges of a window in its own numbers.
pub(super) struct Renumbered {
    edges: Vec<Edge>,
    pub originals: Vec<Vertex>,
    degrees: Vec<u32>,
    /// For each lane, how many of its edges each vertex owns.
    owned_by_lane: Vec<Vec<u32>>,
}

impl Renumbered {
    /// Gives the ends of `edges` their new `numbers`, by which the other two lists go.
    pub fn new(
        mut edges: Vec<Edge>,
        numbers: &[u32],
        originals: Vec<Vertex>,
        degrees: Vec<u32>,
    ) -> Self {
        let length = lane_length(edges.len(), originals.len());
        let renumber = |lane: &mut [Edge]| {
            let mut owned = vec![0u32; originals.len()];
            // Short runs, so that the second loop finds what the first has prefetched.
            for run in lane.chunks_mut(256) {
                for edge in run.iter_mut() {
                    *edge = Edge::new(numbers[edge.src.index()], numbers[edge.dst.index()]);
                    prefetch(&owned, edge.src.min(edge.dst).index());
                }
                for edge in run {
                    owned[edge.src.min(edge.dst).index()] += 1;
                }
            }
            owned
        };
        let owned_by_lane = edges.par_chunks_mut(length).map(renumber).collect();
        Self { edges, originals, degrees, owned_by_lane }
    }
}

/// The most hubs among so many `vertices` that go into so many `parts`, and the fewest edges of one.
pub(crate) fn hub_limits(vertices: usize, parts: usize) -> (usize, usize) {
    (vertices / VERTICES_A_HUB_REPLICA / parts, FEWEST_HUB_EDGES.max(HUB_EDGES_A_PART * parts))
}

/// The subgraph of these edges, for so many `parts`.
pub(super) fn build(renumbered: Renumbered, parts: usize) -> Subgraph {
    let Renumbered { edges, originals, degrees, owned_by_lane: mut cursors } = renumbered;
    let mut starts = Vec::with_capacity(degrees.len() + 1);
    let mut next = Starts::default();
    for (vertex, degree) in degrees.iter().enumerate() {
        starts.push(next);
        let owned = counts_to_cursors(&mut cursors, vertex, next.owned);
        next = Starts { owned: next.owned + owned, incoming: next.incoming + (degree - owned) };
    }
    starts.push(next);
    let (most_hubs, least_degree) = hub_limits(degrees.len(), parts);
    let hubs =
        degrees.iter().rev().take(most_hubs).take_while(|&&degree| degree as usize >= least_degree);
    let first_hub = degrees.len() - hubs.count();
    drop(degrees);

    let targets = list_targets(&edges, cursors, originals.len());
    let mut subgraph = Subgraph {
        starts,
        targets,
        incoming: Vec::new(),
        first_hub,
        originals,
        owners: Owner::of_all(edges),
        pins: Pins::default(),
    };
    subgraph.incoming = list_incoming(&subgraph);
    subgraph
}

/// Each lane has a cursor for every vertex, so a graph with few edges a vertex gets few lanes.
fn lane_length(edges: usize, vertices: usize) -> usize {
    let lanes = rayon::current_num_threads().min(2 + edges / (2 * vertices.max(1)));
    edges.div_ceil(lanes).max(SHORTEST_LANE)
}

/// Turns each lane's count for `vertex` into the place of its first edge in a list that begins at
/// `start`. Gives the sum of the counts.
#[inline]
fn counts_to_cursors(lanes: &mut [Vec<u32>], vertex: usize, start: u32) -> u32 {
    let mut next = start;
    for lane in lanes {
        let count = std::mem::replace(&mut lane[vertex], next);
        next += count;
    }
    next - start
}

fn list_targets(edges: &[Edge], cursors: Vec<Vec<u32>>, vertices: usize) -> Vec<Vertex> {
    // No two lanes write to one place. Atomics only let them share the array, and cost nothing.
    let targets: Vec<AtomicU32> = bytemuck::zeroed_vec(edges.len());
    let lanes = edges.par_chunks(lane_length(edges.len(), vertices));
    lanes.zip(cursors).for_each(|(lane, mut cursors)| {
        let owner_at = |index: usize| {
            let edge = lane[index.min(lane.len() - 1)];
            edge.src.min(edge.dst).index()
        };
        for (index, edge) in lane.iter().enumerate() {
            prefetch(&cursors, owner_at(index + 4 * PREFETCH_DISTANCE));
            prefetch(&targets, cursors[owner_at(index + 2 * PREFETCH_DISTANCE)] as usize);
            let cursor = &mut cursors[edge.src.min(edge.dst).index()];
            targets[*cursor as usize].store(edge.src.max(edge.dst).0, Relaxed);
            *cursor += 1;
        }
    });
    targets.into_iter().map(|target| Vertex(target.into_inner())).collect()
}

fn list_incoming(graph: &Subgraph) -> Vec<Incoming> {
    let (targets, first_hub) = (graph.targets(), graph.first_hub);
    // All hubs share one cursor that stays on a spare place, which saves a branch for each edge.
    let key = |slot: usize| targets[slot.min(targets.len() - 1)].index().min(first_hub);
    let lanes = lanes_of_owners(graph);
    let count = |owners: &Range<u32>| {
        let mut counts = vec![0u32; first_hub + 1];
        let slot_of = |owner: u32| graph.starts[owner as usize].owned as usize;
        for slot in slot_of(owners.start)..slot_of(owners.end) {
            prefetch(&counts, key(slot + 4 * PREFETCH_DISTANCE));
            counts[key(slot)] += 1;
        }
        counts
    };
    let mut cursors: Vec<_> = lanes.par_iter().map(count).collect();
    for vertex in 0..first_hub {
        counts_to_cursors(&mut cursors, vertex, graph.starts[vertex].incoming);
    }
    /// The spare places are a cache line apart, so that the lanes do not fight over one.
    const SPARE: usize = 16;
    let listed = graph.starts[first_hub].incoming as usize;
    for (lane, cursors) in cursors.iter_mut().enumerate() {
        cursors[first_hub] = (listed + SPARE * (lane + 1)) as u32;
    }

    let incoming: Vec<AtomicU64> = bytemuck::zeroed_vec(listed + SPARE * (lanes.len() + 1));
    lanes.into_par_iter().zip(cursors).for_each(|(owners, mut cursors)| {
        for owner in owners.map(Vertex) {
            for slot in graph.slots(owner) {
                prefetch(&cursors, key(slot + 4 * PREFETCH_DISTANCE));
                prefetch(&incoming, cursors[key(slot + 2 * PREFETCH_DISTANCE)] as usize);
                let cursor = &mut cursors[key(slot)];
                incoming[*cursor as usize].store(Incoming::new(owner, slot).0, Relaxed);
                *cursor += u32::from(key(slot) < first_hub);
            }
        }
    });
    let mut incoming: Vec<_> =
        incoming.into_iter().map(|entry| Incoming(entry.into_inner())).collect();
    incoming.truncate(listed);
    incoming
}

/// Runs of vertices that own about the same number of edges.
fn lanes_of_owners(graph: &Subgraph) -> Vec<Range<u32>> {
    let length = lane_length(graph.edges(), graph.vertices());
    let first_owner = |lane: usize| {
        let starts = &graph.starts[..graph.vertices()];
        starts.partition_point(|start| (start.owned as usize) < lane * length) as u32
    };
    let lanes = 0..graph.edges().div_ceil(length);
    lanes.map(|lane| first_owner(lane)..first_owner(lane + 1)).collect()
}

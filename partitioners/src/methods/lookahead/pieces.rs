//! For `balance=both`: cuts a whole graph into several pieces a part, and packs those into the parts.
//!
//! A piece is limited by its edges and its vertices together. Otherwise one that is all leaves could have
//! more vertices than a whole part should.

use streamcut_graph::spill::Scratch;
use streamcut_graph::{MAX_PARTS, PREFETCH_DISTANCE, Part, Result};

use super::expand::{Expansion, Favour, Quota};
use super::packing::Pieces;
use super::solve::Task;
use super::subgraph::Subgraph;
use super::vertex_groups::group_window;
use crate::state::Replicas;

/// A bit for each of so many pieces takes the 64 bytes a vertex that expansion has just given back.
const MOST_DENSE_PIECES: usize = 512;

/// The pieces for each of so many `parts`. More pack better, and each costs some replicas.
pub(super) fn for_each_of(parts: usize) -> usize {
    if parts == 1 { 1 } else { (MAX_PARTS / 16 / parts).clamp(1, 4) }
}

/// In 256ths of an edge. All the vertices then weigh as much as all the edges.
fn vertex_weight(window: &Subgraph) -> u64 {
    256 * window.edges() as u64 / window.vertices() as u64
}

/// A part for each slot, from about so many pieces `a_part` that are grown by expansion.
pub(super) fn by_expansion(task: &Task, a_part: usize) -> Vec<Part> {
    let window = task.window;
    let (mut left, vertex_weight) = (window.edges() as u64, vertex_weight(window));
    let total = left + vertex_weight * window.vertices() as u64 / 256;
    let wanted = total.div_ceil((a_part * task.room.len()) as u64);
    let quota = Quota { wanted, most: wanted + wanted / 32, vertex_weight };
    let mut expansion = Expansion::new(window, Favour::suiting(window, task.seed), task.seed);
    for piece in Part::all(MAX_PARTS) {
        if piece.index() == MAX_PARTS - 1 {
            expansion.place_the_rest(piece);
            break;
        }
        left -= expansion.grow(piece, quota, &[]);
        if left == 0 {
            break;
        }
    }
    pack(task, expansion.finish())
}

/// A part for each slot, from so many pieces `a_part` that a multilevel split makes.
pub(super) fn by_splitting(task: &Task, a_part: usize, scratch: &Scratch) -> Result<Vec<Part>> {
    let (window, count) = (task.window, a_part * task.room.len());
    let total = window.edges() as u64 + vertex_weight(window) * window.vertices() as u64 / 256;
    // Packing evens out the pieces, so they may differ more than parts may.
    let caps = vec![(total + total / 16).div_ceil(count as u64); count];
    Ok(pack(task, group_window(window, &caps, vertex_weight(window), scratch, task.seed)?))
}

/// Replaces the piece of each slot by a part.
fn pack(task: &Task, mut placement: Vec<Part>) -> Vec<Part> {
    let window = task.window;
    let mut edges = vec![0; placement.iter().max().map_or(0, |last| last.index() + 1)];
    let mut replicas = if edges.len() <= MOST_DENSE_PIECES {
        Replicas::dense(edges.len())
    } else {
        Replicas::new(edges.len())
    };
    replicas.grow(window.vertices());
    window.visit_edges(|slot, owner, target| {
        if let Some(&later) = window.targets().get(slot + 2 * PREFETCH_DISTANCE) {
            replicas.prefetch(later);
        }
        edges[placement[slot].index()] += 1;
        replicas.insert(owner, placement[slot]);
        replicas.insert(target, placement[slot]);
    });
    let parts = Pieces::new(edges, &replicas).pack(task.room, task.seed).parts;
    for part in &mut placement {
        *part = parts[part.index()];
    }
    placement
}

//! For `effort=high`: improves a few placements by V-cycles, side by side, and crosses them.
//!
//! To cross two placements is to run a cycle on one that keeps apart all the edges that either does. Its
//! coarsest level can then take the better cut from each, place by place.

use rayon::prelude::*;
use streamcut_graph::random::mix;

use super::cycle::{self, Cycles};
use super::solve::{Attempt, Task};

/// The placements that are improved side by side. It must not follow the threads, or the result would.
const RIVALS: u64 = 2;
/// No generation starts that would take a rival far beyond this much work, which is some seconds' worth.
const WORK: u64 = 250_000_000;
/// A graph with more edges has no work left for a second generation, and so nothing to cross.
const MOST_EDGES_TO_CROSS: usize = 1 << 23;
const MOST_GENERATIONS: u64 = 8;
const ROUNDS_AFTER_CYCLE: u32 = 12;

/// The best that can be made of `starts`, which have been refined, in so many `spare_bytes`.
pub(super) fn best_of(task: &Task, mut starts: Vec<Attempt>, spare_bytes: u64) -> Attempt {
    starts.sort_by_key(Attempt::replicas);
    let wanted = if task.window.edges() <= MOST_EDGES_TO_CROSS { RIVALS } else { 1 };
    let count = wanted.min(spare_bytes / cycle::bytes_for(task.window).max(1)) as usize;
    if count == 0 {
        return starts.swap_remove(0);
    }
    let mut rivals: Vec<_> = starts.into_iter().cycle().take(count).collect();
    let mut cycles = vec![Cycles::default(); count];
    let (mut work, mut latest_work) = (0, 0);
    for generation in 0..MOST_GENERATIONS {
        // A connected graph cannot be cut into its parts with fewer copies.
        let is_perfect = rivals[0].replicas() < (task.window.vertices() + task.room.len()) as u64;
        if work + latest_work / 2 > WORK || is_perfect {
            break;
        }
        let improve = |(index, cycles): (usize, &mut Cycles)| {
            // The starts are too unlike to cross: together they would cut nearly everywhere.
            let other = if generation == 0 { index } else { (index + 1) % count };
            let seed = mix(task.seed ^ mix(generation << 8 | index as u64));
            let mut placement = rivals[index].placement.clone();
            cycles.run(task.window, &mut placement, &rivals[other].placement, task.room, seed);
            let mut child = task.follow(placement);
            Task { seed, ..*task }.refine(&mut child, ROUNDS_AFTER_CYCLE);
            child
        };
        let children: Vec<_> = cycles.par_iter_mut().enumerate().map(improve).collect();
        latest_work = cycles.iter().map(|cycles| cycles.work).max().unwrap_or(0) - work;
        work += latest_work;
        for (rival, child) in rivals.iter_mut().zip(children) {
            if child.replicas() <= rival.replicas() {
                *rival = child;
            }
        }
        rivals.sort_by_key(Attempt::replicas);
    }
    rivals.swap_remove(0)
}

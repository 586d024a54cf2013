//! Replicas add up over parts, so the edges of each run of parts are a problem of their own. That lets
//! searches that keep a bit for each part serve any number of parts.

use std::ops::Range;

use streamcut_graph::{CountingSort, Edge, Part, Vertex};

use super::subgraph::{Numbering, Subgraph};

/// Lets `improve` change the `placement` of each run of at most `longest` of the `parts`. It is given the
/// run, its edges as a window, and their placement, with the run's parts numbered from 0.
pub(super) fn for_each_run(
    window: &Subgraph,
    placement: &mut [Part],
    parts: usize,
    longest: usize,
    mut improve: impl FnMut(Range<usize>, &Subgraph, &mut [Part]),
) {
    let runs = parts.div_ceil(longest);
    let length = parts.div_ceil(runs);
    let mut sort =
        CountingSort::<u32>::new(runs, placement.iter().map(|part| part.index() / length));
    let mut by_run = vec![(0u32, Vertex(0)); placement.len()];
    window.visit_edges(|slot, owner, _| {
        by_run[sort.place(placement[slot].index() / length)] = (slot as u32, owner);
    });

    let mut numbering = Numbering::default();
    for (first, bounds) in (0..parts).step_by(length).zip(sort.into_starts().windows(2)) {
        let run = first..parts.min(first + length);
        let members = &by_run[bounds[0] as usize..bounds[1] as usize];
        let edge =
            |&(slot, src): &(u32, Vertex)| Edge { src, dst: window.targets()[slot as usize] };
        let pin = |vertex: Vertex, pinned: &mut Vec<Part>| {
            let all = window.pins.of(vertex);
            let later = &all[all.partition_point(|part| part.index() < first)..];
            let within = later.iter().take_while(|part| run.contains(&part.index()));
            pinned.extend(within.map(|part| Part::new(part.index() - first)));
        };
        let edges = members.iter().map(edge).collect();
        let inner = numbering.window(edges, window.vertices(), run.len(), pin);
        let inner_part =
            |&(slot, _): &(u32, Vertex)| Part::new(placement[slot as usize].index() - first);
        let mut inner_placement =
            inner.by_slot(&members.iter().map(inner_part).collect::<Vec<_>>());

        improve(run, &inner, &mut inner_placement);

        let (_, improved) = inner.into_stream(inner_placement).take_all();
        for (&(slot, _), part) in members.iter().zip(improved) {
            placement[slot as usize] = Part::new(first + part.index());
        }
    }
}

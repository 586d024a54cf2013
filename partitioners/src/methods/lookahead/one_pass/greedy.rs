//! A start for streams that have locality, where expansion would cut across it.

use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Vertex};

use super::super::subgraph::Subgraph;
use crate::state::{Loads, Replicas};

struct Greedy<'a> {
    window: &'a Subgraph,
    replicas: Replicas,
    /// The lightest of these is the part with the most room.
    loads: Loads,
    placement: Vec<Part>,
}

/// A part for each slot. Each edge goes where its ends are, and dilemmas go last.
pub(crate) fn greedy(window: &Subgraph, room: &[u64]) -> Vec<Part> {
    let mut replicas = Replicas::new(room.len());
    replicas.grow(window.vertices());
    for vertex in window.all_vertices() {
        for &part in window.pins.of(vertex) {
            replicas.insert(vertex, part);
        }
    }
    // No part can take more than the window, and the loads have a limited range.
    let room = room.iter().map(|&room| room.min(window.edges() as u64));
    let cap = room.clone().max().unwrap_or(0);
    let loads = Loads::with(room.map(|room| Some(cap - room)), cap);
    let mut greedy = Greedy { window, replicas, loads, placement: vec![Part(0); window.edges()] };

    let mut left = Vec::with_capacity(window.edges());
    window.visit_in_stream_order(|slot, edge| left.push((slot as u32, edge)));
    for takes_dilemmas in [false, true] {
        let mut kept = 0;
        for index in 0..left.len() {
            if let Some((_, later)) = left.get(index + PREFETCH_DISTANCE) {
                greedy.replicas.prefetch(later.src);
                greedy.replicas.prefetch(later.dst);
            }
            let (slot, edge) = left[index];
            match greedy.choose(edge, takes_dilemmas) {
                Some(part) => greedy.place(slot, edge, part),
                None => {
                    left[kept] = (slot, edge);
                    kept += 1;
                }
            }
        }
        left.truncate(kept);
    }
    greedy.placement
}

impl Greedy<'_> {
    /// The roomiest part that has both vertices, unless those are all full.
    #[inline(always)]
    fn roomiest_with(&self, first: Vertex, second: Vertex) -> Option<Part> {
        self.loads.open(match self.replicas.masks() {
            Some(masks) => self.loads.min_of_mask(masks[first.index()] & masks[second.index()]),
            None => self.loads.min(self.replicas.get(first).common(self.replicas.get(second))),
        })
    }

    /// An edge is a dilemma if each of its ends has a part, and they have none in common.
    #[inline(always)]
    fn choose(&self, Edge { src, dst }: Edge, takes_dilemmas: bool) -> Option<Part> {
        if let Some(common) = self.roomiest_with(src, dst) {
            return Some(common);
        }
        match (self.roomiest_with(src, src), self.roomiest_with(dst, dst)) {
            (Some(_), Some(_)) if !takes_dilemmas => None,
            (Some(of_src), Some(_)) if self.window.degree(src) <= self.window.degree(dst) => {
                Some(of_src)
            }
            (_, Some(part)) | (Some(part), None) => Some(part),
            (None, None) => Some(self.loads.lightest().part()),
        }
    }

    #[inline(always)]
    fn place(&mut self, slot: u32, edge: Edge, part: Part) {
        self.loads.raise(part);
        self.replicas.insert(edge.src, part);
        self.replicas.insert(edge.dst, part);
        self.placement[slot as usize] = part;
    }
}

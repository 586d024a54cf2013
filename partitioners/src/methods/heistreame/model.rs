//! The CSPAC model of a batch: a node for each edge, and a cycle of links for each vertex.
//!
//! Cutting few links splits few vertices. The past is k fixed nodes, to which an edge is linked
//! through an end that earlier batches have placed.

use streamcut_graph::random::Random;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Vertex, prefetch};

use crate::Ledger;
use crate::methods::common::with_ahead;
use crate::multilevel::{FIXED, Link, WeightedGraph};

const NONE: u32 = u32::MAX;

/// Which of an earlier vertex's parts its new edges are linked to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// The latest.
    Minimal,
    /// So many, drawn at random.
    Subset(usize),
    Maximal,
}

#[derive(Clone, Copy)]
struct Seen {
    /// The first and the latest of the vertex's places in this batch, as 2·node + end.
    first: u32,
    latest: u32,
    last_part: Option<Part>,
}

pub(super) struct Modeller {
    mode: Mode,
    vertices: Vec<Seen>,
}

impl Modeller {
    pub fn new(mode: Mode) -> Self {
        Self { mode, vertices: Vec::new() }
    }

    /// Notes where `edge` went, and starts loading what is known of an edge `ahead`.
    pub fn record(&mut self, edge: Edge, part: Part, ahead: Edge) {
        self.prefetch(ahead);
        for end in edge.ends() {
            self.vertices[end.index()].last_part = Some(part);
        }
    }

    fn prefetch(&self, edge: Edge) {
        for end in edge.ends() {
            prefetch(&self.vertices, end.index());
        }
    }

    /// The model, and the number of links among its edge nodes.
    pub fn build(
        &mut self,
        edges: &[Edge],
        ledger: &Ledger,
        random: &mut Random,
    ) -> (WeightedGraph, usize) {
        self.vertices
            .resize(ledger.vertices(), Seen { first: NONE, latest: NONE, last_part: None });
        let neighbours = self.cycles(edges);
        let (mut model, mut ends_linked) =
            (WeightedGraph::with_capacity(edges.len(), 5 * edges.len()), 0);
        for (node, (edge, ahead)) in with_ahead(edges).enumerate() {
            self.prefetch(ahead);
            for &place in neighbours[2 * node..][..2].as_flattened() {
                if place != NONE && place as usize / 2 != node {
                    model.links.push(Link { to: place / 2, weight: 1 });
                    ends_linked += 1;
                }
            }
            for end in edge.ends() {
                self.link_to_past(end, &mut model, ledger, random);
            }
            model.end_node(1);
        }
        (model, ends_linked / 2)
    }

    /// For each end of each edge, the places before and after it in its vertex's cycle.
    fn cycles(&mut self, edges: &[Edge]) -> Vec<[u32; 2]> {
        let ends = || edges.iter().flat_map(|edge| edge.ends()).zip(0u32..);
        let mut neighbours = vec![[NONE; 2]; 2 * edges.len()];
        for (vertex, place) in ends() {
            let ahead = edges[(place as usize / 2 + PREFETCH_DISTANCE).min(edges.len() - 1)];
            prefetch(&self.vertices, ahead.ends()[place as usize % 2].index());
            let seen = &mut self.vertices[vertex.index()];
            if seen.first == NONE {
                seen.first = place;
            } else {
                neighbours[place as usize][0] = seen.latest;
                neighbours[seen.latest as usize][1] = place;
            }
            seen.latest = place;
        }
        for (vertex, place) in ends() {
            if neighbours[place as usize][1] == NONE {
                let first = std::mem::replace(&mut self.vertices[vertex.index()].first, NONE);
                // Two edges have one link, not a cycle of two.
                if first != place && neighbours[place as usize][0] != first {
                    neighbours[place as usize][1] = first;
                    neighbours[first as usize][0] = place;
                }
            }
        }
        neighbours
    }

    #[inline]
    fn link_to_past(
        &self,
        end: Vertex,
        model: &mut WeightedGraph,
        ledger: &Ledger,
        random: &mut Random,
    ) {
        let Some(last) = self.vertices[end.index()].last_part else { return };
        let link = |part: Part| Link { to: FIXED | u32::from(part.0), weight: 1 };
        let wanted = match self.mode {
            Mode::Minimal => return model.links.push(link(last)),
            Mode::Subset(wanted) => wanted,
            Mode::Maximal => usize::MAX,
        };
        let (parts, start) = (ledger.replicas(end), model.links.len());
        if parts.len() <= wanted {
            return model.links.extend(parts.iter().map(link));
        }
        while model.links.len() < start + wanted {
            let drawn = parts.nth(random.below(parts.len())).map(link);
            let fresh = drawn.filter(|drawn| !model.links[start..].contains(drawn));
            model.links.extend(fresh);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_are_twice_the_edges_less_the_vertices_of_degree_one_and_two() {
        let edges = [(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (2, 5)].map(|(u, v)| Edge::new(u, v));
        let mut ledger = Ledger::new(2);
        ledger.grow(6);
        let (model, links) =
            Modeller::new(Mode::Minimal).build(&edges, &ledger, &mut Random::new(0));
        assert_eq!((links, model.links.len()), (2 * 6 - 3 - 1, 16));
    }
}

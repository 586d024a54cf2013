//! NE, neighbourhood expansion (Zhang et al., 2017).
//!
//! It holds the graph, at 34 bytes an edge, and fills the parts in turn to m/k, always expanding
//! the boundary vertex with the fewest unplaced edges. Ties go to the one that joined first. The
//! last part takes what is left. Seeds are drawn with `--seed`, and the overshoot of a part's last
//! vertex stops at the cap.

use streamcut_graph::Part;

use crate::expansion::{Expansion, Graph, Priority, Quota};
use crate::in_memory::{self, Solution, Whole};
use crate::{Kind, Method};

pub(super) const METHOD: Method = Method {
    name: "ne",
    kind: Kind::InMemory,
    about: "grows one part at a time, by the vertex with the fewest edges left",
    parameters: &[],
    recipe: |_| in_memory::recipe(in_memory::Footprint { per_vertex: 48, per_edge: 36 }, solve),
};

fn solve(whole: Whole) -> Solution {
    let Whole { edges, vertices, setup } = whole;
    let machines = setup.machines.as_deref();
    let mut graph = Graph::new(edges, vertices);
    let mut expansion = Expansion::new(&mut graph, Priority::default(), setup.seed);
    // Small machines go first, so that the larger ones share what they cannot take.
    let mut order: Vec<_> = Part::all(setup.parts).collect();
    order.sort_by_key(|&part| machines.map(|machines| machines.get(part).memory));
    let mut left = edges.len() as u64;
    for (index, &part) in order[..setup.parts - 1].iter().enumerate() {
        let wanted = left
            .div_ceil((setup.parts - index) as u64)
            .max(edges.len().div_ceil(setup.parts) as u64);
        left -= expansion.grow(part, Quota { wanted, most: whole.cap(), machines }, &[]);
    }
    expansion.finish(order[setup.parts - 1]);
    Solution::Edges(graph.parts(edges))
}

#[cfg(test)]
mod tests {
    use super::super::testing::replicas;

    #[test]
    fn cliques_joined_in_a_ring_stay_whole() {
        let clique =
            |first: u32| (0..8).flat_map(move |u| (0..u).map(move |v| (first + u, first + v)));
        let edges =
            (0..4).flat_map(|index| clique(8 * index).chain([(8 * index, (8 * index + 9) % 32)]));
        assert!(replicas("ne", 4, edges) <= 32 + 4 + 4);
    }
}

//! How much a boundary vertex is favoured for having many edges in the part already.
//!
//! That helps a good deal in a graph of communities, and harms one that has a single dense core. The two
//! can be told apart by how often two neighbours of a vertex are neighbours themselves.

use streamcut_graph::Vertex;
use streamcut_graph::random::Random;

use super::super::subgraph::Subgraph;

/// The pairs of neighbours that are looked at, at most.
const SAMPLE: usize = 1_000;
/// A graph has communities if one in so many of those pairs is linked, and not by chance.
const PAIRS_A_LINK: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Favour {
    /// The share of its edges that is taken off a vertex's priority, in 256ths, and the most edges.
    share: u64,
    most: u64,
}

impl Favour {
    /// NE's rule.
    pub const NONE: Self = Self { share: 0, most: 0 };
    pub const MILD: Self = Self { share: 48, most: 32 };
    /// About WindGP's default.
    pub const STRONG: Self = Self { share: 80, most: 64 };

    /// The one that is likely to do best on `graph`.
    pub fn suiting(graph: &Subgraph, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let (mut pairs, mut links) = (0.0, 0.0);
        for _ in 0..SAMPLE.min(graph.vertices() / 4) {
            let vertex = Vertex(random.below(graph.first_hub()) as u32);
            let (owned, incoming) = (&graph.targets()[graph.slots(vertex)], graph.incoming(vertex));
            let [first, second] = [(); 2].map(|()| {
                let at = random.below(owned.len() + incoming.len());
                owned.get(at).copied().unwrap_or_else(|| incoming[at - owned.len()].owner())
            });
            if first != second {
                let by_chance = Self::chance_of_link(
                    [graph.degree(first), graph.degree(second)],
                    graph.edges() as u64,
                );
                pairs += 1.0;
                links += f64::from(are_linked(graph, first, second)) - by_chance;
            }
        }
        Self::for_links(links, pairs)
    }

    /// How likely two vertices of these `degrees` are to be linked in a random graph of so many `edges`. Two
    /// hubs are linked in any graph, so only links beyond that count.
    pub fn chance_of_link(degrees: [u32; 2], edges: u64) -> f64 {
        (f64::from(degrees[0]) * f64::from(degrees[1]) / (2 * edges) as f64).min(1.0)
    }

    /// The one for a graph in which so many `pairs` of neighbours have so many `links` beyond chance.
    pub fn for_links(links: f64, pairs: f64) -> Self {
        if links * PAIRS_A_LINK > pairs { Self::MILD } else { Self::NONE }
    }

    pub fn for_edges(self, edges: u32) -> u32 {
        (u64::from(edges) * self.share / 256).min(self.most) as u32
    }
}

fn are_linked(graph: &Subgraph, first: Vertex, second: Vertex) -> bool {
    graph.targets()[graph.slots(first.min(second))].contains(&first.max(second))
}

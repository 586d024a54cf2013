//! EBV, efficient and balanced vertex-cut (Zhang et al., 2021).
//!
//! It holds the edges, sorts them by the rising sum of their ends' degrees, and gives each the open
//! part with the lowest
//!
//! ```text
//! [p ∉ A(u)] + [p ∉ A(v)] + α·L(p)/(m/k) + β·V(p)/(n/k)
//! ```
//!
//! where V(p) is the number of vertices in p. Ties go to the lowest part. Only the parts of the two
//! ends and the least burdened part are scored.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result};

use super::common::with_ahead;
use crate::method::Recipe;
use crate::state::{Degrees, MinTree};
use crate::{GraphSize, Kind, Ledger, Method, Partitioner, in_memory};

pub(super) const METHOD: Method = Method {
    name: "ebv",
    kind: Kind::InMemory,
    about: "places edges of low degree first, balancing both edges and vertices",
    parameters: &[
        Parameter::new("alpha", "1", "the weight of edge balance"),
        Parameter::new("beta", "1", "the weight of vertex balance"),
    ],
    recipe: |settings| {
        let weights = [settings.number("alpha", 0.0..=1e6)?, settings.number("beta", 0.0..=1e6)?];
        Recipe::new(InputNeeds::Nothing, move |setup| {
            let burdens = MinTree::new(std::iter::repeat_n(0.0, setup.parts));
            Ok(Ebv { weights, edges: Vec::new(), placed: 0, burdens })
        })
    },
};

struct Ebv {
    weights: [f64; 2],
    edges: Vec<Edge>,
    placed: usize,
    /// The last two terms of each part's score; infinite once it is full.
    burdens: MinTree,
}

impl Ebv {
    fn sort(&mut self, vertices: usize) {
        let mut degrees = Degrees::default();
        degrees.grow(vertices);
        for &edge in &self.edges {
            degrees.add(edge);
        }
        let key = |(index, &edge): (u64, &Edge)| {
            let [src, dst] = degrees.of(edge);
            u64::from(src.saturating_add(dst)) << 32 | index
        };
        let mut order: Vec<_> = (0..).zip(&self.edges).map(key).collect();
        order.sort_unstable();
        self.edges = order.into_iter().map(|key| self.edges[key as u32 as usize]).collect();
    }
}

impl Partitioner for Ebv {
    fn push(&mut self, edges: &[Edge], _: &mut Ledger) -> Result<()> {
        in_memory::hold(&mut self.edges, edges)
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        if self.placed == 0 {
            self.sort(ledger.vertices());
        }
        let parts = ledger.parts() as f64;
        let (per_edge, per_vertex) =
            (parts / self.edges.len() as f64, parts / ledger.vertices() as f64);
        let next = &self.edges[self.placed..self.edges.len().min(self.placed + BATCH_EDGES)];
        for (edge, ahead) in with_ahead(next) {
            ledger.prefetch(ahead);
            let (src, dst) = (ledger.replicas(edge.src), ledger.replicas(edge.dst));
            // A part that is listed with too many missing ends is also listed with the right number.
            let scored = |missing: f64| move |part| (missing, part);
            let candidates = (src.common(dst).map(scored(0.0)))
                .chain(src.iter().chain(dst.iter()).map(scored(1.0)))
                .chain([(2.0, self.burdens.least())]);
            let costs = candidates.map(|(missing, part)| (missing + self.burdens.get(part), part));
            let best = costs.fold((f64::INFINITY, Part(0)), |a, b| if b < a { b } else { a });
            let part = ledger.place(edge, best.1);
            for part in [part, best.1].into_iter().take(1 + usize::from(part != best.1)) {
                let burden = self.weights[0] * ledger.load(part) as f64 * per_edge
                    + self.weights[1] * ledger.members(part) as f64 * per_vertex;
                self.burdens.set(part, if ledger.is_open(part) { burden } else { f64::INFINITY });
            }
        }
        self.placed += next.len();
        Ok(self.placed < self.edges.len())
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        16 * size.vertices + 25 * size.edges
    }

    fn max_held(&self) -> u64 {
        self.edges.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{VERTICES, assert_matches_plain};
    use super::*;

    #[test]
    fn matches_scoring_every_part() {
        assert_matches_plain("ebv", |plain, edges| {
            for &edge in edges {
                plain.count(edge);
            }
            let mut sorted = edges.to_vec();
            sorted.sort_by_key(|edge| plain.degrees[&edge.src] + plain.degrees[&edge.dst]);
            let parts = plain.loads.len() as f64;
            for edge in sorted {
                let cost = |part: Part| {
                    let burden = plain.loads[part.index()] as f64 * (parts / edges.len() as f64)
                        + plain.members(part) as f64 * (parts / VERTICES as f64);
                    f64::from(2 - plain.ends_in(edge, part)) + burden
                };
                let part = plain.open().min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap();
                plain.place(edge, part);
            }
        });
    }
}

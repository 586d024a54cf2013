//! Least Cost Incremental and its Advanced form (Bourse et al., 2014, as the Flink study has them).
//!
//! `least-cost` puts an edge in a part that holds the most of its ends, drawn with the seed and
//! blind to load. It collapses into one part on a connected order unless the cap stops it.
//!
//! `least-cost-advanced` takes the part with the highest `ends held − [c(L + 1) − c(L)]`. The study
//! leaves the convex c open; here c(x) = weight·x²/(2·m/k), so the penalty rises evenly from 0 to
//! `weight` as a part fills. Ties go to the lighter part, then the lower.

use streamcut_graph::random::Random;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Part, Result, State, Stored, Vertex};

use super::common::with_ahead;
use super::hdrf;
use crate::method::Recipe;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const PLAIN: Method = Method {
    name: "least-cost",
    kind: Kind::Streaming,
    about: "any part that needs the fewest new replicas, whatever its load",
    parameters: &[],
    recipe: |_| {
        Recipe::new(InputNeeds::EdgesIfKnowable, |setup| Ok(LeastCost(Random::new(setup.seed))))
            .map(Recipe::serving_deletions)
    },
};

pub(super) const ADVANCED: Method = Method {
    name: "least-cost-advanced",
    kind: Kind::Streaming,
    about: "the fewest new replicas, less a penalty that rises with load",
    parameters: &[Parameter::new("weight", "10", "the penalty of a part with m/k edges")],
    recipe: |settings| {
        let weight: f64 = settings.number("weight", 0.0..=1e9)?;
        Recipe::new(InputNeeds::Edges, move |setup| {
            Ok(Advanced { slope: weight * setup.parts as f64 / setup.edges().max(1) as f64 })
        })
    },
};

/// Draws before giving up on chance, which keeps a hub with many full parts from costing k a time.
const DRAWS: usize = 4;

struct LeastCost(Random);

impl LeastCost {
    fn draw(
        &mut self,
        ledger: &Ledger,
        count: usize,
        nth: impl Fn(usize) -> Option<Part>,
    ) -> Option<Part> {
        let mut draws = (0..DRAWS).filter_map(|_| nth(self.0.below(count)));
        draws.find(|&part| ledger.is_open(part))
    }

    fn choose(&mut self, edge: Edge, ledger: &mut Ledger) -> Part {
        let (src, dst) = (ledger.replicas(edge.src), ledger.replicas(edge.dst));
        let nth = |end: Vertex, index| ledger.replicas(end).nth(index);
        let drawn = if ledger.lightest_common(edge).is_some() {
            self.draw(ledger, src.common(dst).count(), |index| src.common(dst).nth(index))
        } else if src.is_empty() && dst.is_empty() {
            self.draw(ledger, ledger.parts(), |index| Some(Part::new(index)))
        } else {
            let either =
                |index: usize| nth(edge.src, index).or_else(|| nth(edge.dst, index - src.len()));
            self.draw(ledger, src.len() + dst.len(), either)
        };
        drawn.unwrap_or_else(|| ledger.cheapest(edge))
    }
}

impl Partitioner for LeastCost {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            let part = self.choose(edge, ledger);
            ledger.place(edge, part);
        }
        Ok(())
    }

    fn save(&self) -> Option<State> {
        Some(State::new(1).with_piece("random", self.0.save()))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.0.restore(saved.piece("random")?)
    }
}

struct Advanced {
    slope: f64,
}

impl Partitioner for Advanced {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            let rivals = [
                ledger.lightest_common(edge),
                ledger.lightest_of(edge.src),
                ledger.lightest_of(edge.dst),
            ];
            let part = hdrf::best(rivals, ledger, |part| {
                f64::from(ledger.ends_in(edge, part))
                    - self.slope * (ledger.load(part) as f64 + 0.5)
            });
            ledger.place(edge, part);
        }
        Ok(())
    }

    fn save(&self) -> Option<State> {
        Some(State::new(1))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_each_choice, assert_matches_plain};

    #[test]
    fn the_plain_form_always_pays_the_least() {
        assert_each_choice("least-cost", |plain, edge, part| {
            Some(plain.ends_in(edge, part)) == plain.open().map(|p| plain.ends_in(edge, p)).max()
        });
    }

    #[test]
    fn the_advanced_form_matches_scoring_every_part() {
        assert_matches_plain("least-cost-advanced:weight=3", |plain, edges| {
            let slope = 3.0 * plain.loads.len() as f64 / edges.len() as f64;
            for &edge in edges {
                let penalty = |part: super::Part| slope * (plain.loads[part.index()] as f64 + 0.5);
                let part = plain.best(|part| f64::from(plain.ends_in(edge, part)) - penalty(part));
                plain.place(edge, part);
            }
        });
    }
}

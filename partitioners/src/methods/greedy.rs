//! PowerGraph's greedy rule (Gonzalez et al., 2012), also called Oblivious.
//!
//! An edge goes to the lightest open part that holds both ends; failing that, either end; failing
//! that, to the lightest of all. This is the rule of PowerGraph's code, which needs no degrees.
//! Ties go to the lowest part.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::{Edge, Result, State};

use super::common::with_ahead;
use crate::method::Recipe;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "greedy",
    kind: Kind::Streaming,
    about: "PowerGraph's rule: the lightest part that needs the fewest new replicas",
    parameters: &[],
    recipe: |_| {
        Recipe::new(InputNeeds::EdgesIfKnowable, |_| Ok(Greedy)).map(Recipe::serving_deletions)
    },
};

struct Greedy;

impl Partitioner for Greedy {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            let part = ledger.cheapest(edge);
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
    use super::super::testing::assert_matches_plain;

    #[test]
    fn matches_scoring_every_part() {
        assert_matches_plain("greedy", |plain, edges| {
            for &edge in edges {
                let part = plain.best(|part| f64::from(plain.ends_in(edge, part)));
                plain.place(edge, part);
            }
        });
    }
}

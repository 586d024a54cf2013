//! CLDA: the greedy rule for vertices of low degree, and HDRF for the rest.
//!
//! It is known here only from one sentence of the RBSEP paper, which gives no threshold. So the
//! threshold is a parameter, and an edge counts as low while both its ends have been seen at most
//! that many times. It takes 4 bytes a vertex.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Result, State, Stored};

use super::hdrf::{self, Rule};
use super::with_ahead;
use crate::method::Recipe;
use crate::state::Degrees;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "clda",
    kind: Kind::Streaming,
    about: "greedy for vertices of low degree, HDRF for the rest",
    parameters: &[
        Parameter::new("threshold", "4", "the highest degree that counts as low"),
        hdrf::LAMBDA,
    ],
    recipe: |settings| {
        let (threshold, rule) =
            (settings.number("threshold", 0..=u32::MAX)?, Rule::from_settings(settings)?);
        Recipe::new(InputNeeds::EdgesIfKnowable, move |_| {
            Ok(Clda { threshold, rule, degrees: Degrees::default() })
        })
        .map(Recipe::serving_deletions)
    },
};

struct Clda {
    threshold: u32,
    rule: Rule,
    degrees: Degrees,
}

impl Partitioner for Clda {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.degrees.grow(ledger.vertices());
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            self.degrees.prefetch(ahead);
            let degrees = self.degrees.add(edge);
            if degrees[0].max(degrees[1]) <= self.threshold {
                let part = ledger.cheapest(edge);
                ledger.place(edge, part);
            } else {
                self.rule.place(edge, degrees, ledger);
            }
        }
        Ok(())
    }

    fn forget(&mut self, edge: Edge) {
        self.degrees.remove(edge);
        self.rule.loads_fell();
    }

    fn save(&self) -> Option<State> {
        Some(
            State::new(1)
                .with_piece("degrees", self.degrees.save())
                .with_piece("rule", self.rule.save()),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.rule.restore(saved.piece("rule")?)?;
        self.degrees.restore(saved.piece("degrees")?)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_plain;

    #[test]
    fn matches_scoring_every_part() {
        assert_matches_plain("clda:threshold=6", |plain, edges| {
            for &edge in edges {
                plain.count(edge);
                let is_low = edge.ends().iter().all(|end| plain.degrees[end] <= 6);
                let greedy = plain.best(|part| f64::from(plain.ends_in(edge, part)));
                plain.place(edge, if is_low { greedy } else { plain.hdrf(edge, 1.1) });
            }
        });
    }
}

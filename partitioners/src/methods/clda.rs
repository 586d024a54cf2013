//! CLDA: the greedy rule for vertices of low degree, and HDRF for the rest.
//!
//! It is known here only from one sentence of the RBSEP paper, which gives no threshold. So the
//! threshold is a parameter, and an edge counts as low while both its ends have been seen at most
//! that many times. It takes 4 bytes a vertex.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Result, State};

use super::common::with_ahead;
use super::hdrf::{self, Hdrf, Rule};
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
            Ok(Clda { threshold, hdrf: Hdrf::new(rule) })
        })
        .map(Recipe::serving_deletions)
    },
};

struct Clda {
    threshold: u32,
    hdrf: Hdrf,
}

impl Partitioner for Clda {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let Hdrf { rule, degrees } = &mut self.hdrf;
        degrees.grow(ledger.vertices());
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            degrees.prefetch(ahead);
            let of_ends = degrees.add(edge);
            if of_ends[0].max(of_ends[1]) <= self.threshold {
                let part = ledger.cheapest(edge);
                ledger.place(edge, part);
            } else {
                rule.place(edge, of_ends, ledger);
            }
        }
        Ok(())
    }

    fn degrees(&mut self) -> Option<&mut Degrees> {
        self.hdrf.degrees()
    }

    fn forget(&mut self, edge: Edge) {
        self.hdrf.forget(edge);
    }

    fn save(&self) -> Option<State> {
        self.hdrf.save()
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        self.hdrf.restore(saved)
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

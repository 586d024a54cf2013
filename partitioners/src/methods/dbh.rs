//! DBH, degree-based hashing (Xie et al., 2014).
//!
//! An edge goes to the hash of its end of lower degree, the first on a tie. The paper assumes known
//! degrees, which takes a pass of their own; `degrees=partial` uses those seen so far, in one pass.
//! It takes 4 bytes a vertex, and has no cap.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Result, State, Stored};

use super::common::with_ahead;
use super::hash;
use crate::method::Recipe;
use crate::state::Degrees;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "dbh",
    kind: Kind::Hashing,
    about: "hashes the end of lower degree",
    parameters: &[Parameter::new("degrees", "full", "full (two passes) or partial (one)")],
    recipe: |settings| {
        let pass = settings.choice("degrees", &[("full", Pass::Count), ("partial", Pass::Both)])?;
        let recipe = Recipe::new(InputNeeds::Nothing, move |setup| {
            Ok(Dbh {
                pass,
                degrees: Degrees::default(),
                names: setup.stream.names.clone(),
                seed: setup.seed,
            })
        });
        Ok(recipe?
            .with_passes(if pass == Pass::Count { 2 } else { 1 })
            .without_replicas()
            .serving_deletions())
    },
};

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Count,
    Place,
    Both,
}

struct Dbh {
    pass: Pass,
    degrees: Degrees,
    names: SharedNames,
    seed: u64,
}

impl Partitioner for Dbh {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.degrees.grow(ledger.vertices());
        let names = self.names.read();
        for (edge, ahead) in with_ahead(edges) {
            self.degrees.prefetch(ahead);
            let [src, dst] = if self.pass == Pass::Place {
                self.degrees.of(edge)
            } else {
                self.degrees.add(edge)
            };
            if self.pass != Pass::Count {
                ledger.prefetch(ahead);
                let lower = names.fingerprint(if src <= dst { edge.src } else { edge.dst });
                ledger.place(edge, hash::home(lower, self.seed, ledger.parts()));
            }
        }
        Ok(())
    }

    fn end_pass(&mut self, _: &mut Ledger) -> Result<()> {
        self.pass = Pass::Place;
        Ok(())
    }

    fn forget(&mut self, edge: Edge) {
        self.degrees.remove(edge);
    }

    fn save(&self) -> Option<State> {
        (self.pass == Pass::Both).then(|| State::new(1).with_piece("degrees", self.degrees.save()))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.degrees.restore(saved.piece("degrees")?)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::replicas;

    #[test]
    fn only_the_hubs_are_copied() {
        let edges = (2..500).flat_map(|leaf| [(0, leaf), (leaf, 1)]);
        assert_eq!(replicas("dbh", 4, edges), 498 + 2 * 4);
    }
}

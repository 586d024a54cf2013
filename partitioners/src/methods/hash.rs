//! Hash routing: `hash`, the baseline, and `hash-source`.
//!
//! The part is a hash of the seed and the user's ids, so an edge goes to the same part in any file
//! and any order. There is no cap.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::random::{mix, scale};
use streamcut_graph::read::InputNeeds;
use streamcut_graph::{Edge, Part, Result, State};

use super::common::with_ahead;
use crate::method::Recipe;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const PAIR: Method = Method {
    name: "hash",
    kind: Kind::Hashing,
    about: "hashes the unordered pair of ids: the baseline",
    parameters: &[],
    recipe: |_| recipe(|src, dst, seed| mix(hash(src.min(dst), seed) ^ src.max(dst))),
};

pub(super) const SOURCE: Method = Method {
    name: "hash-source",
    kind: Kind::Hashing,
    about: "hashes the first id, so a vertex's outgoing edges stay together",
    parameters: &[],
    recipe: |_| recipe(|src, _, seed| hash(src, seed)),
};

#[inline]
fn hash(fingerprint: u64, seed: u64) -> u64 {
    mix(fingerprint ^ mix(seed))
}

/// The part that a vertex hashes to.
#[inline]
pub(super) fn home(fingerprint: u64, seed: u64, parts: usize) -> Part {
    Part::new(scale(hash(fingerprint, seed), parts))
}

fn recipe(rule: impl Fn(u64, u64, u64) -> u64 + Copy + Send + Sync + 'static) -> Result<Recipe> {
    let build = move |setup: &crate::Setup| {
        Ok(Hash { rule, names: setup.stream.names.clone(), seed: setup.seed })
    };
    Recipe::new(InputNeeds::Nothing, build)
        .map(|recipe| recipe.without_replicas().serving_deletions())
}

struct Hash<R> {
    /// From the fingerprints of the ends and the seed to a hash.
    rule: R,
    names: SharedNames,
    seed: u64,
}

impl<R: Fn(u64, u64, u64) -> u64 + Send> Partitioner for Hash<R> {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let names = self.names.read();
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            for end in ahead.ends() {
                names.prefetch(end);
            }
            let hash =
                (self.rule)(names.fingerprint(edge.src), names.fingerprint(edge.dst), self.seed);
            ledger.place(edge, Part::new(scale(hash, ledger.parts())));
        }
        Ok(())
    }

    fn save(&self) -> Option<State> {
        Some(State::new(1))
    }
}

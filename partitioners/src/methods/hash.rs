//! Hash routing: the baseline.
//!
//! The part is a hash of the seed and the unordered pair of the user's ids, so an edge goes to the
//! same part in any file and any order. There is no cap.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::random::{mix, scale};
use streamcut_graph::read::Demand;
use streamcut_graph::{Edge, Part, Result};

use super::with_ahead;
use crate::method::Plan;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "hash",
    kind: Kind::Hashing,
    about: "hashes the unordered pair of ids: the baseline",
    parameters: &[],
    plan: |_| {
        Plan::new(Demand::Nothing, |setup| {
            Ok(Hash { names: setup.names.clone(), seed: setup.seed })
        })
    },
};

struct Hash {
    names: SharedNames,
    seed: u64,
}

impl Partitioner for Hash {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let (names, salt) = (self.names.read(), mix(self.seed));
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            ahead.ends().into_iter().for_each(|end| names.prefetch(end));
            let (src, dst) = (names.fingerprint(edge.src), names.fingerprint(edge.dst));
            let hash = mix(mix(src.min(dst) ^ salt) ^ src.max(dst));
            ledger.place(edge, Part::new(scale(hash, ledger.parts())));
        }
        Ok(())
    }
}

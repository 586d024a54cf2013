//! A uniformly random bipartite graph.
//!
//! A keyed permutation of all the pairs is cut off after the edges asked for. So they are distinct
//! and in random order, and take no memory.

use super::family::{Family, Graph, Visit, emit};
use crate::Result;
use crate::ids::MAX_VERTICES;
use crate::random::mix;
use crate::spec::{Parameter, Settings};
use crate::spill::Scratch;

pub(super) const FAMILY: Family = Family {
    name: "bipartite",
    about: "distinct random edges between two sides, in random order",
    parameters: &[
        Parameter::new("left", "10000", "vertices on the left, with the lower ids"),
        Parameter::new("right", "", "vertices on the right; as many as on the left unless given"),
        Parameter::new("edges", "", "the number of edges; 5 a vertex unless given"),
        Parameter::new("seed", "0", "picks the graph"),
    ],
    build,
};

#[derive(Clone, Copy)]
struct Bipartite {
    left: u64,
    right: u64,
    edges: u64,
    key: u64,
}

fn build(settings: &Settings) -> Result<Box<dyn Graph>> {
    let side = |settings: &Settings, key: &str| settings.number(key, 1..=MAX_VERTICES as u64 / 2);
    let left = side(settings, "left")?;
    let right = settings.optional("right", side)?.unwrap_or(left);
    let edges =
        settings.optional("edges", |settings, key| settings.number(key, 0..=left * right))?;
    let edges = edges.unwrap_or((5 * (left + right)).min(left * right));
    Ok(Box::new(Bipartite { left, right, edges, key: mix(settings.number("seed", 0..=u64::MAX)?) }))
}

impl Bipartite {
    /// The pair at `index`: a Feistel network on the two sides, which is one to one.
    fn pair(self, index: u64) -> [u64; 2] {
        let (mut left, mut right) = (index % self.left, index / self.left);
        for round in 0..3 {
            right = (right + mix(self.key ^ left << 3 ^ (2 * round)) % self.right) % self.right;
            left = (left + mix(self.key ^ right << 3 ^ (2 * round + 1)) % self.left) % self.left;
        }
        [left, self.left + right]
    }
}

impl Graph for Bipartite {
    fn edges(&self) -> u64 {
        self.edges
    }

    fn generate(&self, _: &Scratch, visit: Visit) -> Result<()> {
        let graph = *self;
        emit((0..self.edges).map(move |index| graph.pair(index)), visit)
    }
}

//! FreightE (Chhabra, Faraj, Schulz and Seemaier, 2024): Fennel on the dual hypergraph.
//!
//! It remembers only last(x), the part of each vertex's latest edge, and takes the best of
//!
//! ```text
//! [last(u) = p] + [last(v) = p] − 1.5·α·√L(p),   α = n·√k/m^1.5
//! ```
//!
//! among last(u), last(v) and the lightest part; the earlier wins a tie. So an edge takes constant
//! time, and a vertex 4 bytes, whatever k is.
//!
//! The authors walk the vertices by rising id. An edge list that had to be spilled to find n is put
//! in that order on disk, unless `order=stream`; any other input is taken as it comes.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Part, Result, State, prefetch};

use super::common::{fennel_slope, with_ahead};
use crate::by_vertex::{Batches, End};
use crate::method::Recipe;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "freighte",
    kind: Kind::Streaming,
    about: "follows each vertex's latest part, in constant time for any k",
    parameters: &[Parameter::new(
        "order",
        "id",
        "id, to sort a spilled edge list by vertex, or stream",
    )],
    recipe: |settings| {
        let by_id = settings.choice("order", &[("id", true), ("stream", false)])?;
        let recipe = Recipe::new(InputNeeds::Sizes, move |setup| {
            let sorts =
                by_id && !setup.stream.is_adjacency && !setup.stream.names.read().is_empty();
            Ok(FreightE {
                slope: fennel_slope(setup.parts, setup.vertices() as f64, setup.edges() as f64),
                last: Vec::new(),
                penalties: vec![0.0; setup.parts],
                batches: sorts
                    .then(|| Batches::new(End::Earlier, BATCH_VERTICES, setup))
                    .transpose()?,
            })
        });
        recipe.map(Recipe::without_replicas)
    },
};

const BATCH_VERTICES: u32 = 1 << 12;

/// In a checkpoint, the latest part of a vertex that has none.
const NO_PART: u32 = u32::MAX;

struct FreightE {
    slope: f64,
    last: Vec<Option<Part>>,
    penalties: Vec<f64>,
    batches: Option<Batches>,
}

impl Partitioner for FreightE {
    fn push(&mut self, mut edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        match &mut self.batches {
            Some(batches) => {
                batches.add(&mut edges)?;
            }
            None => self.place(edges, ledger),
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let batch = self.batches.as_mut().map(Batches::next).transpose()?.flatten();
        let Some(batch) = batch else { return Ok(false) };
        self.place(&batch, ledger);
        Ok(true)
    }

    fn max_held(&self) -> u64 {
        self.batches.as_ref().map_or(0, Batches::max_held)
    }

    fn measure(&mut self, edges: &[Edge]) -> Result<()> {
        match &mut self.batches {
            Some(batches) => batches.measure(edges),
            None => Ok(()),
        }
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        4 * size.vertices + self.batches.as_ref().map_or(0, |batches| batches.bytes_for(size, 0))
    }

    fn save(&self) -> Option<State> {
        let last = self.last.iter().map(|part| part.map_or(NO_PART, |part| part.0.into()));
        self.batches.is_none().then(|| {
            State::new(1).with_each("latest parts", last).with_array("penalties", &self.penalties)
        })
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let last = saved.array::<u32>("latest parts")?;
        self.last = last.into_iter().map(|part| u16::try_from(part).ok().map(Part)).collect();
        self.penalties = saved.array("penalties")?;
        Ok(())
    }
}

impl FreightE {
    fn place(&mut self, edges: &[Edge], ledger: &mut Ledger) {
        self.last.resize(ledger.vertices(), None);
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            for end in ahead.ends() {
                prefetch(&self.last, end.index());
            }
            let (src, dst) = (self.last[edge.src.index()], self.last[edge.dst.index()]);
            let score = |part: Part| {
                let ends = u8::from(src == Some(part)) + u8::from(dst == Some(part));
                f64::from(ends) - self.penalties[part.index()]
            };
            let mut best = ledger.lightest();
            for part in [dst, src].into_iter().flatten().filter(|&part| ledger.is_open(part)) {
                best = if score(part) >= score(best) { part } else { best };
            }
            let part = ledger.place(edge, best);
            self.penalties[part.index()] = self.slope * (ledger.load(part) as i64 as f64).sqrt();
            for end in edge.ends() {
                self.last[end.index()] = Some(part);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::super::testing::{VERTICES, assert_each_choice};

    #[test]
    fn no_part_scores_better_than_the_one_chosen() {
        let mut last = BTreeMap::new();
        assert_each_choice("freighte", |plain, edge, chosen| {
            if plain.loads.iter().all(|&load| load == 0) {
                last.clear();
            }
            let alpha = VERTICES as f64 * (plain.loads.len() as f64).sqrt() / 600f64.powf(1.5);
            let score = |part: super::Part| {
                let ends = edge.ends().iter().filter(|end| last.get(*end) == Some(&part)).count();
                ends as f64 - 1.5 * alpha * (plain.loads[part.index()] as f64).sqrt()
            };
            let is_best = plain.open().all(|part| score(part) <= score(chosen) + 1e-9);
            last.extend(edge.ends().map(|end| (end, chosen)));
            is_best
        });
    }
}

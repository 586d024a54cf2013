//! The Flink study's Degree Based partitioner (section 2.3.2.3).
//!
//! With d the number of an end's edges in a part, and Z the part's penalty:
//!
//! 1. If the ends share a part, take the lightest of those.
//! 2. If both are placed, take the part of either with the lowest d + Z.
//! 3. If one is placed, take its part with the highest d − Z.
//! 4. Otherwise take the lightest part.
//!
//! The study prints Z = αγ·L^(1−γ), which falls with load, against its own text. Here it is
//! Fennel's rising αγ·L^(γ−1), with γ = 1.5 and α = √k·m/n^1.5. Full parts count as absent. Ties go
//! to the lighter part, then the lower. It takes 24 bytes a vertex, and 8 a replica past the second.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::{Edge, Part, Result, State, Stored};

use super::common::{fennel_slope, with_ahead};
use crate::method::Recipe;
use crate::state::Incidence;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "degree-based",
    kind: Kind::Streaming,
    about: "the Flink study's rule, on each vertex's degree in each part",
    parameters: &[],
    recipe: |_| {
        Recipe::new(InputNeeds::Sizes, |setup| {
            let slope = fennel_slope(setup.parts, setup.edges() as f64, setup.vertices() as f64);
            Ok(DegreeBased { slope, degrees: Incidence::default() })
        })
    },
};

struct DegreeBased {
    slope: f64,
    degrees: Incidence<u32>,
}

impl DegreeBased {
    fn choose(&mut self, edge: Edge, ledger: &Ledger) -> Part {
        // A full part never opens again, so a hub need not look at it twice.
        for end in edge.ends() {
            self.degrees.retain(end, |part| ledger.is_open(part));
        }
        let (src, dst) = (self.degrees.of(edge.src), self.degrees.of(edge.dst));
        let sign = if src.is_empty() || dst.is_empty() { -1.0 } else { 1.0 };
        let cost = |&(part, degree): &(Part, u32)| {
            let load = ledger.load(part);
            (sign * f64::from(degree) + self.slope * (load as f64).sqrt(), load, part)
        };
        let best = src.iter().chain(dst).map(cost).reduce(|a, b| if b < a { b } else { a });
        best.map_or_else(|| ledger.lightest(), |(.., part)| part)
    }
}

impl Partitioner for DegreeBased {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.degrees.grow(ledger.vertices());
        for (index, (edge, ahead)) in with_ahead(edges).enumerate() {
            ledger.prefetch(ahead);
            self.degrees.prefetch(&edges[index..]);
            let part = ledger.lightest_common(edge).unwrap_or_else(|| self.choose(edge, ledger));
            let part = ledger.place(edge, part);
            for end in edge.ends() {
                self.degrees.raise(end, part);
            }
        }
        Ok(())
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        // A list for each vertex, and an entry for each replica. Few edges make a new one.
        48 * size.vertices + 2 * size.edges
    }

    fn save(&self) -> Option<State> {
        Some(State::new(1).with_piece("degrees", self.degrees.save()))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.degrees.restore(saved.piece("degrees")?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The choice for the edge 0-1, after each `(vertex, part)` has got an edge to a fresh vertex.
    fn choice(before: &[(u32, u16)]) -> Part {
        let (mut ledger, mut method) =
            (Ledger::new(3), DegreeBased { slope: 0.1, degrees: Incidence::default() });
        ledger.grow(20);
        method.degrees.grow(20);
        for (&(vertex, part), fresh) in before.iter().zip(2..) {
            ledger.place(Edge::new(vertex, fresh), Part(part));
            method.degrees.raise(streamcut_graph::Vertex(vertex), Part(part));
        }
        method.push(&[Edge::new(0, 1)], &mut ledger).unwrap();
        *ledger.take().parts.last().unwrap()
    }

    #[test]
    fn the_four_cases_of_figures_2_8_to_2_11() {
        assert_eq!(choice(&[(0, 1), (1, 1), (1, 2)]), Part(1));
        assert_eq!(choice(&[(0, 1), (1, 2), (1, 2)]), Part(1));
        assert_eq!(choice(&[(0, 1), (0, 2), (0, 2)]), Part(2));
        assert_eq!(choice(&[(19, 0), (19, 0), (19, 1), (19, 2), (19, 2)]), Part(1));
    }
}

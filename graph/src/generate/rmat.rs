//! R-MAT (Chakrabarti, Zhan and Faloutsos, 2004): a power-law graph.
//!
//! Each draw descends the adjacency matrix, choosing a quadrant at each level. Loops, repeats and
//! ids out of range are drawn again, so the count is exact. It holds 8 bytes an edge.

use foldhash::HashSet;

use super::{Family, Graph, Pairs};
use crate::ids::MAX_VERTICES;
use crate::random::Random;
use crate::spec::{Parameter, Settings};
use crate::{Edge, Error, Result};

pub(super) const FAMILY: Family = Family {
    name: "rmat",
    about: "a power-law graph: distinct edges, no loops, in random order",
    parameters: &[
        Parameter::new("vertices", "100000", "ids are below this"),
        Parameter::new("edges", "", "the number of edges; 15 a vertex unless given"),
        Parameter::new("seed", "0", "picks the graph"),
        Parameter::new("a", "0.57", "probability of the top left quadrant"),
        Parameter::new("b", "0.19", "probability of the top right quadrant"),
        Parameter::new("c", "0.19", "probability of the bottom left quadrant"),
    ],
    build,
};

/// A skewed matrix has cells that are almost never drawn, so a dense request must give up.
const DRAWS_PER_EDGE: u64 = 50;
const SPARE_DRAWS: u64 = 20_000_000;

struct Rmat {
    vertices: u64,
    edges: u64,
    seed: u64,
    /// Where the first three quadrants end, out of 2^32.
    bounds: [u64; 3],
}

fn build(settings: &Settings) -> Result<Box<dyn Graph>> {
    let vertices = settings.number("vertices", 1..=MAX_VERTICES as u64)?;
    let pairs = vertices * (vertices - 1) / 2;
    let edges = settings.optional("edges", |settings, key| settings.number(key, 0..=pairs))?;
    let [a, b, c] = ["a", "b", "c"].map(|key| settings.number(key, 0.0..=1.0f64));
    let (a, b, c) = (a?, b?, c?);
    if a + b + c > 1.0 + 1e-9 {
        return Err(Error::usage("rmat: a, b and c add up to more than 1"));
    }
    Ok(Box::new(Rmat {
        vertices,
        edges: edges.unwrap_or((15 * vertices).min(pairs / 4)),
        seed: settings.number("seed", 0..=u64::MAX)?,
        bounds: [a, a + b, a + b + c].map(|share| (share * (1u64 << 32) as f64) as u64),
    }))
}

impl Rmat {
    /// One draw, as an unordered pair; `None` for a loop or an id out of range.
    fn draw(&self, random: &mut Random) -> Option<u64> {
        let (mut row, mut column, mut bits) = (0, 0, 0);
        for level in 0..self.vertices.next_power_of_two().trailing_zeros() {
            bits = if level % 2 == 0 { random.bits() } else { bits >> 32 };
            let passed = |quadrant: usize| u32::from(bits & 0xffff_ffff >= self.bounds[quadrant]);
            let quadrant = passed(0) + passed(1) + passed(2);
            (row, column) = (row << 1 | quadrant >> 1, column << 1 | quadrant & 1);
        }
        let valid = row != column && u64::from(row.max(column)) < self.vertices;
        valid.then(|| Edge::new(row, column).unordered())
    }
}

impl Graph for Rmat {
    fn edges(&self) -> u64 {
        self.edges
    }

    fn generate(&self) -> Result<Pairs> {
        let wanted = self.edges as usize;
        let mut random = Random::new(self.seed);
        let mut pairs = Vec::new();
        pairs.try_reserve_exact(wanted).map_err(|_| {
            Error::failed(format!("rmat: not enough memory for {wanted} edges at 8 bytes each"))
        })?;
        let limit = DRAWS_PER_EDGE * self.edges + SPARE_DRAWS;
        let mut draws = (0..limit).filter_map(|_| self.draw(&mut random));

        // Sorting finds the repeats among most draws with no memory to spare; a set has the rest.
        pairs.extend(draws.by_ref().take(wanted));
        pairs.sort_unstable();
        pairs.dedup();
        let mut late = HashSet::default();
        let fresh = draws.filter(|pair| pairs.binary_search(pair).is_err() && late.insert(*pair));
        let fresh: Vec<_> = fresh.take(wanted - pairs.len()).collect();
        pairs.extend(fresh);
        if pairs.len() < wanted {
            return Err(Error::failed(format!(
                "rmat: {limit} draws gave only {} distinct edges of {wanted}; \
                 ask for fewer edges, more vertices or more even probabilities",
                pairs.len()
            )));
        }

        random.shuffle(&mut pairs);
        Ok(Box::new(pairs.into_iter().map(move |pair| {
            let (low, high) = (pair >> 32, pair & 0xffff_ffff);
            if random.bits() & 1 == 0 { [low, high] } else { [high, low] }
        })))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::generate::Generator;

    fn generate(spec: &str) -> crate::Result<Vec<[u64; 2]>> {
        Ok(spec.parse::<Generator>()?.generate()?.collect())
    }

    #[test]
    fn edges_are_distinct_in_range_and_as_many_as_asked() {
        for (vertices, edges) in [(1, 0), (2, 1), (10, 45), (1000, 20_000)] {
            let pairs = generate(&format!("rmat:vertices={vertices},edges={edges}")).unwrap();
            let distinct: BTreeSet<_> = pairs.iter().map(|&[u, v]| (u.min(v), u.max(v))).collect();
            assert_eq!((pairs.len(), distinct.len()), (edges, edges));
            assert!(distinct.iter().all(|&(low, high)| low < high && high < vertices));
        }
    }

    #[test]
    fn quadrants_have_their_probabilities_and_the_seed_picks_the_graph() {
        let pairs = generate("rmat:vertices=1048576,edges=50000").unwrap();
        let top_left = pairs.iter().filter(|&&[u, v]| u.max(v) < 1 << 19).count();
        assert!((top_left as f64 / 50_000.0 - 0.57).abs() < 0.01);
        assert_eq!(pairs, generate("rmat:vertices=1048576,edges=50000,seed=0").unwrap());
        assert_ne!(pairs, generate("rmat:vertices=1048576,edges=50000,seed=1").unwrap());
    }

    #[test]
    fn impossible_requests_are_errors() {
        assert!(generate("rmat:vertices=10,edges=46").is_err());
        assert!(generate("rmat:vertices=4,edges=3,a=1,b=0,c=0").is_err());
    }
}

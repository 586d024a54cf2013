//! R-MAT (Chakrabarti, Zhan and Faloutsos, 2004): a power-law graph.
//!
//! Each draw descends the adjacency matrix, choosing a quadrant at each level. Loops, repeats and
//! ids out of range are drawn again. The edges are sorted on disk by a one-to-one hash, which both
//! finds the repeats and shuffles them, in a few megabytes of memory whatever their number.

use super::family::{Family, Graph, Visit, emit};
use crate::ids::MAX_VERTICES;
use crate::random::{Random, mix, scale, unmix};
use crate::spec::{Parameter, Settings};
use crate::spill::Scratch;
use crate::spill::Spill;
use crate::{Buckets, Edge, Error, Result};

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

/// The edges that are sorted at a time.
const BUCKET_EDGES: u64 = 1 << 18;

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
            row = row << 1 | quadrant >> 1;
            column = column << 1 | quadrant & 1;
        }
        let valid = row != column && u64::from(row.max(column)) < self.vertices;
        valid.then(|| Edge::new(row, column).unordered())
    }
}

impl Graph for Rmat {
    fn edges(&self) -> u64 {
        self.edges
    }

    fn generate(&self, scratch: &Scratch, visit: Visit) -> Result<()> {
        let (mut random, salt) = (Random::new(self.seed), mix(!self.seed));
        let mut distinct = Distinct {
            hashes: scratch.spill()?,
            counts: vec![0; self.edges.div_ceil(BUCKET_EDGES) as usize],
        };
        let (mut draws, mut drawn) = (self.edges, 0);
        while distinct.hashes.len() < self.edges {
            let (before, limit) =
                (distinct.hashes.len(), DRAWS_PER_EDGE * self.edges + SPARE_DRAWS);
            if drawn > limit {
                return Err(Error::failed(format!(
                    "rmat: {drawn} draws gave only {before} distinct edges of {}; \
                     ask for fewer edges, more vertices or more even probabilities",
                    self.edges
                )));
            }
            distinct.add(
                (0..draws).filter_map(|_| self.draw(&mut random)).map(|pair| mix(pair ^ salt)),
                scratch,
            )?;
            drawn += draws;
            // A little more than the last round's yield suggests, since the yield falls.
            let (gained, missing) =
                (distinct.hashes.len() - before, self.edges.saturating_sub(distinct.hashes.len()));
            let needed = 1.2 * missing as f64 * draws as f64 / gained.max(1) as f64;
            draws = (needed as u64 + 16).min(drawn.min(self.edges + (1 << 20)) + 16);
        }
        let mut left = self.edges as usize;
        for hashes in distinct.hashes.chunks(1 << 14) {
            let pairs = hashes?.into_iter().take(left).map(|hash| {
                let pair = unmix(hash) ^ salt;
                let (low, high) = (pair >> 32, pair & 0xffff_ffff);
                if hash & 1 == 0 { [low, high] } else { [high, low] }
            });
            left -= pairs.len();
            emit(pairs, visit)?;
        }
        Ok(())
    }
}

/// Distinct hashes in rising order, and how many of them fall in each range of equal width.
struct Distinct {
    hashes: Spill<u64>,
    counts: Vec<usize>,
}

impl Distinct {
    fn add(&mut self, fresh: impl IntoIterator<Item = u64>, scratch: &Scratch) -> Result<()> {
        let mut buckets = Buckets::new(self.counts.len(), BUCKET_EDGES as usize, scratch.spill()?);
        for hash in fresh {
            buckets.push(scale(hash, buckets.count()), hash)?;
        }
        buckets.seal()?;
        let (mut merged, mut start, mut hashes) = (scratch.spill()?, 0, Vec::new());
        for (bucket, count) in self.counts.iter_mut().enumerate() {
            hashes.clear();
            buckets.take(bucket, usize::MAX, &mut hashes)?;
            hashes.sort_unstable();
            self.hashes.read(start, *count, &mut hashes)?;
            // The stable sort finds the two runs, and only merges them.
            hashes.sort();
            hashes.dedup();
            merged.append(&hashes)?;
            start += std::mem::replace(count, hashes.len()) as u64;
        }
        self.hashes = merged;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::tests::generate;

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

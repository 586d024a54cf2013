//! The Flink study's vertex partitioners: `ldg`, `fennel` and `hash-vertex`.
//!
//! Each vertex arrives with its neighbours and is given a part. With N(p) its neighbours in p, and
//! |p| the vertices there:
//!
//! - LDG (Stanton and Kliot, 2012) maximises N(p)·(1 − |p|/C), with C = n/k.
//! - Fennel (Tsourakakis et al., 2014) maximises N(p) − αγ·|p|^(γ−1), with γ = 1.5 and
//!   α = √k·m/n^1.5, among the parts below 1.1·n/k.
//! - `hash-vertex` hashes the id, and moves to the lightest part if that one is full.
//!
//! Ties go to the lighter part, then the lower. The cap is on vertices, and a cut edge goes to the
//! parts of both its ends. The adjacency lists are built in memory, at 16 bytes an edge.

use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::{Adjacency, Part, Result, Vertex};

use super::common::fennel_slope;
use super::hash;
use crate::in_memory::{self, Solution, Whole};
use crate::method::Recipe;
use crate::state::{Loads, Votes};
use crate::{Kind, Method};

const ORDER: Parameter = Parameter::new(
    "order",
    "",
    "how vertices arrive: stream (as first seen) or id; id for adjacency files unless given",
);

pub(super) const LDG: Method = Method {
    name: "ldg",
    kind: Kind::Vertex,
    about: "the part with most neighbours, weighted by its room",
    parameters: &[ORDER],
    recipe: |settings| {
        recipe(settings, |whole, by_id| {
            let capacity = whole.vertices as f64 / whole.setup.parts as f64;
            stream(whole, by_id, u64::MAX, |neighbours, size| neighbours * (1.0 - size / capacity))
        })
    },
};

pub(super) const FENNEL: Method = Method {
    name: "fennel",
    kind: Kind::Vertex,
    about: "the part with most neighbours, less a penalty that rises with its size",
    parameters: &[ORDER],
    recipe: |settings| {
        recipe(settings, |whole, by_id| {
            let (vertices, parts) = (whole.vertices as u64, whole.setup.parts);
            let slope = fennel_slope(parts, whole.edges.len() as f64, vertices as f64);
            let limit = (11 * vertices).div_ceil(10 * parts as u64);
            stream(whole, by_id, limit, |neighbours, size| neighbours - slope * size.sqrt())
        })
    },
};

pub(super) const HASH: Method = Method {
    name: "hash-vertex",
    kind: Kind::Vertex,
    about: "hashes each vertex's id",
    parameters: &[],
    recipe: |_| {
        Ok(in_memory::recipe(in_memory::Footprint { per_vertex: 16, per_edge: 9 }, hashed)?
            .placing_vertices())
    },
};

fn recipe(settings: &Settings, solve: fn(Whole, bool) -> Vec<Part>) -> Result<Recipe> {
    let by_id =
        settings.optional("order", |s, key| s.choice(key, &[("stream", false), ("id", true)]))?;
    let solve = move |whole: Whole| {
        Solution::Vertices(solve(whole, by_id.unwrap_or(whole.setup.stream.is_adjacency)))
    };
    Ok(in_memory::recipe(in_memory::Footprint { per_vertex: 32, per_edge: 17 }, solve)?
        .placing_vertices())
}

/// Part sizes that stop at the cap on vertices, or at `limit` if that is lower.
pub(super) fn capped_sizes(whole: Whole, limit: u64) -> Loads {
    let mut sizes = Loads::new(whole.setup.parts);
    sizes.set_cap(whole.setup.cap(whole.vertices as u64).unwrap_or(limit).min(limit));
    sizes
}

/// Gives each vertex in turn the open part with the best `score(neighbours there, size)`.
fn stream(whole: Whole, by_id: bool, limit: u64, score: impl Fn(f64, f64) -> f64) -> Vec<Part> {
    let adjacency = Adjacency::new(whole.edges, whole.vertices, |_, neighbour| neighbour);
    let mut order = if by_id {
        whole.setup.stream.names.read().sorted()
    } else {
        (0..whole.vertices as u32).map(Vertex).collect()
    };
    order.retain(|vertex| vertex.index() < whole.vertices);
    let (mut sizes, mut votes) = (capped_sizes(whole, limit), Votes::new(whole.setup.parts));
    let mut owners: Vec<Option<Part>> = vec![None; whole.vertices];
    for vertex in order {
        stop_point_in(vertex.index());
        let placed = adjacency.of(vertex).iter().filter_map(|neighbour| owners[neighbour.index()]);
        for part in placed {
            votes.add(part.0.into(), 1);
        }
        // Of the parts with no neighbour, the lightest scores best.
        let lightest = sizes.lightest();
        let rate = |neighbours: u32, size: u64| score(neighbours.into(), size as f64);
        let mut best = (-rate(votes.get(lightest.part().0.into()), lightest.load()), lightest);
        votes.drain(|part, neighbours| {
            let rank = sizes.rank(Part(part as u16));
            if sizes.open(rank).is_some() && (-rate(neighbours, rank.load()), rank) < best {
                best = (-rate(neighbours, rank.load()), rank);
            }
        });
        sizes.raise(best.1.part());
        owners[vertex.index()] = Some(best.1.part());
    }
    owners.into_iter().map(Option::unwrap_or_default).collect()
}

fn hashed(whole: Whole) -> Solution {
    let (names, mut sizes) = (whole.setup.stream.names.read(), capped_sizes(whole, u64::MAX));
    let owners = (0..whole.vertices as u32).map(|vertex| {
        let home =
            hash::home(names.fingerprint(Vertex(vertex)), whole.setup.seed, whole.setup.parts);
        let part = sizes.open(sizes.rank(home)).unwrap_or(sizes.lightest().part());
        sizes.raise(part);
        part
    });
    Solution::Vertices(owners.collect())
}

#[cfg(test)]
mod tests {
    use super::super::testing::{VERTICES, assert_owners};

    #[test]
    fn ldg_matches_scoring_every_part() {
        assert_owners("ldg", |parts, _, neighbours, size| {
            neighbours * (1.0 - size / (VERTICES as f64 / parts))
        });
    }

    #[test]
    fn fennel_matches_scoring_every_part() {
        let vertices = VERTICES as f64;
        assert_owners("fennel", |parts, edges, neighbours, size| {
            let alpha = parts.sqrt() * edges / (vertices * vertices.sqrt());
            let is_full = size >= (11.0 * vertices / (10.0 * parts)).ceil();
            if is_full { f64::MIN } else { neighbours - 1.5 * alpha * size.sqrt() }
        });
    }
}

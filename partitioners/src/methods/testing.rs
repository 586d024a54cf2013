//! A slow and obviously right ledger, against which the tuned methods are held.

use std::collections::{BTreeMap, BTreeSet};

use streamcut_graph::ids::Id;
use streamcut_graph::random::Random;
use streamcut_graph::read::Sizes;
use streamcut_graph::{Batch, Edge, Part, Vertex};

use crate::{Placed, Placer, Setup, Spec};

pub const VERTICES: usize = 60;

pub struct Plain {
    pub loads: Vec<u64>,
    pub cap: u64,
    pub degrees: BTreeMap<Vertex, u32>,
    replicas: BTreeSet<(Vertex, Part)>,
    placed: Placed,
}

impl Plain {
    pub fn holds(&self, vertex: Vertex, part: Part) -> bool {
        self.replicas.contains(&(vertex, part))
    }

    pub fn ends_in(&self, edge: Edge, part: Part) -> u32 {
        edge.ends().into_iter().filter(|&end| self.holds(end, part)).count() as u32
    }

    pub fn members(&self, part: Part) -> usize {
        self.replicas.iter().filter(|replica| replica.1 == part).count()
    }

    pub fn open(&self) -> impl Iterator<Item = Part> {
        Part::all(self.loads.len()).filter(|part| self.loads[part.index()] < self.cap)
    }

    /// The open part with the highest score; ties go to the lighter, then the lower.
    pub fn best(&self, score: impl Fn(Part) -> f64) -> Part {
        let scored = self.open().map(|part| (-score(part), self.loads[part.index()], part));
        scored.min_by(|left, right| left.partial_cmp(right).unwrap()).unwrap().2
    }

    pub fn balance(&self, lambda: f64, part: Part) -> f64 {
        let (min, max) = (self.loads.iter().min().unwrap(), self.loads.iter().max().unwrap());
        lambda * (max - self.loads[part.index()]) as f64 / (1 + max - min) as f64
    }

    pub fn count(&mut self, edge: Edge) {
        for end in edge.ends() {
            *self.degrees.entry(end).or_default() += 1;
        }
    }

    pub fn hdrf(&self, edge: Edge, lambda: f64) -> Part {
        let [u, v] = edge.ends().map(|end| f64::from(self.degrees[&end]));
        self.best(|part| {
            let src = if self.holds(edge.src, part) { 1.0 + v / (u + v) } else { 0.0 };
            let dst = if self.holds(edge.dst, part) { 1.0 + u / (u + v) } else { 0.0 };
            src + dst + self.balance(lambda, part)
        })
    }

    pub fn place(&mut self, edge: Edge, part: Part) {
        self.loads[part.index()] += 1;
        self.replicas.extend(edge.ends().map(|end| (end, part)));
        self.placed.push(edge, part);
    }
}

fn run(spec: &str, mut setup: Setup, edges: &[Edge], vertices: usize) -> Placer {
    let spec: Spec = spec.parse().unwrap();
    setup.stream.sizes = Sizes { edges: Some(edges.len() as u64), vertices: Some(vertices as u64) };
    setup.stream.names.extend((0..vertices as u64).map(Id::Number));
    let mut placer = Placer::new(&spec, &setup).unwrap();
    for pass in 0..spec.passes() {
        if pass > 0 {
            placer.end_pass().unwrap();
        }
        placer.push(&Batch::new(edges.to_vec(), vertices)).unwrap();
    }
    while placer.drain().unwrap() {}
    placer
}

/// The replicas that `spec` makes of a graph.
pub fn replicas(spec: &str, parts: usize, edges: impl Iterator<Item = (u32, u32)>) -> u64 {
    let edges: Vec<_> = edges.map(|(src, dst)| Edge::new(src, dst)).collect();
    let vertices = edges.iter().map(|edge| edge.src.max(edge.dst).index() + 1).max().unwrap();
    run(spec, Setup::new(parts), &edges, vertices).quality(0).replicas
}

/// Runs `spec` on skewed random multigraphs of 600 edges, and hands each outcome to `check`.
fn for_each_case(spec: &str, mut check: impl FnMut(&Setup, &[Edge], Placer, Plain)) {
    let cases = [(1, "0.03"), (3, "off"), (8, "0.03"), (40, "0"), (70, "0.5"), (260, "0.03")];
    for (seed, (parts, imbalance)) in (0..).zip(cases) {
        let mut random = Random::new(seed);
        let mut end = || (random.fraction().powi(4) * VERTICES as f64) as u32;
        let edges: Vec<_> = (0..600).map(|_| Edge::new(end(), end())).collect();
        let mut setup = Setup::new(parts);
        setup.imbalance = imbalance.parse().unwrap();
        let plain = Plain {
            loads: vec![0; parts],
            cap: setup.cap(600).unwrap_or(u64::MAX),
            degrees: BTreeMap::new(),
            replicas: BTreeSet::new(),
            placed: Placed::default(),
        };
        check(&setup, &edges, run(spec, setup.clone(), &edges, VERTICES), plain);
    }
}

/// Checks that `spec` places edges exactly as `plain_version` does.
pub fn assert_matches_plain(spec: &str, plain_version: impl Fn(&mut Plain, &[Edge])) {
    for_each_case(spec, |setup, edges, mut placer, mut plain| {
        plain_version(&mut plain, edges);
        let placed = placer.take().placed;
        let first_difference = placed.iter().zip(plain.placed.iter()).position(|(a, b)| a != b);
        assert_eq!((first_difference, placed.len()), (None, 600), "{spec} at k = {}", setup.parts);
    });
}

/// Checks that each choice of `spec` is right, given those before it.
pub fn assert_each_choice(spec: &str, mut is_right: impl FnMut(&Plain, Edge, Part) -> bool) {
    for_each_case(spec, |setup, _, mut placer, mut plain| {
        for (edge, part) in placer.take().placed.iter() {
            assert!(is_right(&plain, edge, part), "{spec} at k = {}", setup.parts);
            plain.place(edge, part);
        }
    });
}

/// Checks that each vertex gets the part with the best `score(k, m, neighbours there, size)`.
pub fn assert_owners(spec: &str, score: impl Fn(f64, f64, f64, f64) -> f64) {
    for_each_case(spec, |setup, edges, placer, mut sizes| {
        sizes.cap = setup.cap(VERTICES as u64).unwrap_or(u64::MAX);
        let mut owners = Vec::new();
        for vertex in (0..VERTICES as u32).map(Vertex) {
            let part = sizes.best(|part| {
                let incident = edges.iter().filter(|edge| edge.ends().contains(&vertex));
                let there =
                    incident.filter(|edge| owners.get(edge.other(vertex).index()) == Some(&part));
                let size = sizes.loads[part.index()] as f64;
                score(setup.parts as f64, edges.len() as f64, there.count() as f64, size)
            });
            sizes.loads[part.index()] += 1;
            owners.push(part);
        }
        assert!(placer.owners(0).unwrap().eq(owners), "{spec} at k = {}", setup.parts);
    });
}

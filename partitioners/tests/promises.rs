//! What every registered partitioner promises, on awkward graphs and on random ones.

use std::collections::BTreeSet;

use streamcut_graph::ids::Id;
use streamcut_graph::random::Random;
use streamcut_graph::read::{Demand, Sizes};
use streamcut_graph::{Batch, Edge};
use streamcut_partitioners::{METHODS, Placed, Placer, Quality, Setup, Spec};

fn graphs() -> Vec<(&'static str, Vec<Edge>)> {
    let random = |seed, vertices: f64, edges| {
        let mut random = Random::new(seed);
        let mut end = move || (random.fraction().powi(3) * vertices) as u32;
        (0..edges).map(|_| (end(), end())).collect()
    };
    let graphs: [(_, Vec<(u32, u32)>); 9] = [
        ("no edges", vec![]),
        ("one edge", vec![(0, 1)]),
        ("loops", (0..40).map(|index| (index % 3, index % 3)).collect()),
        ("repeats", [(0, 1), (1, 0)].repeat(30)),
        ("a star", (1..300).map(|leaf| (0, leaf)).collect()),
        ("a path", (0..300).map(|vertex| (vertex, vertex + 1)).collect()),
        ("a clique", (0..25).flat_map(|u| (0..u).map(move |v| (u, v))).collect()),
        ("a dense multigraph", random(1, 50.0, 900)),
        ("a sparse multigraph", random(2, 3000.0, 1500)),
    ];
    graphs.into_iter().map(|(name, pairs)| (name, renumbered(&pairs))).collect()
}

/// Numbers the vertices by first appearance, as the readers do.
fn renumbered(pairs: &[(u32, u32)]) -> Vec<Edge> {
    let mut numbers = std::collections::BTreeMap::new();
    let mut number = |id| {
        let next = numbers.len() as u32;
        *numbers.entry(id).or_insert(next)
    };
    pairs.iter().map(|&(src, dst)| Edge::new(number(src), number(dst))).collect()
}

fn vertices(edges: &[Edge]) -> usize {
    edges.iter().map(|edge| edge.src.max(edge.dst).index() + 1).max().unwrap_or(0)
}

fn place(spec: &Spec, setup: &Setup, edges: &[Edge], batch_size: usize) -> (Placed, Quality) {
    let mut placer = Placer::new(spec, setup).unwrap();
    let mut known = 0;
    for edges in edges.chunks(batch_size) {
        known = known.max(vertices(edges));
        placer.push(&Batch { edges: edges.to_vec(), vertices: known }).unwrap();
    }
    while placer.drain().unwrap() {}
    (placer.take(), placer.quality())
}

fn assert_promises(spec: &Spec, setup: &Setup, edges: &[Edge], case: &str) {
    let (placed, quality) = place(spec, setup, edges, usize::MAX);
    for batch_size in [1, 37] {
        assert!(place(spec, setup, edges, batch_size).0 == placed, "{case}: not repeatable");
    }
    let sorted = |edges: &[Edge]| {
        let mut edges = edges.to_vec();
        edges.sort();
        edges
    };
    assert!(sorted(&placed.edges) == sorted(edges), "{case}: not each edge once");

    let mut loads = vec![0; setup.parts];
    placed.parts.iter().for_each(|part| loads[part.index()] += 1);
    let replicas: BTreeSet<_> = placed.iter().flat_map(|(e, p)| [(e.src, p), (e.dst, p)]).collect();
    assert_eq!((&quality.loads, quality.replicas), (&loads, replicas.len() as u64), "{case}");
    if spec.is_capped(setup) {
        let cap = setup.imbalance.cap(edges.len() as u64, setup.parts).unwrap();
        assert!(loads.iter().all(|&load| load <= cap), "{case}: over the cap");
    }
}

/// Each method with its defaults, and with the settings that take other paths through it.
fn specs() -> impl Iterator<Item = Spec> {
    let variants = ["wsgp:window=20", "wsgp:window=100%,sample=2"];
    METHODS.iter().map(|method| method.name).chain(variants).map(|spec| spec.parse().unwrap())
}

#[test]
fn every_method_keeps_the_promises() {
    let shapes = [(1, "0.03"), (7, "0"), (13, "off"), (31, "0.03"), (133, "0.2"), (1057, "0.03")];
    for spec in specs() {
        for (name, edges) in graphs() {
            for (seed, (parts, imbalance)) in (0..).zip(shapes) {
                let mut setup = Setup::new(parts);
                (setup.seed, setup.imbalance) = (seed, imbalance.parse().unwrap());
                setup
                    .names
                    .extend((0..vertices(&edges) as u64).map(|id| Id::Number(id * 7 % 5003)));
                let case = format!("{spec} on {name}, k = {parts}");
                if spec.demand(&setup) == Demand::EdgesIfKnowable {
                    assert_promises(&spec, &setup, &edges, &format!("{case}, unsized"));
                }
                let vertices = Some(vertices(&edges) as u64);
                setup.sizes = Sizes { edges: Some(edges.len() as u64), vertices };
                assert_promises(&spec, &setup, &edges, &case);
            }
        }
    }
}

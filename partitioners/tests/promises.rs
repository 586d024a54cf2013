//! What every registered partitioner promises, on awkward graphs and on random ones.

use std::collections::BTreeSet;

use streamcut_graph::ids::Id;
use streamcut_graph::random::Random;
use streamcut_graph::read::{InputNeeds, Sizes};
use streamcut_graph::{Batch, Edge, Part, Result, Vertex};
use streamcut_partitioners::{Kind, METHODS, Machines, Placed, Placer, Quality, Setup, Spec};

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

fn largest_degree(edges: &[Edge]) -> u64 {
    let mut degrees = vec![0; vertices(edges)];
    edges.iter().flat_map(|edge| edge.ends()).for_each(|end| degrees[end.index()] += 1);
    degrees.into_iter().max().unwrap_or(0)
}

#[derive(PartialEq)]
struct Outcome {
    placed: Placed,
    quality: Quality,
    owners: Option<Vec<Part>>,
}

fn place(spec: &Spec, setup: &Setup, edges: &[Edge], batch_size: usize) -> Result<Outcome> {
    let mut placer = Placer::new(spec, setup)?;
    let mut known = 0;
    for pass in 0..spec.passes() {
        if pass > 0 {
            placer.end_pass()?;
        }
        for edges in edges.chunks(batch_size) {
            known = known.max(vertices(edges));
            placer.push(&Batch::new(edges.to_vec(), known))?;
        }
    }
    while placer.drain()? {}
    let owners = placer.owners(0).map(Iterator::collect);
    Ok(Outcome { placed: placer.take().placed, quality: placer.quality(0), owners })
}

fn sizes(parts: &[Part], setup: &Setup) -> Vec<u64> {
    let mut sizes = vec![0; setup.parts];
    for part in parts {
        sizes[part.index()] += 1;
    }
    sizes
}

/// Gives the replicas.
fn assert_promises(
    spec: &Spec,
    setup: &Setup,
    edges: &[Edge],
    case: &str,
) -> BTreeSet<(Vertex, Part)> {
    let place = |batch_size| {
        place(spec, setup, edges, batch_size).unwrap_or_else(|e| panic!("{case}: {e}"))
    };
    let Outcome { placed, quality, owners } = place(usize::MAX);
    if let Ok(window) =
        spec.settings().values().find(|v| v.0 == "window").unwrap_or_default().1.parse::<u64>()
    {
        // `lookahead-vertex` also has all the edges of one vertex at a time.
        let beyond =
            if spec.method().name == "lookahead-vertex" { largest_degree(edges) } else { 0 };
        assert!(
            quality.max_held_edges <= window + beyond || spec.method().name == "rbsep",
            "{case}"
        );
    }
    assert!(place(1).placed == placed && place(37).placed == placed, "{case}: not repeatable");

    let mut found: Vec<_> = placed.iter().map(|(e, p)| (e, owners.as_ref().map(|_| p))).collect();
    let homes = |edge: &Edge| edge.ends().map(|end| Some(owners.as_ref()?[end.index()]));
    let copies = |edge| BTreeSet::from(homes(edge)).into_iter().map(move |home| (*edge, home));
    let mut expected: Vec<_> = edges.iter().flat_map(copies).collect();
    found.sort();
    expected.sort();
    assert!(found == expected, "{case}: not each edge once");

    let replicas: BTreeSet<_> = placed.iter().flat_map(|(e, p)| [(e.src, p), (e.dst, p)]).collect();
    assert_eq!(quality.loads, sizes(&placed.parts, setup), "{case}");
    assert_eq!(quality.replicas, replicas.len() as u64, "{case}");
    if spec.is_capped(setup) {
        let capped = owners.as_ref().unwrap_or(&placed.parts);
        let cap = setup.imbalance.cap(capped.len() as u64, setup.parts).unwrap();
        assert!(sizes(capped, setup).iter().all(|&size| size <= cap), "{case}: over the cap");
    }
    replicas
}

/// Each method with its defaults, and with the settings that take other paths through it.
fn specs() -> impl Iterator<Item = Spec> {
    let variants = [
        "lookahead:effort=high",
        "lookahead:balance=both",
        "lookahead:balance=both,window=30%,passes=many",
        "lookahead:window=40",
        "lookahead:window=40,passes=many,effort=low",
        "lookahead:window=30%,passes=many",
        "wsgp:window=20",
        "wsgp:window=100%,sample=2",
        "dbh:degrees=partial",
        "adwise:window=30",
        "rbsep:lambda=9,window=40,subgraph=0.5",
        "heistreame:batch=40",
        "heistreame:batch=40,mode=r-subset,alpha=dynamic",
        "heistreame:batch=1,mode=maximal,alpha=static",
        "2ps-l:rounds=2",
        "windgp:objective=map-reduce,n0=1,group=3",
        "windgp:cut=edge",
        "ldg:order=id",
        "lookahead-vertex:window=40,balance=both,effort=low",
    ];
    METHODS.iter().map(|method| method.name).chain(variants).map(|spec| spec.parse().unwrap())
}

fn sized_setup(parts: usize, edges: &[Edge]) -> Setup {
    let (mut setup, vertices) = (Setup::new(parts), vertices(edges) as u64);
    setup.stream.names.extend((0..vertices).map(|id| Id::Number(id * 7 % 5003)));
    setup.stream.sizes = Sizes { edges: Some(edges.len() as u64), vertices: Some(vertices) };
    setup
}

#[test]
fn every_method_keeps_the_promises() {
    let shapes = [(1, "0.03"), (7, "0"), (12, "off"), (30, "0.03"), (133, "0.2"), (1024, "0.03")];
    for spec in specs() {
        for (name, edges) in graphs() {
            for (seed, (parts, imbalance)) in (0..).zip(shapes) {
                let parts =
                    (parts..).find(|&parts| spec.check(&Setup::new(parts)).is_ok()).unwrap();
                let mut setup = sized_setup(parts, &edges);
                (setup.seed, setup.imbalance) = (seed, imbalance.parse().unwrap());
                let case = format!("{spec} on {name}, k = {parts}");
                assert_promises(&spec, &setup, &edges, &case);
                if spec.needs(&setup) <= InputNeeds::EdgesIfKnowable {
                    setup.stream.sizes = Sizes::default();
                    assert_promises(&spec, &setup, &edges, &format!("{case}, unsized"));
                }
            }
        }
    }
}

#[test]
fn every_edge_partitioner_keeps_within_memory_or_says_what_is_lacking() {
    let machines = |memories: [usize; 3]| {
        let entry = |(cost, memory)| {
            format!(
                "[[machine]]\nmemory={memory}\nvertex_cost=1\nedge_cost={cost}\nnetwork_cost=2\n"
            )
        };
        Some(
            Machines::parse("", &(1..).zip(memories).map(entry).collect::<String>())
                .unwrap()
                .into(),
        )
    };
    let takes_machines =
        |spec: &Spec| !spec.places_vertices() && !spec.to_string().contains("balance=both");
    for spec in specs().filter(takes_machines) {
        assert_ne!(spec.method().kind, Kind::Vertex);
        for (name, edges) in graphs().into_iter().filter(|(_, edges)| edges.len() > 1) {
            let (mut setup, least) = (sized_setup(3, &edges), 2 * edges.len() + vertices(&edges));
            let memories = [least / 10, least, least / 2];
            setup.machines = machines(memories);
            let case = format!("{spec} on {name}");
            let replicas = assert_promises(&spec, &setup, &edges, &case);
            let loads = place(&spec, &setup, &edges, 99).unwrap().quality.loads;
            for part in Part::all(3) {
                let members = replicas.iter().filter(|replica| replica.1 == part).count();
                assert!(
                    2 * loads[part.index()] as usize + members <= memories[part.index()],
                    "{case}"
                );
            }
            for (memories, lack) in
                [([least - 9, 1, 1], "by at least 7"), ([least - 2, 1, 1], "too small by")]
            {
                setup.machines = machines(memories);
                let error = place(&spec, &setup, &edges, 99).err().expect(&case);
                assert!(error.to_string().contains(lack), "{case}: {error}");
            }
        }
    }
}

//! `lookahead-vertex`, alone and on shards, held to its caps by a plain count of its parts.

use std::collections::BTreeMap;
use std::sync::Arc;

use streamcut_graph::ids::{Id, Names};
use streamcut_graph::random::Random;
use streamcut_graph::read::ReadOptions;
use streamcut_graph::shard::{Directory, simulate};
use streamcut_graph::{Batch, Edge, Part};
use streamcut_partitioners::sharded::{EdgeStash, Shard};
use streamcut_partitioners::{Placed, Placer, Setup, Spec, VertexFacts};

/// Edges over the vertices `0..vertices`, which first appear in the order of their numbers.
#[derive(Clone, Default)]
struct Graph {
    edges: Vec<Edge>,
    vertices: usize,
    /// The class of each vertex, if it has one. Empty for a graph without classes.
    classes: Vec<Option<usize>>,
    /// The weight of each vertex. Empty for a graph without weights.
    weights: Vec<u64>,
}

const CLASSES: usize = 3;

impl Graph {
    fn new(pairs: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut numbers = BTreeMap::new();
        let mut number = |id| {
            let next = numbers.len() as u32;
            *numbers.entry(id).or_insert(next)
        };
        let edges = pairs.into_iter().map(|(src, dst)| Edge::new(number(src), number(dst)));
        let edges = edges.collect();
        Self { edges, vertices: numbers.len(), ..Self::default() }
    }

    /// The classes and weights of the vertices for which `is_here` holds.
    fn facts(&self, is_here: impl Fn(Id) -> bool) -> VertexFacts {
        let mut facts = VertexFacts::default();
        let id = |vertex: usize| Id::Number(vertex as u64);
        let classes = Arc::make_mut(&mut facts.classes);
        if !self.classes.is_empty() {
            classes.names = (0..CLASSES).map(|class| class.to_string()).collect();
        }
        for (vertex, class) in self.classes.iter().enumerate() {
            if let Some(class) = class.filter(|_| is_here(id(vertex))) {
                classes.members.push(id(vertex), class as _, 1);
            }
        }
        for (vertex, &weight) in self.weights.iter().enumerate() {
            if weight != 1 && is_here(id(vertex)) {
                facts.weights.push(id(vertex), 0, weight as _);
            }
        }
        facts.weights.columns = (!self.weights.is_empty()).into();
        facts
    }

    fn cut(&self, owners: &[Part]) -> usize {
        let is_cut = |edge: &&Edge| owners[edge.src.index()] != owners[edge.dst.index()];
        self.edges.iter().filter(is_cut).count()
    }

    fn degrees(&self) -> Vec<u64> {
        let mut degrees = vec![0; self.vertices];
        for end in self.edges.iter().flat_map(|edge| edge.ends()) {
            degrees[end.index()] += 1;
        }
        degrees
    }
}

fn sized(graph: &Graph, setup: &Setup) -> Setup {
    let mut setup = setup.clone();
    setup.stream.sizes.edges = Some(graph.edges.len() as u64);
    setup.stream.sizes.vertices = Some(graph.vertices as u64);
    setup
}

fn on_one_loader(graph: &Graph, spec: &Spec, setup: &Setup) -> Placer {
    let mut setup = sized(graph, setup);
    setup.stream.names.extend((0..graph.vertices as u64).map(Id::Number));
    setup.stream.vertex_facts = Arc::new(graph.facts(|_| true).into());
    let mut placer = Placer::new(spec, &setup).unwrap();
    placer.push(&Batch::new(graph.edges.clone(), graph.vertices)).unwrap();
    while placer.drain().unwrap() {}
    placer
}

fn on_shards(graph: &Graph, spec: &Spec, setup: &Setup, shards: usize) -> Vec<Part> {
    let edges = &graph.edges;
    let rows = simulate(shards, 1 << 12, |peers| {
        let start_of = |shard| edges.len() * shard / shards;
        let own = &edges[start_of(peers.own())..start_of(peers.own() + 1)];
        let mut setup = sized(graph, setup);
        let mut directory = Directory::default();
        let mut stash = EdgeStash::new(&setup.resources.scratch);
        for turn in peers.turns(own.len())? {
            let ids = own[turn].iter().flat_map(|edge| edge.ends()).map(|end| end.0.into());
            let ends =
                directory.number(peers, &Names::of_numbers(ids.collect()), &Names::default())?;
            let edges = bytemuck::cast_slice(&ends).to_vec();
            stash.append(&Placed { edges, ..Placed::default() })?;
        }
        let vertices = directory.vertices();
        let (residents, _) = directory.close(peers, None, &ReadOptions::default())?;
        setup.stream.names = residents.names_with_isolated(peers)?.into();
        let facts = graph.facts(|id| peers.homes().of_id(id) == peers.own());
        setup.stream.vertex_facts = Arc::new(facts.into());
        let (process_budget, progress) = Default::default();
        let shard = Shard {
            vertices,
            id_bytes: 0,
            all_isolated: 0,
            housemates: 1,
            process_budget,
            progress,
        };
        let mut method = spec.phased(&setup, shard.clone())?;
        while !method.is_done() {
            stash = method.run_phase(peers, stash)?;
        }
        let owners = method.owners().unwrap();
        let ids = residents.names().iter().map(|id| id.to_string().parse::<usize>().unwrap());
        Ok(ids.zip(owners.iter().copied()).collect::<Vec<_>>())
    });
    let mut rows = rows.unwrap().concat();
    rows.sort();
    assert!(rows.iter().map(|row| row.0).eq(0..graph.vertices));
    rows.into_iter().map(|row| row.1).collect()
}

/// The part of every vertex.
fn divide(graph: &Graph, spec: &str, setup: &Setup, shards: usize) -> Vec<Part> {
    let spec = format!("lookahead-vertex{spec}").parse().unwrap();
    let owners: Vec<Part> = match shards {
        1 => on_one_loader(graph, &spec, setup).owners(0).unwrap().collect(),
        _ => on_shards(graph, &spec, setup, shards),
    };
    assert_eq!(owners.len(), graph.vertices);
    owners
}

fn loads(amounts: &[u64], owners: &[Part], parts: usize) -> Vec<u64> {
    let mut loads = vec![0; parts];
    for (amount, owner) in amounts.iter().zip(owners) {
        loads[owner.index()] += amount;
    }
    loads
}

#[track_caller]
fn assert_within_cap(amounts: &[u64], owners: &[Part], setup: &Setup, case: &str) {
    let cap = setup.imbalance.cap(amounts.iter().sum(), setup.parts).unwrap();
    let largest = loads(amounts, owners, setup.parts).into_iter().max().unwrap();
    assert!(largest <= cap, "{case}: {largest} against a cap of {cap}");
}

fn clique(members: std::ops::Range<u32>) -> impl Iterator<Item = (u32, u32)> {
    let first = members.start;
    members.flat_map(move |src| (first..src).map(move |dst| (src, dst)))
}

fn grid(rows: u32) -> Graph {
    let right = (0..rows * rows).filter(|vertex| vertex % rows > 0).map(|to| (to - 1, to));
    Graph::new(right.chain((rows..rows * rows).map(|to| (to - rows, to))))
}

/// A graph with loops and repeats, in which `skew` favours a few vertices.
fn skewed(vertices: u32, edges: usize, skew: i32, random: &mut Random) -> Graph {
    let mut end = || (random.fraction().powi(skew) * f64::from(vertices)) as u32;
    Graph::new((0..edges).map(|_| (end(), end())))
}

fn shapes(random: &mut Random) -> Vec<(&'static str, Graph)> {
    vec![
        ("loop", Graph::new([(4, 4)])),
        ("star", Graph::new((1..900).map(|leaf| (0, leaf)))),
        ("path", Graph::new((1..700).map(|next| (next - 1, next)))),
        ("clique", Graph::new(clique(0..40))),
        ("pairs", Graph::new((0..400).map(|pair| (2 * pair, 2 * pair + 1)))),
        ("cliques", Graph::new((1..25).flat_map(|size| clique(100 * size..101 * size)))),
        ("grid", grid(25)),
        ("skewed", skewed(1500, 4000, 5, random)),
    ]
}

fn any_setup(random: &mut Random) -> Setup {
    let mut setup = Setup::new([1, 2, 3, 7, 16, 41, 300, 2000][random.below(8)]);
    setup.seed = random.below(1000) as u64;
    setup.imbalance = ["0", "0.03", "0.5"][random.below(3)].parse().unwrap();
    setup
}

#[test]
fn no_part_is_over_its_cap_or_needlessly_empty_whatever_the_shape() {
    let mut random = Random::new(1);
    for (name, graph) in shapes(&mut random).iter().cycle().take(96) {
        let (setup, shards) = (any_setup(&mut random), [1, 1, 2, 5][random.below(4)]);
        let spec = ["", ":effort=low", ":window=300", ":balance=both"][random.below(4)];
        let case = format!("{name}{spec}, {} parts, {shards} shards", setup.parts);
        let (owners, ones) = (divide(graph, spec, &setup, shards), vec![1; graph.vertices]);
        assert_within_cap(&ones, &owners, &setup, &case);
        let used = loads(&ones, &owners, setup.parts).iter().filter(|&&load| load > 0).count();
        assert_eq!(used, setup.parts.min(graph.vertices), "{case}");
    }
}

#[test]
fn each_class_is_held_to_a_cap_of_its_own() {
    let mut random = Random::new(2);
    for (name, mut graph) in shapes(&mut random).into_iter().cycle().take(64) {
        // Classes that lie together pull hardest against a small cut.
        let (vertices, lie_together) = (graph.vertices, random.below(2) == 0);
        let class_of = |vertex| if lie_together { 8 * vertex / vertices } else { random.below(8) };
        graph.classes = (0..vertices).map(class_of).map(|c| (c < CLASSES).then_some(c)).collect();
        let (setup, shards) = (any_setup(&mut random), [1, 1, 2, 5][random.below(4)]);
        let case = format!("{name}, {} parts, {shards} shards", setup.parts);
        let owners = divide(&graph, ["", ":window=300"][random.below(2)], &setup, shards);
        assert_within_cap(&vec![1; vertices], &owners, &setup, &case);
        for class in 0..CLASSES {
            let members = graph.classes.iter().map(|&own| u64::from(own == Some(class)));
            assert_within_cap(&members.collect::<Vec<_>>(), &owners, &setup, &case);
        }
    }
}

#[test]
fn degrees_and_weights_are_capped_where_no_vertex_is_too_heavy() {
    let mut random = Random::new(3);
    for shards in [1, 3] {
        for mut graph in [grid(50), skewed(3000, 12_000, 2, &mut random)] {
            let setup = Setup::new([2, 5, 16][random.below(3)]);
            let owners = divide(&graph, ":balance=both", &setup, shards);
            assert_within_cap(&vec![1; graph.vertices], &owners, &setup, "vertices");
            assert_within_cap(&graph.degrees(), &owners, &setup, "degrees");

            graph.weights = (0..graph.vertices).map(|at| if at < 300 { 9 } else { 1 }).collect();
            let owners = divide(&graph, "", &setup, shards);
            assert_within_cap(&graph.weights, &owners, &setup, "weights");
        }
    }
}

#[test]
fn a_cap_that_cannot_be_met_is_reported_as_it_is() {
    let (star, setup) = (Graph::new((1..200).map(|leaf| (0, leaf))), Setup::new(8));
    let placer = on_one_loader(&star, &"lookahead-vertex:balance=both".parse().unwrap(), &setup);
    let owners: Vec<Part> = placer.owners(0).unwrap().collect();
    let largest = |amounts: &[u64]| loads(amounts, &owners, 8).into_iter().max().unwrap();
    let caps = placer.quality(0).vertex_figures.caps;
    let figures: Vec<_> = caps.iter().map(|cap| (&*cap.on, cap.total, cap.largest)).collect();
    let counted =
        [("vertices", 200, largest(&[1; 200])), ("degrees", 398, largest(&star.degrees()))];
    assert_eq!(figures, counted);
    assert!(caps[0].largest <= caps[0].cap && caps[1].largest > caps[1].cap);
}

#[test]
fn the_least_cut_is_found_where_it_is_plain() {
    let bridges = (0..8).map(|at| (30 * at, (30 * at + 31) % 240));
    let cliques = (0..8).flat_map(|at| clique(30 * at..30 * at + 30));
    let ring_of_cliques = Graph::new(cliques.chain(bridges));
    let path = Graph::new((1..800).map(|next| (next - 1, next)));
    for shards in [1, 4] {
        let cut = |graph: &Graph, parts| graph.cut(&divide(graph, "", &Setup::new(parts), shards));
        assert_eq!(cut(&ring_of_cliques, 8), 8, "{shards} shards");
        assert_eq!(cut(&path, 2), 1, "{shards} shards");
        // Four squares would cut two lines of 30 edges.
        assert!(grid(30).cut(&divide(&grid(30), ":effort=high", &Setup::new(4), shards)) <= 66);
        // Sixteen squares would cut six lines of 60 edges.
        let of_grid = cut(&grid(60), 16);
        assert!(of_grid <= 6 * 60 * 6 / 5, "{of_grid} on {shards} shards");
    }
}

#[test]
fn an_edge_counts_as_often_as_it_is_repeated() {
    // Every edge of the ring comes five times but two, which are then the ones to cut.
    let times = |from| if from % 50 == 17 { 1 } else { 5 };
    let ring = (0..100).flat_map(|from| vec![(from, (from + 1) % 100); times(from)]);
    let ring = Graph::new(ring);
    for shards in [1, 3] {
        assert_eq!(ring.cut(&divide(&ring, "", &Setup::new(2), shards)), 2);
    }
}

#[test]
fn the_parts_do_not_depend_on_the_threads() {
    let graph = skewed(20_000, 80_000, 3, &mut Random::new(4));
    for shards in [1, 2] {
        let [one, three] = [1, 3].map(|threads| {
            let mut setup = Setup::new(12);
            setup.resources.threads = threads;
            divide(&graph, ":effort=low", &setup, shards)
        });
        assert!(one == three, "{shards} shards");
    }
}

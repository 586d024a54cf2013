//! Each stage on its own, held to a plain recount of what it says that it did.

use std::collections::BTreeSet;

use streamcut_graph::random::Random;
use streamcut_graph::{Edge, Part, Vertex};

use super::budget::WindowBudget;
use super::cycle::Cycles;
use super::effort::Effort;
use super::expand::Favour;
use super::one_pass::greedy;
use super::packing::Pieces;
use super::refine::{Evenness, Schedule, refine};
use super::solve::Task;
use super::subgraph::{Numbering, Subgraph};
use super::targets::Targets;
use super::vertex_groups::{group_vertices, owner};
use crate::Setup;
use crate::methods::testing::replicas;
use crate::multilevel::Space;
use crate::state::{Degrees, Replicas};

const VERTICES: usize = 200;
const EDGES: usize = 1_500;
/// Refinement has other code for up to 32 parts, for up to 64, for up to 256, and for more.
const PART_COUNTS: [usize; 5] = [1, 3, 64, 70, 300];

/// A multigraph with hubs and loops.
fn skewed_edges(random: &mut Random) -> Vec<Edge> {
    let mut end = || (random.fraction().powi(2) * VERTICES as f64) as u32;
    (0..EDGES).map(|_| Edge::new(end(), end())).collect()
}

/// A window in which every third vertex is already held by a part.
fn pinned_window(parts: usize, random: &mut Random) -> Subgraph {
    Numbering::default().window(skewed_edges(random), VERTICES, parts, |vertex, pinned| {
        if vertex.index().is_multiple_of(3) {
            pinned.push(Part::new(vertex.index() % parts));
        }
    })
}

/// Cliques of `size` vertices in a ring, each joined to the next by one edge.
fn ring_of_cliques(cliques: u32, size: u32) -> Vec<Edge> {
    let mut edges = Vec::new();
    for first in (0..cliques).map(|clique| clique * size) {
        for src in first..first + size {
            edges.extend((first..src).map(|dst| Edge::new(src, dst)));
        }
        edges.push(Edge::new(first, (first + size + 1) % (cliques * size)));
    }
    edges
}

/// A window with no pins.
fn window_of(edges: Vec<Edge>, parts: usize) -> Subgraph {
    let vertices = edges.iter().map(|edge| edge.src.max(edge.dst).index() + 1).max().unwrap();
    Numbering::default().window(edges, vertices, parts, |_, _| {})
}

/// The replicas that `placement` needs in each of so many `parts`, and that are not pinned already.
fn added_members(window: &Subgraph, placement: &[Part], parts: usize) -> Vec<u64> {
    let mut replicas = BTreeSet::new();
    window.visit_edges(|slot, owner, target| {
        replicas.extend([owner, target].map(|end| (end, placement[slot])))
    });
    let mut members = vec![0; parts];
    for (vertex, part) in replicas {
        members[part.index()] += u64::from(!window.pins.of(vertex).contains(&part));
    }
    members
}

fn added_replicas(window: &Subgraph, placement: &[Part], parts: usize) -> u64 {
    added_members(window, placement, parts).iter().sum()
}

/// The edges dealt out in turn, which is about the worst placement.
fn dealt(edges: usize, parts: usize) -> Vec<Part> {
    (0..edges).map(|index| Part::new(index % parts)).collect()
}

/// What `placement` leaves of each part's cap. It fails the test if a part is over its cap.
fn room_left(caps: &[u64], placement: &[Part]) -> Vec<u64> {
    let mut room = caps.to_vec();
    for part in placement {
        room[part.index()] = room[part.index()].checked_sub(1).expect("a part is over its cap");
    }
    room
}

#[test]
fn a_window_renumbers_its_vertices_and_gives_the_edges_back() {
    let mut numbering = Numbering::default();
    // One numbering serves window after window, so nothing may be left of the one before.
    for (seed, count) in [(0, 40), (1, EDGES), (2, 1), (3, 40)] {
        let edges = skewed_edges(&mut Random::new(seed))[..count].to_vec();
        let part_of = |vertex: Vertex| Part::new(vertex.index());
        let window = numbering.window(edges.clone(), VERTICES, VERTICES, |vertex, pinned| {
            pinned.push(part_of(vertex))
        });
        let ends: Vec<_> = edges.iter().flat_map(|edge| edge.ends()).collect();
        assert_eq!(window.vertices(), BTreeSet::from_iter(&ends).len());
        for vertex in window.all_vertices() {
            let original = window.original(vertex);
            assert_eq!(window.pins.of(vertex), [part_of(original)]);
            assert_eq!(
                window.degree(vertex) as usize,
                ends.iter().filter(|&&end| end == original).count()
            );
            assert!(window.incoming(vertex).iter().all(|edge| {
                window.targets()[edge.slot()] == vertex
                    && window.slots(edge.owner()).contains(&edge.slot())
            }));
        }
        let parts = dealt(count, 7);
        let placement = window.by_slot(&parts);
        assert_eq!(window.into_stream(placement).take_all(), (edges, parts));
    }
}

#[test]
fn no_stage_depends_on_the_threads() {
    // Large enough for several lanes, pieces and blocks, and with hubs that have no list.
    let mut random = Random::new(5);
    let mut end = || (random.fraction().powi(5) * 9_000.0) as u32;
    let edges: Vec<_> = (0..70_000).map(|_| Edge::new(end(), end())).collect();
    let solve = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let window = window_of(edges.clone(), 4);
            assert!(window.first_hub() < window.vertices());
            let targets = Targets::new(&Setup::new(4), edges.len() as u64, window.vertices());
            let shares = targets.lacking(Part::all(4), &targets.caps);
            let task = Task {
                window: &window,
                shares: &shares,
                room: &targets.caps,
                evenness: Evenness::Ignored,
                effort: Effort::Default,
                seed: 1,
            };
            let mut attempt = task.expand();
            task.refine(&mut attempt, 3);
            assert_eq!(attempt.room, room_left(&targets.caps, &attempt.placement));
            window.into_stream(attempt.placement).take_all()
        })
    };
    let alone = solve(1);
    assert_eq!(alone.0, edges);
    assert!(alone == solve(2) && alone == solve(5));
}

#[test]
fn every_start_places_all_edges_within_the_caps() {
    for (seed, parts) in (0..).zip(PART_COUNTS) {
        let window = pinned_window(parts, &mut Random::new(seed));
        let targets = Targets::new(&Setup::new(parts), EDGES as u64, window.vertices());
        let shares = targets.lacking(Part::all(parts), &targets.caps);
        let task = Task {
            window: &window,
            shares: &shares,
            room: &targets.caps,
            evenness: Evenness::Ignored,
            effort: Effort::High,
            seed,
        };
        let starts = [
            task.expand(),
            Task { effort: Effort::Low, ..task }.expand(),
            task.follow(greedy(&window, &targets.caps)),
            // Wishes that cannot be met are met as far as there is room.
            task.follow(vec![Part(0); EDGES]),
        ];
        for start in starts {
            assert_eq!(start.placement.len(), EDGES);
            assert_eq!(start.room, room_left(&targets.caps, &start.placement), "k = {parts}");
        }
    }
}

#[test]
fn only_a_graph_of_communities_gets_a_favour() {
    let cliques = window_of(ring_of_cliques(100, 8), 4);
    assert_eq!(Favour::suiting(&cliques, 0), Favour::MILD);
    let two_sided = (0..4_000).map(|index| Edge::new(index % 100, 100 + index % 997));
    assert_eq!(Favour::suiting(&window_of(two_sided.collect(), 4), 0), Favour::NONE);
    // Here too the neighbours of most vertices are linked, but only because they are hubs.
    let core = (0..20).flat_map(|src| (0..src).map(move |dst| Edge::new(src, dst)));
    let fringe = (0..6_000).map(|index| Edge::new(20 + index / 3, index * 7 % 20));
    assert_eq!(Favour::suiting(&window_of(core.chain(fringe).collect(), 4), 0), Favour::NONE);
}

#[test]
fn the_greedy_start_sends_an_edge_to_a_part_that_has_both_its_ends() {
    let edges = vec![Edge::new(0, 1), Edge::new(2, 3)];
    let pinned_parts: [&[u16]; 4] = [&[0, 2], &[1, 2], &[0, 1], &[1, 2]];
    let window = Numbering::default().window(edges, 4, 3, |vertex, pinned| {
        pinned.extend(pinned_parts[vertex.index()].iter().copied().map(Part));
    });
    assert_eq!(greedy(&window, &[9, 1, 1]), window.by_slot(&[Part(2), Part(1)]));
}

#[test]
fn refinement_removes_replicas_and_never_counts_too_few() {
    for (seed, parts) in (0..).zip(PART_COUNTS) {
        let (window, outside) = (pinned_window(parts, &mut Random::new(seed)), vec![0; parts]);
        let caps = vec![EDGES.div_ceil(parts) as u64 + 2; parts];
        for evenness in [Evenness::Ignored, Evenness::Required(&outside)] {
            let mut placement = dealt(EDGES, parts);
            let mut room = room_left(&caps, &placement);
            let schedule = |most_rounds| Schedule { most_rounds, patience: 100, evenness, seed };
            let before = refine(&window, &mut placement, &mut room, schedule(0));
            assert_eq!(before, added_members(&window, &placement, parts), "k = {parts}");

            let counted = refine(&window, &mut placement, &mut room, schedule(4));

            let members = added_members(&window, &placement, parts);
            assert!(
                counted.iter().zip(&members).all(|(counted, members)| counted >= members),
                "k = {parts}"
            );
            assert_eq!(room, room_left(&caps, &placement), "k = {parts}");
            assert!(parts == 1 || counted.iter().sum::<u64>() < before.iter().sum(), "k = {parts}");
        }
    }
}

#[test]
fn a_cycle_moves_whole_cliques_that_single_moves_cannot() {
    let (cliques, parts) = (48, 4);
    let edges = ring_of_cliques(cliques, 5);
    let each = edges.len() / cliques as usize;
    // The cliques are dealt out in turn, so every link of the ring is cut. The best placement cuts 4.
    let by_clique: Vec<_> = (0..edges.len()).map(|index| Part::new(index / each % parts)).collect();
    let caps = vec![(edges.len() / parts + each) as u64; parts];
    let window = window_of(edges, parts);
    let extra =
        |placement: &[Part]| added_replicas(&window, placement, parts) - window.vertices() as u64;
    let mut placement = window.by_slot(&by_clique);
    assert_eq!(extra(&placement), 48);
    let mut cycles = Cycles::default();
    for seed in 0..3 {
        let before = placement.clone();
        cycles.run(&window, &mut placement, &before, &caps, seed);
        room_left(&caps, &placement);
        assert!(extra(&placement) <= extra(&before));
    }
    assert!(extra(&placement) <= 24, "{} links are cut", extra(&placement));
}

#[test]
fn packing_pairs_pieces_of_many_vertices_with_pieces_of_few() {
    let sizes = [90, 80, 70, 60, 40, 30, 20, 10];
    let mut replicas = Replicas::new(sizes.len());
    replicas.grow(400);
    let pieces = Part::all(8).zip(sizes).flat_map(|(piece, size)| std::iter::repeat_n(piece, size));
    for (vertex, piece) in (0..).map(Vertex).zip(pieces) {
        replicas.insert(vertex, piece);
    }
    let packed = Pieces::new(vec![100; 8], &replicas).pack(&[200; 4], 0);
    assert_eq!(packed.loads, [200; 4]);
    assert!(
        (0..4).all(|piece| packed.parts[piece] == packed.parts[7 - piece]),
        "{:?}",
        packed.parts
    );
}

#[test]
fn no_window_does_worse_than_hdrf_or_than_one_pass() {
    let mut random = Random::new(2);
    let mut end = || (random.fraction().powi(2) * 250.0) as u32;
    let dense: Vec<_> = (0..9_000).map(|_| Edge::new(end(), end())).collect();
    for edges in [dense, ring_of_cliques(500, 5)] {
        let count =
            |spec: &str| replicas(spec, 8, edges.iter().map(|edge| (edge.src.0, edge.dst.0)));
        let by_hdrf = count("hdrf");
        for window in [1, 20, 300, 900, 2_500] {
            let [once, many] = ["1", "many"]
                .map(|passes| count(&format!("lookahead:window={window},passes={passes}")));
            assert!(many <= once.min(by_hdrf), "window {window}: {many}, {once} and {by_hdrf}");
        }
    }
}

#[test]
fn the_multilevel_split_keeps_cliques_whole_in_memory_and_on_disk() {
    let (cliques, size, groups) = (320, 6, 4);
    let edges = ring_of_cliques(cliques, size);
    let mut degrees = Degrees::default();
    degrees.grow((cliques * size) as usize);
    for &edge in &edges {
        degrees.add(edge);
    }
    let setup = Setup::new(groups);
    let caps = Targets::new(&setup, edges.len() as u64, degrees.iter().len()).caps;
    for (seed, links_in_memory) in [(0, None), (1, None), (2, Some(4_000))] {
        let space = Space { scratch: &setup.resources.scratch, most: links_in_memory };
        let split = group_vertices(&|visit| visit(&edges), &degrees, &caps, space, seed).unwrap();
        let group = |vertex: Vertex| Part(split.groups[vertex.index()]);

        let owned: Vec<_> = edges.iter().map(|&edge| group(owner(edge, &degrees))).collect();
        room_left(&caps, &owned);
        // The best split cuts 4 edges of the ring. Cutting one clique costs at least 5 more.
        let cut = edges.iter().filter(|edge| group(edge.src) != group(edge.dst)).count();
        assert!(cut <= 2 * groups, "{cut} edges are cut with seed {seed}");
    }
    assert!(
        setup.resources.scratch.meters().read().bytes_spilled > 0,
        "the last case was meant to go through the disk"
    );
}

#[test]
fn a_budget_that_is_too_small_names_one_that_is_enough() {
    for (parts, drops_repeats) in [(8, false), (8, true), (200, false), (4_096, true)] {
        let window = |memory: u64| {
            let mut setup = Setup::new(parts);
            setup.resources.budget = streamcut_graph::Budget::new(Some(memory));
            if drops_repeats {
                setup.resources.budget.reserve_share();
            }
            let budget = WindowBudget::new(&setup, 1_000_000, 8_000_000, true, false);
            budget
                .window()
                .ok_or_else(|| budget.too_small(streamcut_graph::Extent::Whole).to_string())
        };
        let message = window(20_000_000).unwrap_err();
        let named = message.rsplit(' ').next().unwrap();
        let enough = streamcut_graph::units::size(named).unwrap();
        assert!(window(enough).unwrap() < window(2 * enough).unwrap(), "{message}");
        assert!(window(enough / 10 * 9).is_err(), "{message}");
    }
}

//! Each stage on its own, held to a plain recount of what it says that it did.

use std::collections::BTreeSet;

use streamcut_graph::random::Random;
use streamcut_graph::{Edge, Part, Vertex};

use super::budget::WindowBudget;
use super::effort::Effort;
use super::greedy::greedy;
use super::refine::{Schedule, refine};
use super::solve::Task;
use super::subgraph::{Numbering, Subgraph};
use super::targets::Targets;
use super::vertex_groups::{group_vertices, owner};
use crate::Setup;
use crate::multilevel::Space;
use crate::state::Degrees;

const VERTICES: usize = 200;
const EDGES: usize = 1_500;
/// Refinement has other code for up to 64 parts, for up to 256, and for more.
const PART_COUNTS: [usize; 5] = [1, 3, 64, 70, 300];

/// A multigraph with hubs and loops.
fn skewed_edges(random: &mut Random) -> Vec<Edge> {
    let mut end = || (random.fraction().powi(2) * VERTICES as f64) as u32;
    (0..EDGES).map(|_| Edge::new(end(), end())).collect()
}

/// A window in which every third vertex is already held by a part.
fn pinned_window(parts: usize, random: &mut Random) -> Subgraph {
    Numbering::default().window(skewed_edges(random), VERTICES, |vertex, pinned| {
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

/// The replicas that `placement` needs and that are not pinned already.
fn added_replicas(window: &Subgraph, placement: &[Part]) -> u64 {
    let mut replicas = BTreeSet::new();
    for (edge, &part) in window.edges.iter().zip(placement) {
        replicas.extend(edge.ends().map(|end| (end, part)));
    }
    replicas.iter().filter(|(vertex, part)| !window.pinned(*vertex).contains(part)).count() as u64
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
    for seed in 0..3 {
        let edges = skewed_edges(&mut Random::new(seed))[..40].to_vec();
        let part_of = |vertex: Vertex| Part::new(vertex.index());
        let window = numbering
            .window(edges.clone(), VERTICES, |vertex, pinned| pinned.push(part_of(vertex)));
        let distinct: BTreeSet<_> = edges.iter().flat_map(|edge| edge.ends()).collect();
        assert_eq!(window.vertices(), distinct.len());
        for (local, original) in window.edges.iter().zip(&edges) {
            assert_eq!(window.pinned(local.src), [part_of(original.src)]);
            assert_eq!(window.pinned(local.dst), [part_of(original.dst)]);
        }
        assert_eq!(window.into_edges(), edges);
    }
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
            effort: Effort::High,
            seed,
        };
        let starts = [
            task.expand(),
            task.follow(&greedy(&window, &targets.caps)),
            // Wishes that cannot be met are met as far as there is room.
            task.follow(&[Part(0); EDGES]),
        ];
        for start in starts {
            let (placement, room) = task.finish(start, 0);
            assert_eq!(placement.len(), EDGES);
            assert_eq!(room, room_left(&targets.caps, &placement), "k = {parts}");
        }
    }
}

#[test]
fn the_greedy_start_sends_an_edge_to_a_part_that_has_both_its_ends() {
    let edges = vec![Edge::new(0, 1), Edge::new(2, 3)];
    let pinned_parts: [&[u16]; 4] = [&[0, 2], &[1, 2], &[0, 1], &[1, 2]];
    let window = Numbering::default().window(edges, 4, |vertex, pinned| {
        pinned.extend(pinned_parts[vertex.index()].iter().copied().map(Part));
    });
    assert_eq!(greedy(&window, &[9, 1, 1]), [Part(2), Part(1)]);
}

#[test]
fn refinement_removes_replicas_and_counts_them_right() {
    for (seed, parts) in (0..).zip(PART_COUNTS) {
        let window = pinned_window(parts, &mut Random::new(seed));
        let caps = vec![EDGES.div_ceil(parts) as u64 + 2; parts];
        let dealt: Vec<_> = (0..EDGES).map(|index| Part::new(index % parts)).collect();
        let (mut graph, mut room) = (window.graph_with(&dealt), room_left(&caps, &dealt));

        let counted = refine(&mut graph, &window, &mut room, Schedule { rounds: 3, seed });

        let refined = graph.parts(&window.edges);
        assert_eq!(counted, added_replicas(&window, &refined), "k = {parts}");
        assert_eq!(room, room_left(&caps, &refined), "k = {parts}");
        assert!(parts == 1 || counted < added_replicas(&window, &dealt), "k = {parts}");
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
            let budget = WindowBudget::new(&setup, 1_000_000, 8_000_000, true);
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

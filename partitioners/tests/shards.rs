//! `lookahead` on shards, held to its promises and to what one loader makes.

use std::collections::BTreeSet;

use streamcut_graph::ids::Names;
use streamcut_graph::random::Random;
use streamcut_graph::shard::{Directory, simulate};
use streamcut_graph::{Batch, Budget, Edge, Part};
use streamcut_partitioners::sharded::{EdgeStash, Shard};
use streamcut_partitioners::{Placed, Placer, Quality, Setup, Spec};

/// Places `edges` on so many `shards`, checks the promises and the figures, and gives those.
fn place(edges: &[Edge], spec: &str, setup: &Setup, shards: usize, turn: usize) -> Quality {
    let spec: Spec = spec.parse().unwrap();
    let outcomes = simulate(shards, turn, |peers| {
        let first = edges.len() * peers.own() / shards;
        let own = &edges[first..edges.len() * (peers.own() + 1) / shards];
        let (mut directory, mut stash) =
            (Directory::default(), EdgeStash::new(&setup.resources.scratch));
        for turn in peers.turns(own.len())? {
            let ids = own[turn.clone()].iter().flat_map(|edge| edge.ends()).map(|end| end.0.into());
            let ends =
                directory.number(peers, &Names::of_numbers(ids.collect()), &Names::default())?;
            // Each edge's weight is its position, by which it is known again.
            let weights = turn.map(|position| (first + position) as f64).collect();
            stash.append(&Placed {
                edges: bytemuck::cast_slice(&ends).to_vec(),
                weights,
                ..Placed::default()
            })?;
        }
        let mut setup = setup.clone();
        setup.stream.has_weights = true;
        setup.stream.sizes.edges = Some(edges.len() as u64);
        setup.stream.sizes.vertices = Some(peers.sum(directory.vertices() as u64)?);
        let (process_budget, progress) = Default::default();
        let shard = Shard {
            vertices: directory.vertices(),
            id_bytes: 0,
            all_isolated: 0,
            housemates: 1,
            process_budget,
            progress,
        };
        let mut method = spec.phased(&setup, shard.clone())?;
        while !method.is_done() {
            stash = method.run_phase(peers, stash)?;
            let saved = method.save();
            method = spec.phased(&setup, shard.clone())?;
            method.restore(&saved)?;
        }
        Ok((stash.read(0..stash.len())?, method.quality(peers, &stash)?))
    });
    let (batches, mut qualities): (Vec<_>, Vec<_>) = outcomes.unwrap().into_iter().unzip();

    let mut parts = vec![None::<Part>; edges.len()];
    for record in batches.iter().flat_map(Placed::records) {
        assert_eq!(parts[record.weight as usize].replace(record.part), None);
    }
    let (mut loads, mut replicas) = (vec![0; setup.parts], BTreeSet::new());
    for (edge, part) in edges.iter().zip(parts) {
        loads[part.unwrap().index()] += 1;
        replicas.extend(edge.ends().map(|end| (end, part)));
    }
    let (quality, cap) =
        (qualities.remove(0), setup.imbalance.cap(edges.len() as u64, setup.parts).unwrap());
    assert!(loads.iter().all(|&load| load <= cap), "{spec}: {loads:?}");
    assert_eq!((&quality.loads, quality.replicas), (&loads, replicas.len() as u64), "{spec}");
    quality
}

fn grid(rows: u32) -> Vec<Edge> {
    let right = (0..rows * rows)
        .filter(|vertex| vertex % rows > 0)
        .map(|vertex| Edge::new(vertex - 1, vertex));
    right.chain((rows..rows * rows).map(|vertex| Edge::new(vertex - rows, vertex))).collect()
}

/// A graph with loops and repeats, in which `skew` favours the low numbers.
fn skewed(vertices: u32, edges: usize, skew: i32, random: &mut Random) -> Vec<Edge> {
    let mut end = || (random.fraction().powi(skew) * f64::from(vertices)) as u32;
    (0..edges).map(|_| Edge::new(end(), end())).collect()
}

#[test]
fn every_edge_is_placed_once_within_the_cap_whatever_the_shape() {
    let mut random = Random::new(1);
    let graphs = [
        Vec::new(),
        vec![Edge::new(4, 4)],
        (1..4000).map(|leaf| Edge::new(0, leaf)).collect(),
        (0..900).map(|pair| Edge::new(2 * pair, 2 * pair + 1)).collect(),
        (0..40).flat_map(|src| (0..src).map(move |dst| Edge::new(src, dst))).collect(),
        grid(30),
        skewed(9000, 14_000, 6, &mut random),
    ];
    let specs =
        ["lookahead", "lookahead:balance=both", "lookahead:effort=low", "lookahead:window=700"];
    for (seed, edges) in (0..).zip(graphs.iter().cycle().take(8 * graphs.len())) {
        let mut setup = Setup::new([1, 2, 3, 7, 16, 40, 300][random.below(7)]);
        setup.seed = seed;
        setup.imbalance = ["0", "0.03", "0.5"][random.below(3)].parse().unwrap();
        let (shards, turn) = ([2, 3, 4, 9][random.below(4)], [300, 5000][random.below(2)]);
        place(edges, specs[random.below(specs.len())], &setup, shards, turn);
    }
    place(&grid(12), "lookahead:effort=low", &Setup::new(26), 26, 300);
    place(&grid(12), "lookahead:effort=high", &Setup::new(4), 2, 300);
}

#[test]
fn four_shards_copy_few_more_vertices_than_one_loader() {
    let mut random = Random::new(2);
    let mut shuffled_grid = grid(250);
    random.shuffle(&mut shuffled_grid);
    for edges in [shuffled_grid, skewed(20_000, 100_000, 3, &mut random)] {
        let mut setup = Setup::new(16);
        let sharded = place(&edges, "lookahead", &setup, 4, 1 << 14);

        setup.stream.is_repeatable = true;
        let mut placer = Placer::new(&Spec::default(), &setup).unwrap();
        placer.push(&Batch::new(edges, 250 * 250)).unwrap();
        while placer.drain().unwrap() {}
        let [extra, of_one] =
            [sharded, placer.quality(0)].map(|quality| quality.replicas - quality.vertices);
        assert!(4 * extra <= 5 * of_one, "{extra} against {of_one}");
    }
}

#[test]
fn a_small_budget_samples_the_graph_and_goes_through_the_disk() {
    let (edges, mut setup) = (skewed(3000, 1_500_000, 1, &mut Random::new(3)), Setup::new(4));
    setup.resources.budget = Budget::new(Some(22_000_000));
    let quality = place(&edges, "lookahead:effort=low", &setup, 2, 1 << 14);
    assert!(quality.max_held_edges < 400_000, "{}", quality.max_held_edges);
}

//! Groups the parts so that those which share many vertices meet, above all if they have not met before.

use streamcut_graph::Result;
use streamcut_graph::random::Random;
use streamcut_graph::shard::Peers;

use super::groups::Groups;
use crate::sharded::HomeReplicas;

/// With more parts than this, runs of them stay together. Such a run, or else one part, is a *unit*.
const MOST_UNITS: usize = 256;
/// A vertex in more units than this is unlikely to leave any, and would take long to count.
const MOST_COPIES: usize = 12;
/// What a vertex in two units adds to their overlap.
const WHOLE: u64 = 1 << 10;
/// The overlap of two units is divided by this for each time that they have been refined together.
const LESS_FOR_HAVING_MET: u64 = 8;
const TRIES_A_PAIR: usize = 16;

/// `count` groups for the parts that have these `replicas`, and have been in the `earlier` groups.
pub(super) fn regroup(
    peers: &mut Peers,
    replicas: &HomeReplicas,
    earlier: &[Groups],
    count: usize,
    seed: u64,
) -> Result<Groups> {
    let parts = replicas.members.len();
    let units = parts.min(MOST_UNITS);
    let unit_of = Groups::runs(parts, units).of_part;
    let (mut overlap, mut copies) = (vec![0; units * units], Vec::new());
    for set in replicas.sets.iter() {
        copies.clear();
        copies.extend(set.iter().map(|part| usize::from(unit_of[part.index()])));
        copies.dedup();
        if (2..=MOST_COPIES).contains(&copies.len()) {
            for (position, &first) in copies.iter().enumerate() {
                for &second in &copies[position + 1..] {
                    let weight = WHOLE / (copies.len() as u64 - 1);
                    overlap[first * units + second] += weight;
                    overlap[second * units + first] += weight;
                }
            }
        }
    }
    let mut overlap = peers.sum_each(&overlap)?;
    let part_of: Vec<_> = (0..units)
        .map(|unit| unit_of.partition_point(|&other| usize::from(other) < unit))
        .collect();
    for groups in earlier {
        for (pair, shared) in overlap.iter_mut().enumerate() {
            if groups.of_part[part_of[pair / units]] == groups.of_part[part_of[pair % units]] {
                *shared /= LESS_FOR_HAVING_MET;
            }
        }
    }
    let group_of = search(&overlap, Groups::runs(units, count), seed);
    Ok(Groups::new(unit_of.into_iter().map(|unit| group_of[usize::from(unit)]).collect()))
}

/// Swaps units at random, and keeps the swaps that raise the `overlap` within the groups.
fn search(overlap: &[u64], mut groups: Groups, seed: u64) -> Vec<u16> {
    let (units, mut random) = (groups.of_part.len(), Random::new(seed));
    random.shuffle(&mut groups.of_part);
    let row = |unit: usize| &overlap[unit * units..][..units];
    let mut ties: Vec<_> = (0..units).map(|unit| groups.sums(row(unit))).collect();
    for _ in 0..TRIES_A_PAIR * units * units {
        let (first, second) = (random.below(units), random.below(units));
        let [from, to] = [first, second].map(|unit| usize::from(groups.of_part[unit]));
        let (kept, swapped) =
            (ties[first][from] + ties[second][to], ties[first][to] + ties[second][from]);
        if from != to && swapped > kept + 2 * row(first)[second] {
            groups.of_part.swap(first, second);
            for (unit, ties) in ties.iter_mut().enumerate() {
                ties[from] = ties[from] + row(unit)[second] - row(unit)[first];
                ties[to] = ties[to] + row(unit)[first] - row(unit)[second];
            }
        }
    }
    groups.of_part
}

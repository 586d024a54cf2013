//! Gives every shard a copy of a small level. Each solves that with a seed of its own, and all take the best.

use streamcut_graph::random::mix;
use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::{Part, Result, Vertex};

use super::super::prices::Prices;
use super::super::sample::Priorities;
use super::super::solve::{Level, Solution};
use super::super::weights::{Amount, Weights};
use super::cycle::Cycle;
use super::level::SpreadLevel;
use super::loads;
use crate::multilevel::{Link, LinkLists};

/// The parts of this home's nodes of `level`. If that has more than so many `links`, the copy is a sample.
pub(super) fn solve_copies<'a>(
    peers: &mut Peers,
    cycle: Cycle<'a>,
    level: SpreadLevel,
    links: u64,
    seed: u64,
) -> Result<Solution<'a>> {
    // The copy has the nodes home after home.
    let mut firsts = vec![0];
    for count in peers.all_say(&level.lists.nodes())? {
        firsts.push(firsts[firsts.len() - 1] + count);
    }
    let (lists, weights) = copy(peers, level, &firsts, links, seed)?;
    let is_final = level.is_final && level.size.links <= links;
    let (copy, solver) = (Level { lists: &lists, weights: &weights, is_final }, cycle.solver);
    let own_seed = mix(seed ^ peers.own() as u64);
    let (cost, own) = cycle.threads.install(|| {
        let solution = solver.solve(copy, own_seed)?;
        Result::Ok((solver.cost(copy, &solution)?, solution))
    })?;

    let costs = peers.all_say(&cost)?;
    let better = |best: usize, shard: usize| if costs[shard] < costs[best] { shard } else { best };
    let winner = (0..costs.len()).fold(0, better);
    let packet = |home: usize| match winner == peers.own() {
        true => Packet::default()
            .with(own.parts[firsts[home]..firsts[home + 1]].to_vec())
            .with(own.prices.at_cap.clone()),
        false => Packet::default(),
    };
    let packets: Vec<_> = (0..peers.count()).map(packet).collect();
    let mut packet = peers.exchange(packets)?.swap_remove(winner);
    let parts = packet.take::<Part>()?;
    let mut prices =
        Prices::new(solver.caps, loads::of_all(peers, solver.caps, level.weights, &parts)?);
    prices.at_cap = packet.take()?;
    Ok(Solution { parts, prices })
}

/// All homes' nodes of `level`, with at most so many `links`. Those of each home start at its one of `firsts`.
fn copy(
    peers: &mut Peers,
    level: SpreadLevel,
    firsts: &[usize],
    links: u64,
    seed: u64,
) -> Result<(LinkLists<Link>, Weights)> {
    let (homes, own, nodes) = (peers.homes(), peers.own(), 0..level.lists.nodes());
    let name = |node: usize| homes.vertex(own, node).index();
    let mut priorities = Priorities::new(seed);
    if level.size.links > links {
        priorities.count(level.lists, name)?;
        priorities.counts = peers.sum_each(&priorities.counts)?;
    }
    let sample = priorities.sampler(links).copy(level.lists, &vec![0; nodes.len()], name)?;
    let lengths = |node: usize| [sample.of(node).len() as u32, level.weights.of(node).len() as u32];
    let packet = Packet::default()
        .with(nodes.clone().map(lengths).collect())
        .with(nodes.flat_map(|node| level.weights.of(node)).copied().collect())
        .with(sample.links);

    let in_copy = |link: Link| {
        let to = firsts[homes.of(Vertex(link.to))] + homes.index(Vertex(link.to));
        Link { to: to as u32, ..link }
    };
    let (mut starts, mut all_links, mut weights) = (vec![0], Vec::new(), Weights::default());
    for mut packet in peers.share(packet)? {
        let (lengths, amounts) = (packet.take::<[u32; 2]>()?, packet.take::<Amount>()?);
        all_links.extend(packet.take::<Link>()?.into_iter().map(in_copy));
        let mut amounts = &amounts[..];
        for [links, count] in lengths {
            starts.push(starts[starts.len() - 1] + u64::from(links));
            weights.push(amounts.split_off(..count as usize).unwrap_or_default());
        }
    }
    Ok((LinkLists::in_memory(starts, all_links, level.lists.room()), weights))
}

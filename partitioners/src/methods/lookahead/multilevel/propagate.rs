//! Label propagation, which both coarsens a level and improves its split. It reads links in order.

use streamcut_graph::random::mix;
use streamcut_graph::{Result, prefetch};

use super::level::{Builder, Level, Space};
use crate::state::Votes;

const NONE: u32 = u32::MAX;
const ROUNDS: u64 = 2;

/// Each node's cluster, numbered from 0, and the clusters' weights, none above `limit` by merging.
pub(super) fn cluster(level: &Level, limit: u32, seed: u64) -> Result<(Vec<u32>, Vec<u32>)> {
    let mut labels: Vec<u32> = (0..level.nodes() as u32).collect();
    let (mut weights, mut votes) = (level.weights.clone(), Votes::new(level.nodes()));
    // For each cluster, a node that it had no room for. Such nodes, and unlinked ones, band together.
    let mut waiting = vec![NONE; level.nodes() + 1];
    for round in 1..=ROUNDS {
        level.for_each(|node, links, ahead| {
            ahead.iter().for_each(|link| prefetch(&labels, link.to as usize));
            let (own, weight) = (labels[node], level.weights[node]);
            links.iter().for_each(|link| votes.add(labels[link.to as usize], link.weight));
            let fits = |label: u32| {
                label == own || weights[label as usize].saturating_add(weight) <= limit
            };
            let (mut best, mut favourite, mut coins) =
                ((0, own), (0, level.nodes()), mix(seed ^ round << 32 ^ node as u64));
            votes.drain(|label, sum| {
                coins = coins.rotate_left(7);
                let key = u64::from(sum) << 8 | coins & 0xff;
                favourite = favourite.max((key, label as usize));
                if key > best.0 && fits(label) {
                    best = (key, label);
                }
            });
            if best.0 == 0 && round == ROUNDS && weights[own as usize] == weight {
                let band = &mut waiting[favourite.1];
                *band = if *band != NONE && fits(*band) { *band } else { own };
                best.1 = *band;
            }
            weights[own as usize] -= weight;
            weights[best.1 as usize] += weight;
            labels[node] = best.1;
            Ok(())
        })?;
    }
    let (mut numbers, mut kept) = (waiting, Vec::new());
    numbers.fill(NONE);
    for label in &mut labels {
        if numbers[*label as usize] == NONE {
            numbers[*label as usize] = kept.len() as u32;
            kept.push(weights[*label as usize]);
        }
        *label = numbers[*label as usize];
    }
    Ok((labels, kept))
}

/// The level whose nodes are the clusters that `labels` name.
pub(super) fn contract(
    level: &Level,
    labels: &[u32],
    weights: Vec<u32>,
    space: Space,
) -> Result<Level> {
    let mut expected = vec![0u32; weights.len()];
    for (&label, &length) in labels.iter().zip(&level.lengths) {
        expected[label as usize] = expected[label as usize].saturating_add(length.into());
    }
    let mut builder = Builder::new(expected.into_iter().map(|links| links as usize), space)?;
    level.for_each(|node, links, ahead| {
        ahead.iter().for_each(|link| prefetch(labels, link.to as usize));
        let mut outer = links.iter().filter(|link| labels[link.to as usize] != labels[node]);
        outer.try_for_each(|link| builder.push(labels[node], labels[link.to as usize], link.weight))
    })?;
    builder.finish(weights)
}

/// Moves nodes to the group that they are most linked to, and out of groups above their `caps`.
pub(super) fn improve(level: &Level, groups: &mut [u16], caps: &[u64], seed: u64) -> Result<()> {
    let mut room: Vec<i64> = caps.iter().map(|&cap| cap as i64).collect();
    groups
        .iter()
        .zip(&level.weights)
        .for_each(|(&group, &weight)| room[usize::from(group)] -= i64::from(weight));
    let mut votes = Votes::new(caps.len());
    for round in 0..ROUNDS {
        level.for_each(|node, links, ahead| {
            ahead.iter().for_each(|link| prefetch(groups, link.to as usize));
            let (own, weight) = (usize::from(groups[node]), i64::from(level.weights[node]));
            if links.iter().all(|link| usize::from(groups[link.to as usize]) == own)
                && !links.is_empty()
            {
                return Ok(());
            }
            links.iter().for_each(|link| votes.add(groups[link.to as usize].into(), link.weight));
            // An overfull group lets go of nodes that are ever more firmly tied to it.
            let ties = u64::from(votes.get(own as u32));
            let stay = if room[own] < 0 && weight > 0 { ties >> (2 * round + 1) } else { ties };
            let mut best = (stay, room[own] + weight, own);
            let drawn = mix(seed ^ round << 32 ^ node as u64) as usize % room.len();
            let mut offer = |group: usize, sum: u32| {
                if group != own && room[group] >= weight {
                    best = best.max((sum.into(), room[group], group));
                }
            };
            offer(drawn, 0);
            votes.drain(|group, sum| offer(group as usize, sum));
            room[own] += weight;
            room[best.2] -= weight;
            groups[node] = best.2 as u16;
            Ok(())
        })?;
    }
    Ok(())
}

//! Improves the split of one level by label propagation. It reads the links in order.

use streamcut_graph::random::mix;
use streamcut_graph::{Result, prefetch};

use super::level::Level;
use crate::state::Votes;

const ROUNDS: u64 = 2;

/// Moves nodes to the group that they are most linked to, and out of groups above their `caps`.
pub(super) fn improve(level: &Level, groups: &mut [u16], caps: &[u64], seed: u64) -> Result<()> {
    let weights = level.weights();
    let mut room: Vec<i64> = caps.iter().map(|&cap| cap as i64).collect();
    for (&group, &weight) in groups.iter().zip(weights) {
        room[usize::from(group)] -= i64::from(weight);
    }
    let mut votes = Votes::new(caps.len());
    for round in 0..ROUNDS {
        level.visit_nodes(|node, links, ahead| {
            for link in ahead {
                prefetch(groups, link.to as usize);
            }
            let (own, weight) = (usize::from(groups[node]), i64::from(weights[node]));
            let is_inside = links.iter().all(|link| usize::from(groups[link.to as usize]) == own);
            if is_inside && !links.is_empty() {
                return Ok(());
            }
            for link in links {
                votes.add(groups[link.to as usize].into(), link.weight);
            }
            // An overfull group lets go of nodes that are ever more firmly tied to it.
            let ties = u64::from(votes.get(own as u32));
            let stay = if room[own] < 0 && weight > 0 { ties >> (2 * round + 1) } else { ties };
            // The most ties win, and then the most room.
            let mut best = (stay, room[own] + weight, own);
            let mut offer = |group: usize, ties: u32| {
                if group != own && room[group] >= weight {
                    best = best.max((ties.into(), room[group], group));
                }
            };
            // A group drawn at random gives a node with no ties somewhere to go.
            offer(mix(seed ^ round << 32 ^ node as u64) as usize % caps.len(), 0);
            votes.drain(|group, ties| offer(group as usize, ties));
            let (_, _, chosen) = best;
            room[own] += weight;
            room[chosen] -= weight;
            groups[node] = chosen as u16;
            Ok(())
        })?;
    }
    Ok(())
}

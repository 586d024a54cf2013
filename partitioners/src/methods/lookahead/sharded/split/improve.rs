//! Improves the split of one level by label propagation across the shards.

use streamcut_graph::Result;
use streamcut_graph::random::{mix, scale};
use streamcut_graph::shard::Peers;

use super::level::Level;
use crate::multilevel::homes::HomeLevel;

const ROUNDS: u64 = 2;

/// Moves nodes to the group that they are most linked to, and out of groups above their `caps`.
///
/// In each turn, every shard may use an equal part of the room that a group has, and must see to an equal
/// part of what it has too much.
pub(super) fn improve(
    peers: &mut Peers,
    level: &Level,
    groups: &mut [u16],
    caps: &[u64],
    seed: u64,
) -> Result<()> {
    let mut own_weights = vec![0u64; caps.len()];
    for (&group, &weight) in groups.iter().zip(&level.weights) {
        own_weights[usize::from(group)] += u64::from(weight);
    }
    for round in 0..ROUNDS {
        let seed = mix(seed ^ round);
        level.for_each_turn(peers, Some(seed), |peers, turn| {
            let weights = peers.sum_each(&own_weights)?;
            let own_room = |(&cap, weight): (&u64, u64)| {
                (cap as i64 - weight as i64).div_euclid(peers.count() as i64)
            };
            let mut room: Vec<_> = caps.iter().zip(weights).map(own_room).collect();
            let found = peers.look_up(turn.targets(), groups)?;
            turn.for_each_node(&found, |node, links| {
                let (own, weight) = (usize::from(groups[node]), level.weights[node]);
                let ties =
                    links.iter().find(|link| link.to as usize == own).map_or(0, |link| link.weight);
                if ties > 0 && links.len() == 1 {
                    return;
                }
                // An overfull group lets go of nodes that are ever more firmly tied to it.
                let stay = if room[own] < 0 && weight > 0 { ties >> (2 * round + 1) } else { ties };
                // The most ties win, and then the most room. A group drawn at random gives a node with no
                // ties somewhere to go.
                let drawn = (0, scale(mix(seed ^ node as u64), caps.len()));
                let offers =
                    links.iter().map(|link| (link.weight, link.to as usize)).chain([drawn]);
                let open =
                    offers.filter(|&(_, group)| group != own && room[group] >= i64::from(weight));
                let ranked = open.map(|(ties, group)| (ties, room[group], group));
                let (_, _, chosen) =
                    ranked.fold((stay, room[own] + i64::from(weight), own), Ord::max);
                room[own] += i64::from(weight);
                room[chosen] -= i64::from(weight);
                own_weights[own] -= u64::from(weight);
                own_weights[chosen] += u64::from(weight);
                groups[node] = chosen as u16;
            });
            Ok(())
        })?;
    }
    Ok(())
}

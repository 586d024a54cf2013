//! Keeps the loads of the parts the same on every shard.

use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::{Part, Result};

use super::super::caps::{Caps, Loads};
use super::super::weights::Weights;

/// The loads over all homes, where this home's nodes have these `weights` and `parts`.
pub(super) fn of_all(
    peers: &mut Peers,
    caps: &Caps,
    weights: &Weights,
    parts: &[Part],
) -> Result<Loads> {
    let mut loads = Loads::of(caps, weights, parts);
    let none = vec![0; loads.all.len()];
    share_changes(peers, &mut loads, &none, 1)?;
    Ok(loads)
}

/// Tells all shards how this one has changed the `loads`, which were as `before` on all, and takes in
/// their changes. It has counted each of its own so many `times`. Says whether any load has changed.
pub(super) fn share_changes(
    peers: &mut Peers,
    loads: &mut Loads,
    before: &[i64],
    times: i64,
) -> Result<bool> {
    let mut changes = Vec::new();
    for (place, (load, &before)) in loads.all.iter_mut().zip(before).enumerate() {
        if *load != before {
            changes.push([place as i64, (*load - before) / times]);
            *load = before;
        }
    }
    let mut has_changed = false;
    for mut packet in peers.share(Packet::default().with(changes))? {
        for [place, change] in packet.take::<[i64; 2]>()? {
            loads.all[place as usize] += change;
            has_changed = true;
        }
    }
    Ok(has_changed)
}

//! Links on their way to the homes of their nodes.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::shard::{Outbox, Peers};
use streamcut_graph::spill::{Scratch, Stash};
use streamcut_graph::{Result, Vertex};

use super::HomeLevel;
use crate::multilevel::{Clusters, Link};

/// A link with its node.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LooseLink {
    pub node: Vertex,
    pub link: Link,
}

/// The links that have come to this home, and how many each node has.
pub(crate) struct Arrivals {
    pub links: Stash<LooseLink>,
    pub counts: Vec<u32>,
}

impl Arrivals {
    pub fn new(nodes: usize, scratch: &Scratch) -> Self {
        Self { links: Stash::new(scratch), counts: vec![0; nodes] }
    }

    /// The links between the `clusters` of the nodes of `level`.
    pub fn of_clusters(
        peers: &mut Peers,
        level: &impl HomeLevel,
        clusters: &Clusters,
        scratch: &Scratch,
    ) -> Result<Self> {
        let (homes, mut arrivals) = (peers.homes(), Self::new(clusters.weights.len(), scratch));
        level.for_each_turn(peers, None, |peers, turn| {
            let (labels, mut outbox) =
                (peers.look_up(turn.targets(), &clusters.labels)?, peers.outbox());
            turn.for_each_node(&labels, |node, links| {
                let cluster = Vertex(clusters.labels[node]);
                for &link in links.iter().filter(|link| link.to != cluster.0) {
                    outbox.push(homes.of(cluster), LooseLink { node: cluster, link });
                }
            });
            arrivals.exchange(peers, outbox)
        })?;
        Ok(arrivals)
    }

    /// Sends one turn's `outbox`, and keeps what comes here.
    pub fn exchange(&mut self, peers: &mut Peers, outbox: Outbox<LooseLink>) -> Result<()> {
        for arrived in peers.deliver(outbox)? {
            for loose in &arrived {
                let count = &mut self.counts[peers.homes().index(loose.node)];
                *count = count.saturating_add(1);
            }
            self.links.append(&arrived)?;
        }
        Ok(())
    }
}

/// Leaves one of the `links` to each target, with the weight of them all.
pub(crate) fn sum_by_target(links: &mut Vec<Link>) {
    links.sort_unstable_by_key(|link| link.to);
    links.dedup_by(|next, kept| {
        if next.to == kept.to {
            kept.weight = kept.weight.saturating_add(next.weight);
        }
        next.to == kept.to
    });
}

//! The *hubs*: the few vertices with so many edges that they would be in most buckets whatever was done.
//!
//! The expansion leaves them out, as that of a window does. Here that also keeps their homes from having
//! most of the work. Every shard knows them all, so their number does not grow with the graph.

use streamcut_graph::random::mix;
use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::{Result, Vertex};

use super::super::subgraph::{class_of, hub_limits};
use super::Task;

const MOST_HUBS: usize = 1 << 16;
/// A hub has so many edges that one in this many is enough to find it.
const STRIDE: usize = 16;
const SLOTS_A_HUB: usize = 8;

pub(super) struct Hubs {
    /// Each hub is in one of its two slots, so that a look-up needs no branch. Their count is a power of 2.
    slots: Vec<Vertex>,
    /// The index of each hub of this home, and about its degree.
    pub own: Vec<(usize, u32)>,
}

impl Hubs {
    pub fn find(peers: &mut Peers, task: &Task) -> Result<Self> {
        let (homes, setup) = (peers.homes(), &task.context.setup);
        let degrees = estimate_degrees(peers, task)?;
        let (most, least_degree) = hub_limits(setup.vertices() as usize, setup.parts);
        let class =
            |degree: u32| if degree as usize >= least_degree { class_of(degree) } else { 0 };
        let mut counts = vec![0; class_of(u32::MAX) + 1];
        for &degree in &degrees {
            counts[class(degree)] += 1;
        }
        let (mut counts, mut count) = (peers.sum_each(&counts)?, 0);
        while counts.len() > 1 && count + counts[counts.len() - 1] <= most.min(MOST_HUBS) as u64 {
            count += counts.pop().unwrap_or(0);
        }
        let own = degrees.iter().enumerate().filter(|&(_, &degree)| class(degree) >= counts.len());
        let own: Vec<_> =
            own.map(|(index, &degree)| [degree, homes.vertex(peers.own(), index).0]).collect();
        let mut all: Vec<[u32; 2]> = Vec::new();
        for mut packet in peers.share(Packet::default().with(own))? {
            all.extend(packet.take::<[u32; 2]>()?);
        }

        // The largest go first. One of the smallest may find both its slots taken, and is then no hub.
        all.sort_unstable();
        let mut hubs = Self {
            slots: vec![Vertex::NONE; (SLOTS_A_HUB * all.len()).next_power_of_two()],
            own: Vec::new(),
        };
        for (degree, hub) in all.into_iter().rev().map(|[degree, hub]| (degree, Vertex(hub))) {
            if let Some(slot) =
                hubs.slots_of(hub).into_iter().find(|&slot| hubs.slots[slot] == Vertex::NONE)
            {
                hubs.slots[slot] = hub;
                hubs.own
                    .extend((homes.of(hub) == peers.own()).then_some((homes.index(hub), degree)));
            }
        }
        Ok(hubs)
    }

    #[inline(always)]
    fn slots_of(&self, vertex: Vertex) -> [usize; 2] {
        let hash = mix(vertex.0.into());
        [hash as usize & (self.slots.len() - 1), (hash >> 32) as usize & (self.slots.len() - 1)]
    }

    #[inline(always)]
    pub fn has(&self, vertex: Vertex) -> bool {
        let [first, second] = self.slots_of(vertex);
        (self.slots[first] == vertex) | (self.slots[second] == vertex)
    }
}

/// About the degree of each vertex of this home, if it is large.
fn estimate_degrees(peers: &mut Peers, task: &Task) -> Result<Vec<u32>> {
    let (homes, mut degrees) = (peers.homes(), vec![0u32; task.shard.vertices]);
    task.for_each_turn(peers, "finding hubs", |peers, batch| {
        let mut outbox = peers.outbox();
        for end in batch.edges.iter().step_by(STRIDE).flat_map(|edge| edge.ends()) {
            outbox.push(homes.of(end), end);
        }
        for end in peers.deliver(outbox)?.into_iter().flatten() {
            degrees[homes.index(end)] = degrees[homes.index(end)].saturating_add(STRIDE as u32);
        }
        Ok(())
    })?;
    Ok(degrees)
}

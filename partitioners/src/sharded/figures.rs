//! The replicas of the vertices that are at home on one shard, and the figures that follow from those of all.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::shard::{Homes, Peers};
use streamcut_graph::{Edge, Part, Result, Vertex};

use super::EdgeStash;
use crate::costs::Costs;
use crate::state::Replicas;
use crate::{Machines, Quality};

/// The news that a vertex is in a part.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Replica {
    pub vertex: Vertex,
    part: u32,
}

impl Replica {
    #[inline]
    pub fn new(vertex: Vertex, part: Part) -> Self {
        Self { vertex, part: part.0.into() }
    }

    #[inline]
    pub fn part(self) -> Part {
        Part(self.part as u16)
    }

    /// Tells the homes of both ends of one turn's `edges` their `parts`. Gives what each shard tells this one.
    pub fn tell_homes(peers: &mut Peers, edges: &[Edge], parts: &[Part]) -> Result<Vec<Vec<Self>>> {
        let (homes, mut outbox) = (peers.homes(), peers.outbox_for(2 * edges.len()));
        for (edge, &part) in edges.iter().zip(parts) {
            for end in edge.ends() {
                outbox.push(homes.of(end), Self::new(end, part));
            }
        }
        peers.deliver(outbox)
    }
}

/// The parts of each vertex of one home, by index.
pub(crate) struct HomeReplicas {
    pub sets: Replicas,
    /// The vertices of this home in each part.
    pub members: Vec<u64>,
}

impl HomeReplicas {
    pub fn new(parts: usize, vertices: usize) -> Self {
        let mut sets = Replicas::new(parts);
        sets.grow(vertices);
        Self { sets, members: vec![0; parts] }
    }

    /// Those that the placed `edges` of all shards make, on a home of so many `vertices`.
    pub fn of(peers: &mut Peers, edges: &EdgeStash, parts: usize, vertices: usize) -> Result<Self> {
        let mut replicas = Self::new(parts, vertices);
        for turn in peers.turns(edges.len())? {
            let batch = edges.read(turn)?;
            replicas.count(peers, &batch.edges, &batch.parts)?;
        }
        Ok(replicas)
    }

    /// Tells the homes of one turn's `edges`, each in its one of `parts`, and notes what this one is told.
    pub fn count(&mut self, peers: &mut Peers, edges: &[Edge], parts: &[Part]) -> Result<()> {
        for news in Replica::tell_homes(peers, edges, parts)? {
            self.add(&news, peers.homes());
        }
        Ok(())
    }

    /// Notes `news` of this home's vertices.
    pub fn add(&mut self, news: &[Replica], homes: Homes) {
        let index = |replica: &Replica| Vertex(homes.index(replica.vertex) as u32);
        for group in news.chunks(64) {
            for replica in group {
                self.sets.prefetch(index(replica));
            }
            for replica in group {
                let is_new = self.sets.insert(index(replica), replica.part());
                self.members[replica.part().index()] += u64::from(is_new);
            }
        }
    }

    /// The figures of the placement whose parts have these `loads`. It fails if a machine has too much.
    pub fn quality(
        &self,
        peers: &mut Peers,
        loads: Vec<u64>,
        machines: Option<&Machines>,
    ) -> Result<Quality> {
        let members = peers.sum_each(&self.members)?;
        let vertices = peers.sum(self.sets.vertices() as u64)?;
        let mut cost = None;
        if let Some(machines) = machines {
            machines.check_placement(loads.iter().copied().zip(members.iter().copied()))?;
            let mut costs = Costs::new(machines);
            for parts in self.sets.iter() {
                costs.add_vertex(parts.iter());
            }
            let of_homes = peers.all_say(&costs.communication)?;
            let sum = |part: usize| of_homes.iter().map(|home| home[part]).sum();
            costs.communication = (0..loads.len()).map(sum).collect();
            costs.edges.clone_from(&loads);
            costs.vertices.clone_from(&members);
            cost = Some(costs.total());
        }
        Ok(Quality { cost, ..Quality::of_parts(loads, &members, vertices) })
    }
}

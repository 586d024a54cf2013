//! The edges that one shard has, which wait on its own disk between two phases.

use std::ops::Range;

use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::spill::{Scratch, Stash};
use streamcut_graph::{Edge, Part, Result};

use crate::{Placed, Role};

/// Edges in the numbers that all shards share, with their parts and weights if they have any.
pub struct EdgeStash {
    edges: Stash<Edge>,
    parts: Stash<Part>,
    /// In a vertex placement, 1 for each record that is a [copy](Role::Copy).
    copies: Stash<u8>,
    weights: Stash<f64>,
}

impl EdgeStash {
    /// An empty one.
    pub fn new(scratch: &Scratch) -> Self {
        Self {
            edges: Stash::of_edges(scratch),
            parts: Stash::new(scratch),
            copies: Stash::new(scratch),
            weights: Stash::new(scratch),
        }
    }

    /// The number of edges.
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// Whether there is no edge.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Adds a `batch` that has the same columns as the earlier ones.
    pub fn append(&mut self, batch: &Placed) -> Result<()> {
        self.edges.append(&batch.edges)?;
        self.parts.append(&batch.parts)?;
        self.copies.append(&marks_of(&batch.roles))?;
        self.weights.append(&batch.weights)
    }

    /// The edges in `range`, as far as there are any.
    pub fn read(&self, range: Range<usize>) -> Result<Placed> {
        Ok(Placed {
            edges: self.edges.read(range.clone())?,
            parts: self.parts.read(range.clone())?,
            roles: roles_of(self.copies.read(range.clone())?),
            weights: self.weights.read(range)?,
        })
    }

    /// Only the weights of those.
    pub(crate) fn weights(&self, range: Range<usize>) -> Result<Vec<f64>> {
        self.weights.read(range)
    }

    /// All edges in order, `count` at a time.
    pub fn chunks(&self, count: usize) -> impl Iterator<Item = Result<Placed>> {
        (0..self.len()).step_by(count).map(move |start| self.read(start..start + count))
    }

    /// Each edge in the parts of both its ends, whose homes have their `owners` by index. The weights stay if
    /// it `keeps_weights`. It also gives where each batch ends, so that no edge need be read without its copy.
    pub fn at_ends(
        &self,
        peers: &mut Peers,
        owners: &[Part],
        keeps_weights: bool,
        scratch: &Scratch,
    ) -> Result<(Self, Vec<usize>)> {
        let (mut placed, mut ends) = (Self::new(scratch), Vec::new());
        for turn in peers.turns(self.len())? {
            let (batch, mut records) = (self.read(turn)?, Placed::default());
            let parts = peers.look_up(bytemuck::cast_slice(&batch.edges), owners)?;
            for (position, &[src, dst]) in parts.as_chunks().0.iter().enumerate() {
                records.push_as(Role::Insert, batch.edges[position], src);
                if src != dst {
                    records.push_as(Role::Copy, batch.edges[position], dst);
                }
                if keeps_weights {
                    records.weights.resize(records.len(), batch.weights[position]);
                }
            }
            placed.append(&records)?;
            ends.push(placed.len());
        }
        Ok((placed, ends))
    }
}

fn marks_of(roles: &[Role]) -> Vec<u8> {
    roles.iter().map(|&role| u8::from(role == Role::Copy)).collect()
}

fn roles_of(marks: Vec<u8>) -> Vec<Role> {
    marks.into_iter().map(|mark| if mark == 1 { Role::Copy } else { Role::Insert }).collect()
}

impl Placed {
    /// Adds its edges, parts and weights to `packet`.
    pub fn pack(self, packet: Packet) -> Packet {
        packet.with(self.edges).with(self.parts).with(self.weights)
    }

    /// Takes what [`pack`](Self::pack) added.
    pub fn unpack(packet: &mut Packet) -> Result<Self> {
        Ok(Self {
            edges: packet.take()?,
            parts: packet.take()?,
            weights: packet.take()?,
            roles: Vec::new(),
        })
    }
}

/// Sends each edge of one turn's `batch` to the shard that `receiver` gives for its position. Gives what
/// each shard has sent here.
pub fn send_edges(
    peers: &mut Peers,
    batch: &Placed,
    receiver: impl Fn(usize) -> usize,
) -> Result<Vec<Placed>> {
    let shares = batch.split_by_position(peers.count(), receiver);
    let pack = |share: Placed| {
        let marks = marks_of(&share.roles);
        share.pack(Packet::default()).with(marks)
    };
    let unpack = |mut packet: Packet| {
        let share = Placed::unpack(&mut packet)?;
        Ok(Placed { roles: roles_of(packet.take()?), ..share })
    };
    peers.exchange(shares.into_iter().map(pack))?.into_iter().map(unpack).collect()
}

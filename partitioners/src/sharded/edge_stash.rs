//! The edges that one shard has, which wait on its own disk between two phases.

use std::ops::Range;

use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::spill::{Scratch, Stash};
use streamcut_graph::{Edge, Part, Result};

use crate::Placed;

/// Edges in the numbers that all shards share, with their parts and weights if they have any.
pub struct EdgeStash {
    edges: Stash<Edge>,
    parts: Stash<Part>,
    weights: Stash<f64>,
}

impl EdgeStash {
    /// An empty one.
    pub fn new(scratch: &Scratch) -> Self {
        Self {
            edges: Stash::of_edges(scratch),
            parts: Stash::new(scratch),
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
        self.weights.append(&batch.weights)
    }

    /// The edges in `range`, as far as there are any.
    pub fn read(&self, range: Range<usize>) -> Result<Placed> {
        Ok(Placed {
            edges: self.edges.read(range.clone())?,
            parts: self.parts.read(range.clone())?,
            weights: self.weights.read(range)?,
            roles: Vec::new(),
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
    let packets = peers.exchange(shares.into_iter().map(|share| share.pack(Packet::default())))?;
    packets.into_iter().map(|mut packet| Placed::unpack(&mut packet)).collect()
}

//! What one worker sends another between two steps.

use serde::{Deserialize, Serialize};
use streamcut_graph::Vertex;
use streamcut_operators::StateSize;

/// A message is the number of a replica and a value.
pub(super) const MESSAGE_BYTES: u64 = 12;

/// What only the reader of the input knows.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Graph {
    /// All vertices, the isolated ones included.
    pub vertices: u64,
    pub isolated: u64,
    /// The source, if there is one and it has an edge.
    pub source: Option<Vertex>,
}

/// Sums over the workers. Each sends its own to all, so they all decide alike.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    pub graph: Option<Graph>,
    pub size: StateSize,
    pub messages: u64,
    /// In a sparse job, the vertices that have an offer to make.
    pub active: u64,
    pub stranded: u64,
    pub change: u64,
}

impl Tally {
    pub fn of(packets: &[Packet]) -> Self {
        let mut sum = Self::default();
        for Packet { tally, .. } in packets {
            sum.graph = sum.graph.or(tally.graph);
            sum.size.add(tally.size);
            sum.messages += tally.messages;
            sum.active += tally.active;
            sum.stranded += tally.stranded;
            sum.change += tally.change;
        }
        sum
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Packet {
    /// The receivers of `values`; while the owners are settled, records of several words.
    pub words: Vec<u32>,
    pub values: Vec<u64>,
    pub tally: Tally,
}

impl Packet {
    #[inline]
    pub fn push(&mut self, receiver: u32, value: u64) {
        self.words.push(receiver);
        self.values.push(value);
    }
}

/// Every message in `packets`.
pub(super) fn messages(packets: &[Packet]) -> impl Iterator<Item = (u32, u64)> {
    packets
        .iter()
        .flat_map(|packet| packet.words.iter().copied().zip(packet.values.iter().copied()))
}

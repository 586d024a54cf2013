//! How many edges each part should have, and may have.

use streamcut_graph::Part;

use crate::Setup;

pub(super) struct Targets {
    /// Together at least all the edges.
    pub shares: Vec<u64>,
    pub caps: Vec<u64>,
}

impl Targets {
    /// For a graph of so many edges and vertices.
    pub fn new(setup: &Setup, edges: u64, vertices: usize) -> Self {
        let Some(machines) = &setup.machines else {
            // With no cap, one part would take everything.
            let cap = setup.cap(edges).or(crate::Imbalance::default().cap(edges, setup.parts));
            let share = edges.div_ceil(setup.parts as u64);
            return Self {
                shares: vec![share; setup.parts],
                caps: vec![cap.unwrap_or(share); setup.parts],
            };
        };
        let mut shares = machines.even_capacities(edges, vertices);
        // The ledger has the last word on memory, and says by how much it falls short.
        let lacking = edges.saturating_sub(shares.iter().sum()).div_ceil(setup.parts as u64);
        for share in &mut shares {
            *share += lacking;
        }
        Self { caps: shares.iter().map(|share| share + share / 32).collect(), shares }
    }

    /// What each of `parts` still lacks of its share, given the `room` that it has.
    pub fn lacking(&self, parts: impl Iterator<Item = Part>, room: &[u64]) -> Vec<(Part, u64)> {
        let slack = |part: Part| self.caps[part.index()].saturating_sub(self.shares[part.index()]);
        parts.map(|part| (part, room[part.index()].saturating_sub(slack(part)))).collect()
    }
}

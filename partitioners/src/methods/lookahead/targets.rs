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

    /// Lets the later parts use two thirds of their slack, so that the first ones can be smaller.
    ///
    /// Where a graph has one dense core, the first parts take that. Every vertex of theirs is copied again
    /// later, so the less they reach for, the better.
    pub fn with_small_first_parts(mut self) -> Self {
        let mut surplus = 0;
        for (share, cap) in self.shares.iter_mut().zip(&self.caps) {
            let more = cap.saturating_sub(*share) * 2 / 3;
            *share += more;
            surplus += more;
        }
        for share in &mut self.shares {
            let less = surplus.min(*share / 2);
            *share -= less;
            surplus -= less;
        }
        self
    }

    /// The targets of so many `pieces` of each part, which together have the part's.
    pub fn divided(self, pieces: usize) -> Self {
        let divide = |sizes: Vec<u64>| {
            let pieces = pieces as u64;
            let of_part = |size: u64| (0..pieces).map(move |piece| (size + piece) / pieces);
            sizes.into_iter().flat_map(of_part).collect()
        };
        Self { shares: divide(self.shares), caps: divide(self.caps) }
    }

    /// What each of `parts` still lacks of its share, given the `room` that it has.
    pub fn lacking(&self, parts: impl Iterator<Item = Part>, room: &[u64]) -> Vec<(Part, u64)> {
        let slack = |part: Part| self.caps[part.index()].saturating_sub(self.shares[part.index()]);
        parts.map(|part| (part, room[part.index()].saturating_sub(slack(part)))).collect()
    }
}

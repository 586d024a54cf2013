//! The time that each machine takes to compute and to communicate.

use streamcut_graph::{Part, Vertex};

use crate::{Ledger, Machines};

/// What a placement costs on unequal machines.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TotalCost {
    /// The largest sum of one machine's computation and communication: WindGP's TC.
    pub overlapped: f64,
    /// The largest computation plus the largest communication, as when a barrier parts the two.
    pub map_reduce: f64,
    /// The memory in use beyond what the machines have.
    pub overflow: u64,
}

/// Each machine's costs, kept up as edges and replicas come and go.
#[derive(Clone, Debug)]
pub(crate) struct Costs<'a> {
    pub machines: &'a Machines,
    pub edges: Vec<u64>,
    pub vertices: Vec<u64>,
    pub communication: Vec<f64>,
}

impl<'a> Costs<'a> {
    pub fn new(machines: &'a Machines) -> Self {
        let parts = machines.parts();
        Self {
            machines,
            edges: vec![0; parts],
            vertices: vec![0; parts],
            communication: vec![0.0; parts],
        }
    }

    /// The costs of what `ledger` has recorded.
    pub fn of(ledger: &Ledger, machines: &'a Machines) -> Self {
        let mut costs = Self::new(machines);
        for part in Part::all(ledger.parts()) {
            costs.edges[part.index()] = ledger.load(part);
        }
        for v in 0..ledger.vertices() as u32 {
            costs.add_vertex(ledger.replicas(Vertex(v)).iter());
        }
        costs
    }

    /// Counts a vertex that has replicas in `parts`. Each two of them cost both machines both rates.
    pub fn add_vertex(&mut self, parts: impl Iterator<Item = Part> + Clone) {
        let rate = |part| self.machines.get(part).network_cost;
        let (count, rates) =
            parts.clone().fold((0.0, 0.0), |(n, sum), part| (n + 1.0, sum + rate(part)));
        for part in parts {
            self.vertices[part.index()] += 1;
            self.communication[part.index()] += (count - 2.0) * rate(part) + rates;
        }
    }

    /// Adds (`sign` 1) or removes (-1) a replica in `part` of a vertex that is also in `others`.
    pub fn change_replica(&mut self, part: Part, others: impl Iterator<Item = Part>, sign: i8) {
        self.vertices[part.index()] = self.vertices[part.index()].wrapping_add_signed(sign.into());
        for other in others.filter(|&other| other != part) {
            let rate = self.machines.get(part).network_cost + self.machines.get(other).network_cost;
            self.communication[part.index()] += f64::from(sign) * rate;
            self.communication[other.index()] += f64::from(sign) * rate;
        }
    }

    pub fn computation(&self, part: Part) -> f64 {
        let machine = self.machines.get(part);
        machine.vertex_cost * self.vertices[part.index()] as f64
            + machine.edge_cost * self.edges[part.index()] as f64
    }

    /// T_i of the paper.
    pub fn time(&self, part: Part) -> f64 {
        self.computation(part) + self.communication[part.index()]
    }

    /// Whether `part` has the memory for so many more edges and vertices.
    pub fn has_room(&self, part: Part, edges: u64, vertices: u64) -> bool {
        self.machines.fits(
            part,
            self.edges[part.index()] + edges,
            self.vertices[part.index()] + vertices,
        )
    }

    pub fn total(&self) -> TotalCost {
        let parts = || Part::all(self.machines.parts());
        let largest = |cost: &dyn Fn(Part) -> f64| parts().map(cost).fold(0.0, f64::max);
        let overflow = parts().map(|part| {
            let used =
                self.machines.footprint(self.edges[part.index()], self.vertices[part.index()]);
            used.saturating_sub(self.machines.get(part).memory)
        });
        TotalCost {
            overlapped: largest(&|part| self.time(part)),
            map_reduce: largest(&|part| self.computation(part))
                + largest(&|part| self.communication[part.index()]),
            overflow: overflow.fold(0, u64::saturating_add),
        }
    }
}

#[cfg(test)]
mod tests {
    use streamcut_graph::Edge;

    use super::*;
    use crate::Quality;
    use crate::machines::Machine;

    #[test]
    fn the_two_placements_of_section_2_1() {
        let machine = |memory, cost| Machine {
            memory,
            vertex_cost: 0.0,
            edge_cost: cost,
            network_cost: cost,
        };
        let each = vec![machine(7, 1.0), machine(7, 2.0), machine(5, 1.0)];
        let machines = Machines { vertex_memory: 1, edge_memory: 2, each };
        let edges = [(0, 1), (1, 2), (3, 4), (4, 5), (2, 5)].map(|(src, dst)| Edge::new(src, dst));
        for (parts, expected) in
            [([0, 0, 1, 1, 2], (7.0, 9.0, 0)), ([0, 1, 2, 2, 1], (10.0, 10.0, 2))]
        {
            let mut ledger = Ledger::new(3);
            ledger.grow(6);
            for (&edge, part) in edges.iter().zip(parts) {
                ledger.place(edge, Part(part));
            }
            let total = Costs::of(&ledger, &machines).total();
            assert_eq!((total.overlapped, total.map_reduce, total.overflow), expected);
            assert_eq!(Quality::of(&ledger, None).replication_factor, 8.0 / 6.0);
        }
    }
}

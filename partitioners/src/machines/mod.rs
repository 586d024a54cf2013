//! Unequal machines, one part each (WindGP's model).

mod file;

use serde::Serialize;
use streamcut_graph::{Error, Part, Result};

/// One machine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Machine {
    pub memory: u64,
    pub vertex_cost: f64,
    pub edge_cost: f64,
    pub network_cost: f64,
}

/// The machines of a cluster, and what a vertex and an edge take of their memory.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Machines {
    pub(crate) vertex_memory: u64,
    pub(crate) edge_memory: u64,
    pub(crate) each: Vec<Machine>,
}

impl Machines {
    /// `parts` of the WindGP paper's normal machines, each with room for `cap` edges.
    pub(crate) fn equal(parts: usize, cap: u64) -> Self {
        let machine =
            Machine { memory: cap, vertex_cost: 5.0, edge_cost: 10.0, network_cost: 10.0 };
        Self { vertex_memory: 0, edge_memory: 1, each: vec![machine; parts] }
    }

    /// The number of machines, which is the number of parts.
    pub fn parts(&self) -> usize {
        self.each.len()
    }

    /// Only the machines of these `parts`.
    pub(crate) fn only(&self, parts: &[Part]) -> Self {
        Self { each: parts.iter().map(|&part| *self.get(part)).collect(), ..*self }
    }

    pub(crate) fn get(&self, part: Part) -> &Machine {
        &self.each[part.index()]
    }

    /// The memory that so many edges and vertices take.
    pub(crate) fn footprint(&self, edges: u64, vertices: u64) -> u64 {
        edges
            .saturating_mul(self.edge_memory)
            .saturating_add(vertices.saturating_mul(self.vertex_memory))
    }

    /// Whether machine `part` can hold so many edges and vertices.
    pub(crate) fn fits(&self, part: Part, edges: u64, vertices: u64) -> bool {
        self.footprint(edges, vertices) <= self.get(part).memory
    }

    fn total_memory(&self) -> u64 {
        self.each.iter().fold(0, |sum, machine| sum.saturating_add(machine.memory))
    }

    /// Refuses a graph that cannot fit even with no vertex copied.
    pub(crate) fn check_room(&self, edges: u64, vertices: u64) -> Result<()> {
        let (needed, total) = (self.footprint(edges, vertices), self.total_memory());
        if needed <= total {
            return Ok(());
        }
        Err(Error::failed(format!(
            "the machines are too small by at least {}: they have {total} of memory, and the \
             graph takes at least {needed} before any vertex is copied",
            needed - total
        )))
    }

    /// Refuses a placement, given as each part's edges and vertices, that overflows a machine.
    pub(crate) fn check_placement(&self, sizes: impl Iterator<Item = (u64, u64)>) -> Result<()> {
        let used = sizes.map(|(edges, vertices)| self.footprint(edges, vertices));
        let excess =
            used.zip(&self.each).map(|(used, machine)| used.saturating_sub(machine.memory));
        match excess.fold(0, u64::saturating_add) {
            0 => Ok(()),
            excess => Err(Error::failed(format!(
                "the machines are too small by {excess} for this placement: they have {} of \
                 memory; add some, or use a partitioner that copies fewer vertices",
                self.total_memory()
            ))),
        }
    }

    /// The capacities that even out the computation on a graph of so many edges and vertices.
    pub(crate) fn even_capacities(&self, edges: u64, vertices: usize) -> Vec<u64> {
        let density = vertices as f64 / edges.max(1) as f64;
        self.capacities(edges, density, |m| 1.0 / (m.edge_cost + density * m.vertex_cost).max(1e-9))
    }

    /// Shares `edges` among the machines in proportion to `speed`, as far as their memory allows.
    ///
    /// This is Algorithm 1 of WindGP; a part is expected to have `density` vertices an edge.
    fn capacities(&self, edges: u64, density: f64, speed: impl Fn(&Machine) -> f64) -> Vec<u64> {
        let per_edge = self.edge_memory as f64 + self.vertex_memory as f64 * density;
        let limits = self.each.iter().map(|m| (m.memory as f64 / per_edge.max(1e-9), speed(m)));
        let limits: Vec<_> = limits.collect();
        // Machines fill up in this order, and each that does leaves more for the rest.
        let mut order: Vec<_> = (0..self.parts()).collect();
        order.sort_by(|&a, &b| (limits[a].0 / limits[a].1).total_cmp(&(limits[b].0 / limits[b].1)));
        let (mut left, mut speeds) = (edges, limits.iter().map(|limit| limit.1).sum::<f64>());
        let mut capacities = vec![0; self.parts()];
        for index in order {
            let (most, speed) = limits[index];
            let share = (left as f64 * speed / speeds.max(speed)).ceil();
            capacities[index] = (share.min(most) as u64).min(left);
            left -= capacities[index];
            speeds -= speed;
        }
        capacities
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_machine_over_its_memory_gets_what_fits_and_the_rest_share_by_speed() {
        let mut machines = Machines::equal(3, 1000);
        machines.each[0].memory = 100;
        machines.each[2].edge_cost = 20.0;
        assert_eq!(machines.capacities(1000, 0.5, |m| 10.0 / m.edge_cost), [100, 600, 300]);
    }
}

//! The machine file.

use serde::Deserialize;
use streamcut_graph::{Error, MAX_PARTS, Result, config};

use super::{Machine, Machines};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default, rename = "version")]
    _version: config::Version,
    vertex_memory: Option<Memory>,
    edge_memory: Option<Memory>,
    machine: Vec<Group>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    count: Option<u32>,
    memory: Memory,
    vertex_cost: Cost,
    edge_cost: Cost,
    network_cost: Cost,
}

#[derive(Deserialize)]
#[serde(try_from = "f64")]
struct Cost(f64);

impl TryFrom<f64> for Cost {
    type Error = &'static str;

    fn try_from(cost: f64) -> Result<Self, Self::Error> {
        (0.0..=1e18).contains(&cost).then_some(Self(cost)).ok_or("expected a cost of 0 or more")
    }
}

/// Read as a float, so that `1e7` is accepted.
#[derive(Deserialize)]
#[serde(try_from = "f64")]
struct Memory(u64);

impl TryFrom<f64> for Memory {
    type Error = &'static str;

    fn try_from(memory: f64) -> Result<Self, Self::Error> {
        let is_whole = memory >= 0.0 && memory.fract() == 0.0;
        is_whole.then_some(Self(memory as u64)).ok_or("expected a whole number of 0 or more")
    }
}

impl Machines {
    /// Parses the text of a machine file; errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let file: File = config::parse(name, text)?;
        let count = |group: &Group| group.count.unwrap_or(1) as usize;
        let parts: usize = file.machine.iter().map(count).sum();
        if !(1..=MAX_PARTS).contains(&parts) {
            return Err(Error::failed(format!(
                "{name}: {parts} machines; expected 1 to {MAX_PARTS}"
            )));
        }
        let each = file.machine.iter().flat_map(|group| {
            let machine = Machine {
                memory: group.memory.0,
                vertex_cost: group.vertex_cost.0,
                edge_cost: group.edge_cost.0,
                network_cost: group.network_cost.0,
            };
            std::iter::repeat_n(machine, count(group))
        });
        Ok(Self {
            vertex_memory: file.vertex_memory.map_or(1, |memory| memory.0),
            edge_memory: file.edge_memory.map_or(2, |memory| memory.0),
            each: each.collect(),
        })
    }
}

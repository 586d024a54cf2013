//! WindGP: partitioning for machines of unequal memory, speed and network.
//!
//! It minimises the total cost, the largest time that any machine takes, in three steps:
//!
//! 1. Capacities that even out the computation, as far as memory allows.
//! 2. Best-first expansion of each part to its capacity.
//! 3. A local [`search`], which keeps the best placement that it has seen.
//!
//! Without `--machines` the machines are equal and the cap is their memory. It holds the graph, at
//! about 55 bytes an edge.

mod best_first;
mod search;

use best_first::expand;
use search::{Objective, Search, Tuning};
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::{Edge, Part, Result, Vertex};

use super::vertex_stream::capped_sizes;
use crate::expansion::Priority;
use crate::in_memory::{self, Solution, Whole};
use crate::method::Recipe;
use crate::{Kind, Machines, Method};

pub(super) const METHOD: Method = Method {
    name: "windgp",
    kind: Kind::InMemory,
    about: "best-first expansion and local search, for unequal machines",
    parameters: &[
        Parameter::new("alpha", "0.3", "favours vertices with edges in the growing part"),
        Parameter::new("beta", "0.3", "favours vertices that earlier parts have"),
        Parameter::new("gamma", "0.9", "how near the costliest a machine must be to lose edges"),
        Parameter::new("theta", "0.01", "the share of its edges that it loses"),
        Parameter::new("n0", "5", "failed repairs before a re-partition"),
        Parameter::new("t0", "7", "rounds of local search that fail to lower the cost"),
        Parameter::new("group", "2", "the parts that are re-partitioned together"),
        Parameter::new(
            "objective",
            "total",
            "total, or map-reduce for a barrier before communication",
        ),
        Parameter::new("cut", "vertex", "vertex, or edge to convert to a vertex placement"),
    ],
    recipe,
};

fn tuning(settings: &Settings) -> Result<Tuning> {
    let weight = |key| Ok((settings.number(key, 0.0..=1.0)? * Priority::ONE as f64).round() as i64);
    let objectives = [("total", Objective::Total), ("map-reduce", Objective::MapReduce)];
    Ok(Tuning {
        priority: Priority { alpha: weight("alpha")?, beta: weight("beta")? },
        gamma: settings.number("gamma", 0.0..=1.0)?,
        theta: settings.number("theta", 0.0..=1.0)?,
        patience: settings.number("n0", 1..=10_000)?,
        rounds: settings.number("t0", 0..=10_000)?,
        group: settings.number("group", 2..=65_536)?,
        objective: settings.choice("objective", &objectives)?,
    })
}

fn recipe(settings: &Settings) -> Result<Recipe> {
    let tuning = tuning(settings)?;
    let cuts_edges = settings.choice("cut", &[("vertex", false), ("edge", true)])?;
    let recipe =
        in_memory::recipe(in_memory::Footprint { per_vertex: 160, per_edge: 58 }, move |whole| {
            solve(whole, tuning, cuts_edges)
        })?;
    Ok(if cuts_edges { recipe.placing_vertices() } else { recipe })
}

fn solve(whole: Whole, tuning: Tuning, cuts_edges: bool) -> Solution {
    let Whole { edges, vertices, setup } = whole;
    let equal = Machines::equal(setup.parts, whole.cap());
    let machines = setup.machines.as_deref().unwrap_or(&equal);
    let mut quotas: Vec<_> = Part::all(setup.parts)
        .zip(machines.even_capacities(edges.len() as u64, vertices))
        .collect();
    // The last parts have the most replicas, so they go to the machines with the cheapest network.
    quotas
        .sort_by(|a, b| machines.get(b.0).network_cost.total_cmp(&machines.get(a.0).network_cost));

    let mut search = Search::new(edges, vertices, machines, tuning, setup.seed);
    search.add_all(expand(edges, vertices, &quotas, machines, tuning.priority, setup.seed));
    let parts = search.run();
    if cuts_edges { Solution::Vertices(owners(whole, &parts)) } else { Solution::Edges(parts) }
}

/// Runs the local search, with its defaults, on a placement that another method made.
pub(super) fn lower_cost(
    edges: &[Edge],
    vertices: usize,
    parts: &[Part],
    machines: &Machines,
    seed: u64,
) -> Vec<Part> {
    let defaults =
        Settings::parse(METHOD.name, METHOD.parameters, "").and_then(|settings| tuning(&settings));
    let mut search =
        Search::new(edges, vertices, machines, defaults.expect("the defaults are valid"), seed);
    search.add_all((0..).zip(parts.iter().copied().map(Some)));
    search.run()
}

/// Section 4's conversion: each vertex goes to the part with most of its edges that has room.
fn owners(whole: Whole, parts: &[Part]) -> Vec<Part> {
    let mut degrees = crate::state::Incidence::<u32>::default();
    degrees.grow(whole.vertices);
    for (edge, &part) in whole.edges.iter().zip(parts) {
        for end in edge.ends() {
            degrees.raise(end, part);
        }
    }
    let (mut sizes, machines) = (capped_sizes(whole, u64::MAX), whole.setup.machines.as_deref());
    // Counts every edge of an owned vertex and its other end, which is the most that it can bring.
    let mut edges = vec![0; whole.setup.parts];
    let owners = (0..whole.vertices as u32).map(Vertex).map(|vertex| {
        let degree: u64 = degrees.of(vertex).iter().map(|&(_, count)| u64::from(count)).sum();
        let has_room = |part: Part| {
            let edges = edges[part.index()] + degree;
            let vertices = (sizes.get(part) + 1 + edges).min(whole.vertices as u64);
            sizes.open(sizes.rank(part)).is_some()
                && machines.is_none_or(|m| m.fits(part, edges, vertices))
        };
        let own = degrees.of(vertex).iter().filter(|&&(part, _)| has_room(part));
        let best =
            own.max_by_key(|&&(part, count)| (count, std::cmp::Reverse(part))).map(|best| best.0);
        let others =
            || std::iter::once(sizes.lightest().part()).chain(Part::all(whole.setup.parts));
        let part = best
            .or_else(|| others().find(|&part| has_room(part)))
            .unwrap_or(sizes.lightest().part());
        sizes.raise(part);
        edges[part.index()] += degree;
        part
    });
    owners.collect()
}

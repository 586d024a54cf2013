//! The graph fits in the window.

use streamcut_graph::{Part, Result};

use super::context::Context;
use super::solve::Task;
use super::subgraph::Subgraph;
use super::targets::Targets;
use super::vertex_groups::{group_vertices, owner};
use crate::methods::windgp;
use crate::multilevel::Space;
use crate::state::Degrees;

/// A multilevel split needs a few nodes a part to work with.
const MIN_EDGES_TO_SPLIT: usize = 64;

/// A part for each edge.
pub(super) fn solve(window: &Subgraph, degrees: &Degrees, context: &Context) -> Result<Vec<Part>> {
    let (setup, edges) = (&context.setup, &window.edges[..]);
    let targets = Targets::new(setup, edges.len() as u64, window.vertices());
    let shares = targets.lacking(Part::all(setup.parts), &targets.caps);
    let task = Task {
        window,
        shares: &shares,
        room: &targets.caps,
        effort: context.effort,
        seed: setup.seed,
    };
    let mut best = task.expand();

    let copied = best.trial(&task) as f64 / window.vertices() as f64 - 1.0;
    if copied > 0.0
        && copied < context.effort.multilevel_below()
        && edges.len() >= MIN_EDGES_TO_SPLIT * setup.parts
    {
        best.shelve(window);
        let space = Space { scratch: &setup.resources.scratch, most: None };
        let split =
            group_vertices(&|visit| visit(edges), degrees, &targets.caps, space, setup.seed)?;
        let wishes: Vec<_> =
            edges.iter().map(|&edge| Part(split.groups[owner(edge, degrees).index()])).collect();
        best = task.better(best, || task.follow(&wishes));
    }
    let (parts, _) = task.finish(best, context.effort.rounds());
    Ok(match &setup.machines {
        Some(machines) => {
            windgp::lower_cost(edges, window.vertices(), &parts, machines, setup.seed)
        }
        None => parts,
    })
}

//! The graph fits in the window.

use streamcut_graph::{Part, Result};

use super::Context;
use super::multilevel::{Guide, Space, owner};
use super::solve::Task;
use super::targets::Targets;
use super::window::Window;
use crate::methods::windgp;
use crate::state::Degrees;

/// The guide needs a few nodes a part to work with.
const MIN_GUIDED_EDGES: usize = 64;

/// A part for each edge.
pub(super) fn solve(window: &Window, degrees: &Degrees, context: &Context) -> Result<Vec<Part>> {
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
        && edges.len() >= MIN_GUIDED_EDGES * setup.parts
    {
        best.shelve(window);
        let space = Space { scratch: &setup.scratch, most: None };
        let guide = Guide::new(&|visit| visit(edges), degrees, &targets.caps, space, setup.seed)?;
        let wishes: Vec<_> =
            edges.iter().map(|&edge| Part(guide.groups[owner(edge, degrees).index()])).collect();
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

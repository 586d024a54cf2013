//! The graph fits in the window.

use streamcut_graph::{Edge, Part, Result};

use super::context::Context;
use super::effort::Effort;
use super::expand::Favour;
use super::refine::Evenness;
use super::solve::{Attempt, Task};
use super::subgraph::{Numbering, StreamOrder, Subgraph};
use super::targets::Targets;
use super::vertex_groups::group_window;
use super::{evolve, pieces};
use crate::Machines;
use crate::methods::windgp;
use crate::state::Degrees;

/// A multilevel split needs so many edges for each group to work with.
const FEWEST_EDGES_A_GROUP: usize = 64;
/// Up to this size, expansion has little work for a second thread, so a split is made beside it, unless its
/// groups would have so few edges that making them all is slow. Any other graph is split only if expansion
/// finds signs of a clean cut.
const MOST_EDGES_TO_TRY_BOTH: usize = 1 << 22;
const EDGES_A_GROUP_TO_TRY_BOTH: usize = 256;
/// Up to this size, a placement that is to be improved is also set beside a fresh one.
const MOST_EDGES_TO_START_AGAIN: usize = 1 << 20;
/// The share of its extra replicas that a split is expected to lose beyond what expansion will.
const SPLIT_HEAD_START: f64 = 0.06;

/// Gives a part to each of `edges`, whose vertices have these `degrees`. If they have `parts` already, it only
/// improves on those. It may take so many `spare_bytes` beyond what is planned for a window.
pub(super) fn solve(
    edges: Vec<Edge>,
    degrees: Degrees,
    parts: Option<Vec<Part>>,
    spare_bytes: u64,
    context: &Context,
) -> Result<StreamOrder> {
    let setup = &context.setup;
    let window = Numbering::whole(edges, degrees, setup.parts);
    let mut targets = Targets::new(setup, window.edges() as u64, window.vertices());
    if setup.machines.is_none() && Favour::suiting(&window, setup.seed) == Favour::NONE {
        targets = targets.with_small_first_parts();
    }
    let shares = targets.lacking(Part::all(setup.parts), &targets.caps);
    let none_outside = vec![0; setup.parts];
    let evenness =
        if context.evens_vertices { Evenness::Required(&none_outside) } else { Evenness::Ignored };
    let task = Task {
        window: &window,
        shares: &shares,
        room: &targets.caps,
        evenness,
        effort: context.effort,
        seed: setup.seed,
    };

    let best = match parts.map(|parts| window.by_slot(&parts)) {
        Some(placement) => improve(&task, placement, spare_bytes, context)?,
        None => search(&task, spare_bytes, context)?,
    };
    let placement = match &setup.machines {
        Some(machines) => lower_cost(&window, best.placement, machines, setup.seed),
        None => best.placement,
    };
    Ok(window.into_stream(placement))
}

fn improve(
    task: &Task,
    placement: Vec<Part>,
    spare_bytes: u64,
    context: &Context,
) -> Result<Attempt> {
    let mut best = task.follow(placement);
    task.refine(&mut best, task.effort.rounds());
    if evolves(context) {
        best = evolve::best_of(task, vec![best], spare_bytes);
    }
    // Refinement cannot shift a thin cut far, as in a road map, but a fresh start may find a better one.
    let is_small = context.setup.parts > 1 && task.window.edges() <= MOST_EDGES_TO_START_AGAIN;
    if is_small && has_clean_cut(task, &best) {
        best = task.better(best, search(task, spare_bytes, context)?);
    }
    Ok(best)
}

/// Whether V-cycles follow the refinement.
fn evolves(context: &Context) -> bool {
    context.effort == Effort::High && !context.evens_vertices
}

/// Starts by expansion and perhaps by a multilevel split, and refines the better.
fn search(task: &Task, spare_bytes: u64, context: &Context) -> Result<Attempt> {
    let (window, setup, effort) = (task.window, &context.setup, task.effort);
    let pieces_a_part = if context.evens_vertices { pieces::for_each_of(setup.parts) } else { 1 };
    let refined = |mut attempt, rounds| {
        task.refine(&mut attempt, rounds);
        attempt
    };
    let expand = |rounds| match pieces_a_part {
        1 => refined(task.expand(), rounds),
        _ => refined(task.follow(pieces::by_expansion(task, pieces_a_part)), rounds),
    };
    let split = |rounds| -> Result<Attempt> {
        let scratch = &setup.resources.scratch;
        let groups = match pieces_a_part {
            1 => group_window(window, task.room, 0, scratch, task.seed)?,
            _ => pieces::by_splitting(task, pieces_a_part, scratch)?,
        };
        Ok(refined(task.follow(groups), rounds))
    };
    let edges_a_group = window.edges() / (setup.parts * pieces_a_part);
    let may_split =
        setup.parts > 1 && edges_a_group >= FEWEST_EDGES_A_GROUP && effort != Effort::Low;
    let evolves = evolves(context);

    if may_split
        && window.edges() <= MOST_EDGES_TO_TRY_BOTH
        && edges_a_group >= EDGES_A_GROUP_TO_TRY_BOTH
    {
        let (split, expanded) =
            rayon::join(|| split(effort.trial_rounds()), || expand(effort.trial_rounds()));
        let best = match evolves {
            true => evolve::best_of(task, vec![expanded, split?], spare_bytes),
            false => more_promising(task, expanded, split?),
        };
        return Ok(refined(best, effort.rounds()));
    }
    let mut starts = vec![expand(effort.rounds())];
    if may_split && context.may_have_clean_cut && has_clean_cut(task, &starts[0]) {
        starts.push(split(effort.rounds())?);
    }
    Ok(match evolves {
        true => evolve::best_of(task, starts, spare_bytes),
        false => starts.into_iter().min_by_key(|start| task.cost(start)).expect("there is a start"),
    })
}

/// Whether `expanded` has so few copies a vertex that a split may do better still. Copies rise with each
/// halving of the graph, but from 0.4 on, expansion does better at any k.
fn has_clean_cut(task: &Task, expanded: &Attempt) -> bool {
    let halvings = (task.room.len() as f64).log2();
    extra_replicas(task, expanded) < (0.08 * halvings).min(0.4) * task.window.vertices() as f64
}

fn extra_replicas(task: &Task, attempt: &Attempt) -> f64 {
    attempt.replicas().saturating_sub(task.window.vertices() as u64) as f64
}

/// One of two starts that have had a short trial. A split has a rough boundary, and so has more left to gain.
fn more_promising(task: &Task, expanded: Attempt, split: Attempt) -> Attempt {
    let head_start = (extra_replicas(task, &split) * SPLIT_HEAD_START) as u64;
    if task.cost(&split) < task.cost(&expanded) + head_start { split } else { expanded }
}

/// WindGP's search, which knows what each machine pays for an edge and a replica.
fn lower_cost(
    window: &Subgraph,
    mut placement: Vec<Part>,
    machines: &Machines,
    seed: u64,
) -> Vec<Part> {
    let mut edges = Vec::with_capacity(window.edges());
    window.visit_edges(|_, src, dst| edges.push(Edge { src, dst }));
    // It moves the last edges of a costly part first. Those of the least busy vertices take replicas along.
    edges.reverse();
    placement.reverse();
    let mut improved = windgp::lower_cost(&edges, window.vertices(), &placement, machines, seed);
    improved.reverse();
    improved
}

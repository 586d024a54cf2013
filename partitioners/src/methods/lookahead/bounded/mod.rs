//! The graph is larger than the window, and has been kept on disk.
//!
//! It gets a *draft*, which is then polished. The draft is the best of up to three: one made in [`banded`]
//! fashion, what one pass with the same window would make, and what `hdrf` would. Polishing adds no
//! replica, so no size of the window does worse than those two.

mod banded;
mod draft;
mod polish;
mod streamed;

use banded::Banded;
pub(super) use banded::pieces_for_each_of;
use draft::{Draft, DraftEdge, unzip};
use polish::Polish;
use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Edge, Result};
use streamed::Streamed;

use super::context::Context;
use super::effort::Effort;
use super::subgraph::StreamOrder;
use super::vertex_groups::owner;
use crate::Ledger;
use crate::state::Degrees;

/// From this mean degree on, a graph is dense, and one pass is tried first.
const DENSE_DEGREE: u64 = 40;

pub(super) struct Bounded {
    stage: Stage,
    most_held: usize,
}

enum Stage {
    Polishing(Box<Polish>),
    /// The draft is handed on as it is, from this edge on.
    Unpolished(Spill<DraftEdge>, u64),
}

impl Bounded {
    /// Makes the draft. The `ledger` has no edge yet.
    pub fn new(
        edges: Spill<Edge>,
        degrees: Degrees,
        window: usize,
        ledger: &Ledger,
        context: &Context,
    ) -> Result<Self> {
        let vertices = degrees.iter().filter(|&degree| degree > 0).count() as u64;
        let can_sort = polish::is_feasible(edges.len(), window);
        // A pass goes by replicas, which are not what unequal machines pay for.
        let has_machines = context.setup.machines.is_some();
        let mut streamed =
            Streamed { edges: &edges, vertices, empty: ledger, context, most_held: 0 };
        let streams_first =
            !can_sort || (2 * edges.len() >= DENSE_DEGREE * vertices && !has_machines);
        let mut best = streams_first.then(|| streamed.challenge(None, window)).transpose()?;

        // Where one pass copies every second vertex, there is no clean cut for bands to find.
        let is_tangled = |draft: &Draft| 2 * draft.members.iter().sum::<u64>() > 3 * vertices;
        let is_tangled = best.as_ref().is_some_and(is_tangled);
        let (mut clusters, mut most_held) = (Vec::new(), 0);
        if can_sort && !is_tangled {
            let mut banded = Banded::new(&edges, &degrees, window, context)?;
            let rival = banded.solve()?;
            clusters = banded.clusters;
            most_held = banded.most_held;
            let cost =
                |draft: &Draft| draft::cost(draft.members.iter().copied(), context.evens_vertices);
            best = Some(best.filter(|best| cost(best) <= cost(&rival)).unwrap_or(rival));
        }
        if !has_machines {
            if !streams_first {
                best = Some(streamed.challenge(best, window)?);
            }
            // A window of one edge is `hdrf`.
            best = Some(streamed.challenge(best, 1)?);
        }
        let (best, most_held) =
            (best.expect("some draft is always made"), most_held.max(streamed.most_held));
        drop(edges);

        // In a tangled graph, polishing would take as long again and gain little.
        let wants_more = context.evens_vertices || context.effort == Effort::High;
        if !can_sort || (is_tangled && !wants_more) {
            return Ok(Self { stage: Stage::Unpolished(best.edges, 0), most_held });
        }
        let bound = degrees.iter().len();
        let cluster = move |edge| {
            let owner = owner(edge, &degrees);
            clusters.get(owner.index()).map_or(owner.0.into(), |&cluster| cluster.into())
        };
        let polish = Polish::new(best, cluster, bound, window, context)?;
        Ok(Self { stage: Stage::Polishing(Box::new(polish)), most_held })
    }

    /// Places some edges in `ledger` itself, or gives a window to be placed. Gives `None` at the end.
    pub fn next(&mut self, ledger: &mut Ledger, context: &Context) -> Result<Option<StreamOrder>> {
        match &mut self.stage {
            Stage::Polishing(polish) => polish.next(ledger, context),
            Stage::Unpolished(draft, start) => {
                let mut batch = Vec::new();
                draft.read(*start, BATCH_EDGES, &mut batch)?;
                *start += batch.len() as u64;
                let (edges, parts) = unzip(batch);
                ledger.place_all(&edges, &parts);
                Ok((!edges.is_empty()).then(StreamOrder::default))
            }
        }
    }

    /// The most edges that a window or the buffers of the buckets have had.
    pub fn most_held(&self) -> usize {
        match &self.stage {
            Stage::Polishing(polish) => self.most_held.max(polish.most_held),
            Stage::Unpolished(..) => self.most_held,
        }
    }
}

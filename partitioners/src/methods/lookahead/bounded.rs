//! The graph is larger than the window, and has been kept on disk.
//!
//! After a [`FirstPlacement`], the edges are dealt into windows again, now by their owner's small
//! cluster, so that each window has edges of all parts. Each is refined with the replicas of all other
//! windows pinned, and handed on.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::random::{mix, scale};
use streamcut_graph::spill::Spill;
use streamcut_graph::{Buckets, Edge, Part, Result, Vertex};

use super::context::Context;
use super::first_placement::{Draft, FirstPlacement, chunk_length, unzip};
use super::solve::Task;
use super::subgraph::Numbering;
use crate::Ledger;
use crate::multilevel;
use crate::state::{Degrees, Replicas};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Replica {
    vertex: Vertex,
    part: u32,
}

/// Whether a window is large enough for the buffers of all the buckets that `edges` need.
pub(super) fn is_feasible(edges: u64, window: usize) -> bool {
    let buckets = edges.div_ceil(window.max(1) as u64);
    64 * buckets <= window as u64 && 2 * buckets <= multilevel::MAX_GROUPS as u64
}

pub(super) struct Bounded {
    window: usize,
    drafts: Buckets<Draft>,
    /// For each bucket, the replicas that no later bucket has.
    releases: Buckets<Replica>,
    /// The replicas of the buckets after the present one.
    future: Replicas,
    room: Vec<u64>,
    numbering: Numbering,
    bucket: usize,
    /// The most edges that a window or the buffers of the buckets have had.
    pub most_held: usize,
}

impl Bounded {
    /// Makes the first placement.
    pub fn new(
        edges: Spill<Edge>,
        degrees: Degrees,
        window: usize,
        context: &Context,
    ) -> Result<Self> {
        let (scratch, vertices) = (&context.setup.resources.scratch, degrees.iter().len());
        let mut placement = FirstPlacement::new(edges, degrees, window, context)?;
        let mut numbering = Numbering::default();
        let solved = placement.solve(&mut numbering)?;
        let (room, most_held) = placement.finish();

        // Clusters are not equal, so the buckets are planned a little short of the window.
        let count = solved.len().div_ceil((window - window / 8) as u64) as usize;
        let mut drafts = Buckets::new(count, window / 2, scratch.spill_of_edges()?);
        for chunk in solved.chunks(chunk_length(window)) {
            for draft in chunk? {
                drafts.push(scale(mix(draft.cluster.into()), count), draft)?;
            }
        }
        drafts.seal()?;
        let (future, releases) = survey(&drafts, vertices, window, context)?;
        let most_held = most_held.max(drafts.most_buffered());
        Ok(Self { window, drafts, releases, future, room, numbering, bucket: 0, most_held })
    }

    /// Refines the next window, and gives its edges with their parts.
    pub fn next(
        &mut self,
        ledger: &Ledger,
        context: &Context,
    ) -> Result<Option<(Vec<Edge>, Vec<Part>)>> {
        if self.bucket == self.drafts.count() {
            return Ok(None);
        }
        let (mut taken, mut released) = (Vec::new(), Vec::new());
        if self.drafts.take(self.bucket, self.window, &mut taken)? {
            while !self.releases.take(self.bucket, 1 << 12, &mut released)? || !released.is_empty()
            {
                for replica in released.drain(..) {
                    self.future.remove(replica.vertex, Part(replica.part as u16));
                }
            }
            self.bucket += 1;
        }
        self.most_held = self.most_held.max(taken.len());
        let (edges, parts, _) = unzip(taken);
        let window = self.numbering.window(edges, ledger.vertices(), |vertex, pinned| {
            let (past, future) = (ledger.replicas(vertex), self.future.get(vertex));
            let start = pinned.len();
            pinned.extend(past.iter().chain(future.iter().filter(|&part| !past.contains(part))));
            pinned[start..].sort_unstable();
        });
        for part in &parts {
            self.room[part.index()] += 1;
        }
        let task = Task {
            window: &window,
            shares: &[],
            room: &self.room,
            effort: context.effort,
            seed: context.setup.seed,
        };
        let (refined, room) = task.finish(task.follow(&parts), context.effort.rounds() / 2);
        self.room = room;
        Ok(Some((window.into_edges(), refined)))
    }
}

/// All replicas, and for each bucket those that it is the last to have.
fn survey(
    drafts: &Buckets<Draft>,
    vertices: usize,
    window: usize,
    context: &Context,
) -> Result<(Replicas, Buckets<Replica>)> {
    let mut future = Replicas::new(context.setup.parts);
    future.grow(vertices);
    let mut releases =
        Buckets::new(drafts.count(), window / 2, context.setup.resources.scratch.spill()?);
    for bucket in (0..drafts.count()).rev() {
        drafts.visit(bucket, |piece| {
            for end in piece.iter().flat_map(|draft| draft.edge.ends()) {
                future.prefetch(end);
            }
            for (vertex, part) in
                piece.iter().flat_map(|draft| draft.edge.ends().map(|end| (end, draft.part)))
            {
                if future.insert(vertex, part) {
                    releases.push(bucket, Replica { vertex, part: part.0.into() })?;
                }
            }
            Ok(())
        })?;
    }
    releases.seal()?;
    Ok((future, releases))
}

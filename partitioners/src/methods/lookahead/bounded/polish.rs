//! Refines a draft, a window at a time.
//!
//! The edges are dealt into windows by their owner's small cluster, so that each window has edges of all
//! parts. Each is refined with the replicas of all other windows pinned, and handed on.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Buckets, Edge, Part, Result, Vertex};

use super::super::context::Context;
use super::super::refine::Evenness;
use super::super::solve::Task;
use super::super::subgraph::{Numbering, StreamOrder};
use super::super::targets::Targets;
use super::draft::{Draft, DraftEdge, chunk_length, unzip};
use crate::state::Replicas;
use crate::{Ledger, multilevel};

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

pub(super) struct Polish {
    window: usize,
    drafts: Buckets<DraftEdge>,
    /// For each bucket, the replicas that no later bucket has.
    releases: Buckets<Replica>,
    /// The replicas of the buckets after the present one.
    future: Replicas,
    /// The edges that each part can still take, and its vertices.
    room: Vec<u64>,
    members: Vec<u64>,
    numbering: Numbering,
    bucket: usize,
    /// The most edges that a window or the buffers of the buckets have had.
    pub most_held: usize,
}

impl Polish {
    /// Deals the edges of `draft`, which are among so many `vertices`, by their `cluster`.
    pub fn new(
        draft: Draft,
        cluster: impl Fn(Edge) -> u64,
        vertices: usize,
        window: usize,
        context: &Context,
    ) -> Result<Self> {
        let Draft { edges, part_of_piece, loads, members } = draft;
        let caps = Targets::new(&context.setup, edges.len(), vertices).caps;
        let room = caps.iter().zip(loads).map(|(cap, load)| cap.saturating_sub(load)).collect();

        // Clusters are not equal, so the buckets are planned a little short of the window.
        let count = edges.len().div_ceil((window - window / 8) as u64) as usize;
        let mut drafts =
            Buckets::new(count, window / 2, context.setup.resources.scratch.spill_of_edges()?);
        for chunk in edges.chunks(chunk_length(window)) {
            let chunk = chunk?;
            // Apart from the pushes, the look-ups can overlap.
            let buckets: Vec<_> =
                chunk.iter().map(|one| scale(mix(cluster(one.edge)), count)).collect();
            for (one, bucket) in chunk.into_iter().zip(buckets) {
                let part =
                    part_of_piece.as_ref().map_or(one.part(), |parts| parts[one.part().index()]);
                drafts.push(bucket, DraftEdge::new(one.edge, part))?;
            }
        }
        drop((edges, cluster));
        drafts.seal()?;
        let (future, releases) = survey(&drafts, vertices, window, context)?;
        let (numbering, most_held) = (Numbering::default(), drafts.most_buffered());
        Ok(Self {
            window,
            drafts,
            releases,
            future,
            room,
            members,
            numbering,
            bucket: 0,
            most_held,
        })
    }

    /// Refines the next window, if there is one.
    pub fn next(&mut self, ledger: &Ledger, context: &Context) -> Result<Option<StreamOrder>> {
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
        let (edges, parts) = unzip(taken);
        let window =
            self.numbering.window(edges, ledger.vertices(), ledger.parts(), |vertex, pinned| {
                let (past, future) = (ledger.replicas(vertex), self.future.get(vertex));
                let start = pinned.len();
                pinned
                    .extend(past.iter().chain(future.iter().filter(|&part| !past.contains(part))));
                pinned[start..].sort_unstable();
            });
        for part in &parts {
            self.room[part.index()] += 1;
        }
        let placement = window.by_slot(&parts);
        drop(parts);

        let mut task = Task {
            window: &window,
            shares: &[],
            room: &self.room,
            evenness: Evenness::Ignored,
            effort: context.effort,
            seed: context.setup.seed,
        };
        let mut attempt = task.follow(placement);
        if context.evens_vertices {
            task.refine(&mut attempt, 0);
            for (members, own) in self.members.iter_mut().zip(&attempt.members) {
                *members = members.saturating_sub(*own);
            }
            task.evenness = Evenness::Required(&self.members);
        }
        task.refine(&mut attempt, context.effort.rounds() / 2);
        if context.evens_vertices {
            for (members, own) in self.members.iter_mut().zip(&attempt.members) {
                *members += own;
            }
        }
        self.room = attempt.room;
        Ok(Some(window.into_stream(attempt.placement)))
    }
}

/// All replicas, and for each bucket those that it is the last to have.
fn survey(
    drafts: &Buckets<DraftEdge>,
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
                piece.iter().flat_map(|draft| draft.edge.ends().map(|end| (end, draft.part())))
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

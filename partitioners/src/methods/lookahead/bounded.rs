//! The graph is larger than the window, and has been kept on disk.
//!
//! 1. A multilevel split gives each vertex a group, and each edge goes to the bucket of its owner's group.
//! 2. Each bucket is solved as a window, for the parts that its groups stand for.
//! 3. The edges are dealt again, now by their owner's small cluster, so that each window has edges
//!    of all parts. Each is refined with the replicas of all other windows pinned, and handed on.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::random::{mix, scale};
use streamcut_graph::spill::Spill;
use streamcut_graph::{Buckets, Edge, Part, Result, Vertex};

use super::Context;
use super::effort::Effort;
use super::solve::Task;
use super::subgraph::Numbering;
use super::targets::Targets;
use super::vertex_groups::{group_vertices, owner};
use crate::Ledger;
use crate::methods::with_ahead;
use crate::multilevel::{self, Space};
use crate::state::{Degrees, Replicas};

/// Up to this many parts, each is a group of the split.
const MAX_PARTS_AS_GROUPS: usize = 1024;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Draft {
    edge: Edge,
    part: Part,
    cluster: u16,
}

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
        let (setup, vertices) = (&context.setup, degrees.iter().len());
        let targets = Targets::new(setup, edges.len(), vertices);
        let bands = bands(&targets.caps, window);
        let groups_are_parts = setup.parts <= MAX_PARTS_AS_GROUPS;
        let band_caps =
            || bands.iter().map(|band| targets.caps[band.clone()].iter().sum()).collect();
        let caps: Vec<u64> = if groups_are_parts { targets.caps.clone() } else { band_caps() };
        let mut band_of: Vec<_> = (0..bands.len()).collect();
        if groups_are_parts {
            band_of =
                band_of.iter().flat_map(|&band| bands[band].clone().map(move |_| band)).collect();
        }

        let replay = |visit: &mut dyn FnMut(&[Edge]) -> Result<()>| {
            edges.chunks((window / 4).clamp(1, 1 << 15)).try_for_each(|chunk| visit(&chunk?))
        };
        let space = Space { scratch: &setup.resources.scratch, most: Some(window) };
        let split = group_vertices(&replay, &degrees, &caps, space, setup.seed)?;
        let mut by_band =
            Buckets::new(bands.len(), window / 2, setup.resources.scratch.spill_of_edges()?);
        let mut cut = 0;
        replay(&mut |chunk| {
            with_ahead(chunk).try_for_each(|(edge, ahead)| {
                degrees.prefetch(ahead);
                let owner = owner(edge, &degrees).index();
                let (group, cluster) = (split.groups[owner], split.clusters[owner]);
                cut += u64::from(split.groups[edge.src.index()] != split.groups[edge.dst.index()]);
                by_band
                    .push(band_of[usize::from(group)], Draft { edge, part: Part(group), cluster })
            })
        })?;
        by_band.seal()?;
        let total = edges.len();
        // Expansion does better than the split only where many edges are cut in any case.
        let has_clean_cut = cut < total / 5;
        drop((edges, degrees, split));

        let (mut room, mut numbering, mut past) =
            (targets.caps.clone(), Numbering::default(), Replicas::new(setup.parts));
        past.grow(vertices);
        let mut solved = setup.resources.scratch.spill_of_edges()?;
        let mut most_held = by_band.most_buffered();
        for (bucket, band) in bands.into_iter().enumerate() {
            let mut is_empty = false;
            while !is_empty {
                let mut taken = Vec::new();
                is_empty = by_band.take(bucket, window, &mut taken)?;
                most_held = most_held.max(taken.len());
                let (edges, wishes, clusters) = unzip(taken);
                let window = numbering
                    .window(edges, vertices, |v, pinned| pinned.extend(past.get(v).iter()));
                let shares = targets.lacking(band.clone().map(Part::new), &room);
                let task = Task {
                    window: &window,
                    shares: &shares,
                    room: &room,
                    effort: context.effort,
                    seed: setup.seed,
                };
                let best = match groups_are_parts {
                    true if band.len() == 1 || has_clean_cut => task.follow(&wishes),
                    true if context.effort == Effort::High => {
                        task.better(task.follow(&wishes), || task.expand())
                    }
                    _ => task.expand(),
                };
                let parts;
                (parts, room) = task.finish(best, context.effort.draft_rounds());
                let edges = window.into_edges();
                let mut drafts =
                    edges.iter().zip(parts).zip(clusters).map(|((&edge, part), cluster)| {
                        edge.ends().into_iter().for_each(|end| _ = past.insert(end, part));
                        Draft { edge, part, cluster }
                    });
                while drafts.len() > 0 {
                    solved.append(&drafts.by_ref().take(1 << 12).collect::<Vec<_>>())?;
                }
            }
        }
        drop((past, by_band));

        // Clusters are not equal, so the buckets are planned a little short of the window.
        let count = total.div_ceil((window - window / 8) as u64) as usize;
        let mut drafts = Buckets::new(count, window / 2, setup.resources.scratch.spill_of_edges()?);
        for chunk in solved.chunks((window / 4).clamp(1, 1 << 15)) {
            chunk?.into_iter().try_for_each(|draft: Draft| {
                drafts.push(scale(mix(draft.cluster.into()), count), draft)
            })?;
        }
        drafts.seal()?;
        let (future, releases) = survey(&drafts, vertices, window, context)?;
        most_held = most_held.max(drafts.most_buffered());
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
                released.drain(..).for_each(|replica| {
                    self.future.remove(replica.vertex, Part(replica.part as u16))
                });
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
        parts.iter().for_each(|part| self.room[part.index()] += 1);
        let task = Task {
            window: &window,
            shares: &[],
            room: &self.room,
            effort: context.effort,
            seed: context.setup.seed,
        };
        let refined;
        (refined, self.room) = task.finish(task.follow(&parts), context.effort.rounds() / 2);
        Ok(Some((window.into_edges(), refined)))
    }
}

fn unzip(drafts: Vec<Draft>) -> (Vec<Edge>, Vec<Part>, Vec<u16>) {
    drafts.into_iter().map(|draft| (draft.edge, draft.part, draft.cluster)).collect()
}

/// Runs of parts that fit in a window together; a part too large for one stands alone.
fn bands(caps: &[u64], window: usize) -> Vec<std::ops::Range<usize>> {
    let (mut bands, mut filled) = (Vec::<std::ops::Range<usize>>::new(), 0);
    for (part, &cap) in caps.iter().enumerate() {
        filled += cap;
        match bands.last_mut() {
            Some(band) if filled <= window as u64 => band.end += 1,
            _ => {
                bands.push(part..part + 1);
                filled = cap;
            }
        }
    }
    bands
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
            piece.iter().flat_map(|draft| draft.edge.ends()).for_each(|end| future.prefetch(end));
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

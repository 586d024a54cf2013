//! The first placement of a graph that is larger than the window.
//!
//! A *band* is a run of parts whose edges fit in one window. A multilevel split gives each vertex a
//! group, and each edge goes to the band of its owner's group. Each band is then solved by itself.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Buckets, Edge, Part, Result};

use super::context::Context;
use super::effort::Effort;
use super::solve::Task;
use super::subgraph::{Numbering, Subgraph};
use super::targets::Targets;
use super::vertex_groups::{group_vertices, owner};
use crate::methods::common::with_ahead;
use crate::multilevel::Space;
use crate::state::{Degrees, Replicas};

/// Up to this many parts, each is a group of the split. Above it, each band is.
const MAX_PARTS_AS_GROUPS: usize = 1024;
/// Solved edges go to disk so many at a time, so that a window is never in memory twice.
const DRAFTS_A_WRITE: usize = 1 << 12;

/// An edge with the part that it has so far, and its owner's small cluster.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Draft {
    pub edge: Edge,
    pub part: Part,
    pub cluster: u16,
}

/// The edges, the parts and the clusters of `drafts`.
pub(super) fn unzip(drafts: Vec<Draft>) -> (Vec<Edge>, Vec<Part>, Vec<u16>) {
    drafts.into_iter().map(|draft| (draft.edge, draft.part, draft.cluster)).collect()
}

/// The edges to read from disk at a time, which must be few beside the `window`.
pub(super) fn chunk_length(window: usize) -> usize {
    (window / 4).clamp(1, BATCH_EDGES)
}

pub(super) struct FirstPlacement<'a> {
    context: &'a Context,
    window: usize,
    vertices: usize,
    targets: Targets,
    bands: Vec<Range<usize>>,
    /// The edges of each band, with their owner's group in place of a part.
    by_band: Buckets<Draft>,
    /// Whether the split cuts few edges. Expansion does better only where many are cut in any case.
    has_clean_cut: bool,
    /// The edges that each part can still take.
    room: Vec<u64>,
    most_held: usize,
}

impl<'a> FirstPlacement<'a> {
    /// Splits the vertices, and deals the `edges` to their bands.
    pub fn new(
        edges: Spill<Edge>,
        degrees: Degrees,
        window: usize,
        context: &'a Context,
    ) -> Result<Self> {
        let (setup, vertices) = (&context.setup, degrees.iter().len());
        let scratch = &setup.resources.scratch;
        let targets = Targets::new(setup, edges.len(), vertices);
        let bands = bands(&targets.caps, window);
        let (group_caps, band_of_group) = groups(&targets.caps, &bands);

        let replay = |visit: &mut dyn FnMut(&[Edge]) -> Result<()>| {
            for chunk in edges.chunks(chunk_length(window)) {
                visit(&chunk?)?;
            }
            Ok(())
        };
        let space = Space { scratch, most: Some(window) };
        let split = group_vertices(&replay, &degrees, &group_caps, space, setup.seed)?;

        let mut by_band = Buckets::new(bands.len(), window / 2, scratch.spill_of_edges()?);
        let mut cut_edges = 0;
        replay(&mut |chunk| {
            for (edge, ahead) in with_ahead(chunk) {
                degrees.prefetch(ahead);
                let owner = owner(edge, &degrees).index();
                let (group, cluster) = (split.groups[owner], split.clusters[owner]);
                let is_cut = split.groups[edge.src.index()] != split.groups[edge.dst.index()];
                cut_edges += u64::from(is_cut);
                let draft = Draft { edge, part: Part(group), cluster };
                by_band.push(band_of_group[usize::from(group)], draft)?;
            }
            Ok(())
        })?;
        by_band.seal()?;
        Ok(Self {
            context,
            window,
            vertices,
            bands,
            has_clean_cut: cut_edges < edges.len() / 5,
            room: targets.caps.clone(),
            most_held: by_band.most_buffered(),
            targets,
            by_band,
        })
    }

    /// Solves band after band, each with the replicas of the earlier ones pinned. Gives all the edges.
    pub fn solve(&mut self, numbering: &mut Numbering) -> Result<Spill<Draft>> {
        let setup = &self.context.setup;
        let mut replicas = Replicas::new(setup.parts);
        replicas.grow(self.vertices);
        let mut solved = setup.resources.scratch.spill_of_edges()?;
        for band in 0..self.bands.len() {
            // A band takes several windows if its groups have more edges than were planned.
            let mut is_done = false;
            while !is_done {
                let mut taken = Vec::new();
                is_done = self.by_band.take(band, self.window, &mut taken)?;
                self.most_held = self.most_held.max(taken.len());
                let (edges, groups, clusters) = unzip(taken);
                let window = numbering.window(edges, self.vertices, |vertex, pinned| {
                    pinned.extend(replicas.get(vertex).iter());
                });
                let parts = self.solve_window(&window, &groups, band);

                let mut drafts = Vec::with_capacity(DRAFTS_A_WRITE);
                for ((edge, part), cluster) in
                    window.into_edges().into_iter().zip(parts).zip(clusters)
                {
                    replicas.insert(edge.src, part);
                    replicas.insert(edge.dst, part);
                    drafts.push(Draft { edge, part, cluster });
                    if drafts.len() == DRAFTS_A_WRITE {
                        solved.append(&drafts)?;
                        drafts.clear();
                    }
                }
                solved.append(&drafts)?;
            }
        }
        Ok(solved)
    }

    /// A part of `band` for each edge of `window`, whose owners are in these `groups`.
    fn solve_window(&mut self, window: &Subgraph, groups: &[Part], band: usize) -> Vec<Part> {
        let (Context { setup, effort, .. }, band) = (self.context, self.bands[band].clone());
        let shares = self.targets.lacking(band.clone().map(Part::new), &self.room);
        let task =
            Task { window, shares: &shares, room: &self.room, effort: *effort, seed: setup.seed };
        let groups_are_parts = setup.parts <= MAX_PARTS_AS_GROUPS;
        let best = if groups_are_parts && (band.len() == 1 || self.has_clean_cut) {
            task.follow(groups)
        } else if groups_are_parts && *effort == Effort::High {
            task.better(task.follow(groups), || task.expand())
        } else {
            task.expand()
        };
        let (parts, room) = task.finish(best, effort.draft_rounds());
        self.room = room;
        parts
    }

    /// Frees its disk. Gives the room that is left in each part, and the most edges that it held.
    pub fn finish(self) -> (Vec<u64>, usize) {
        (self.room, self.most_held)
    }
}

/// Runs of parts that fit in a window together; a part too large for one stands alone.
fn bands(caps: &[u64], window: usize) -> Vec<Range<usize>> {
    let mut bands: Vec<Range<usize>> = Vec::new();
    let mut filled = 0;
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

/// For each group of the split, its cap and its band.
fn groups(caps: &[u64], bands: &[Range<usize>]) -> (Vec<u64>, Vec<usize>) {
    let mut groups = Vec::new();
    for (band, parts) in bands.iter().enumerate() {
        let caps_of_band = &caps[parts.clone()];
        if caps.len() <= MAX_PARTS_AS_GROUPS {
            groups.extend(caps_of_band.iter().map(|&cap| (cap, band)));
        } else {
            groups.push((caps_of_band.iter().sum(), band));
        }
    }
    groups.into_iter().unzip()
}

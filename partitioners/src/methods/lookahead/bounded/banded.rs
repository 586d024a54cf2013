//! A draft that follows the graph's structure at large.
//!
//! A *band* is a run of parts whose edges fit in one window. A multilevel split gives each vertex a
//! group, and each edge goes to the band of its owner's group. Each band is then solved by itself.
//!
//! For `balance=both` the same is done with several pieces in place of each part, which are then packed.

use std::ops::Range;

use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Buckets, Edge, Part, Result};

use super::super::context::Context;
use super::super::effort::Effort;
use super::super::packing::Pieces;
use super::super::refine::Evenness;
use super::super::solve::Task;
use super::super::subgraph::{Numbering, Subgraph};
use super::super::targets::Targets;
use super::super::vertex_groups::{group_vertices, owner};
use super::draft::{self, Draft, DraftEdge, chunk_length, unzip};
use crate::methods::common::with_ahead;
use crate::multilevel::Space;
use crate::state::{Degrees, Replicas};

/// Up to this many parts, each is a group of the split. Above it, each band is.
const MAX_PARTS_AS_GROUPS: usize = 1024;

/// The pieces for each of so many `parts` under `balance=both`. All of them get a bit at each vertex.
pub(in super::super) fn pieces_for_each_of(parts: usize) -> usize {
    if parts == 1 { 1 } else { (256 / parts).clamp(1, 8) }
}

pub(super) struct Banded<'a> {
    context: &'a Context,
    window: usize,
    vertices: usize,
    /// For the parts, and for the pieces that are placed in their stead. Those may be the same.
    caps: Vec<u64>,
    targets: Targets,
    bands: Vec<Range<usize>>,
    /// The edges of each band, with their owner's group in place of a part.
    by_band: Buckets<DraftEdge>,
    /// Whether the split cuts few edges. Expansion does better only where many are cut in any case.
    has_clean_cut: bool,
    /// The edges that each piece can still take.
    room: Vec<u64>,
    /// A hash of each vertex's small cluster.
    pub clusters: Vec<u16>,
    pub most_held: usize,
}

impl<'a> Banded<'a> {
    /// Splits the vertices, and deals the `edges` to their bands.
    pub fn new(
        edges: &Spill<Edge>,
        degrees: &Degrees,
        window: usize,
        context: &'a Context,
    ) -> Result<Self> {
        let (setup, vertices) = (&context.setup, degrees.iter().len());
        let scratch = &setup.resources.scratch;
        let targets = Targets::new(setup, edges.len(), vertices);
        let caps = targets.caps.clone();
        let targets = targets.divided(if context.evens_vertices {
            pieces_for_each_of(setup.parts)
        } else {
            1
        });
        let bands = bands(&targets.caps, window);
        let (group_caps, band_of_group) = groups(&targets.caps, &bands);

        let replay = |visit: &mut dyn FnMut(&[Edge]) -> Result<()>| {
            for chunk in edges.chunks(chunk_length(window)) {
                visit(&chunk?)?;
            }
            Ok(())
        };
        let space = Space { scratch, most: Some(window) };
        let split = group_vertices(&replay, degrees, &group_caps, space, setup.seed)?;

        let mut by_band = Buckets::new(bands.len(), window / 2, scratch.spill_of_edges()?);
        let mut cut_edges = 0;
        replay(&mut |chunk| {
            for (edge, ahead) in with_ahead(chunk) {
                degrees.prefetch(ahead);
                let group = split.groups[owner(edge, degrees).index()];
                let is_cut = split.groups[edge.src.index()] != split.groups[edge.dst.index()];
                cut_edges += u64::from(is_cut);
                by_band
                    .push(band_of_group[usize::from(group)], DraftEdge::new(edge, Part(group)))?;
            }
            Ok(())
        })?;
        by_band.seal()?;
        Ok(Self {
            context,
            window,
            vertices,
            caps,
            bands,
            has_clean_cut: cut_edges < edges.len() / 5,
            room: targets.caps.clone(),
            clusters: split.clusters,
            most_held: by_band.most_buffered(),
            targets,
            by_band,
        })
    }

    /// Solves band after band, each with the replicas of the earlier ones pinned.
    pub fn solve(&mut self) -> Result<Draft> {
        let (setup, pieces) = (&self.context.setup, self.room.len());
        let (mut replicas, mut members) = (Replicas::new(pieces), vec![0; pieces]);
        replicas.grow(self.vertices);
        let (mut numbering, mut solved) =
            (Numbering::default(), setup.resources.scratch.spill_of_edges()?);
        for band in 0..self.bands.len() {
            // A band takes several windows if its groups have more edges than were planned.
            let mut is_done = false;
            while !is_done {
                let mut taken = Vec::new();
                is_done = self.by_band.take(band, self.window, &mut taken)?;
                self.most_held = self.most_held.max(taken.len());
                let (edges, groups) = unzip(taken);
                let window = numbering.window(edges, self.vertices, pieces, |vertex, pinned| {
                    pinned.extend(replicas.get(vertex).iter());
                });
                let placement = self.solve_window(&window, &groups, band);

                let mut stream = window.into_stream(placement);
                while let Some((edges, parts)) = stream.next_batch(BATCH_EDGES) {
                    for ((edge, ahead), &part) in with_ahead(&edges).zip(&parts) {
                        for (end, later) in edge.ends().into_iter().zip(ahead.ends()) {
                            replicas.prefetch(later);
                            members[part.index()] += u64::from(replicas.insert(end, part));
                        }
                    }
                    draft::append(&mut solved, &edges, &parts)?;
                }
            }
        }
        let loads =
            self.targets.caps.iter().zip(&self.room).map(|(cap, room)| cap - room).collect();
        if pieces == setup.parts {
            return Ok(Draft { edges: solved, part_of_piece: None, loads, members });
        }
        let packed = Pieces::new(loads, &replicas).pack(&self.caps, setup.seed);
        // The search knows the vertices of a part only roughly, and refinement must know them exactly.
        let (mut members, mut last_vertex) = (vec![0; setup.parts], vec![usize::MAX; setup.parts]);
        for (vertex, pieces) in replicas.iter().enumerate() {
            for part in pieces.iter().map(|piece| packed.parts[piece.index()].index()) {
                members[part] +=
                    u64::from(std::mem::replace(&mut last_vertex[part], vertex) != vertex);
            }
        }
        Ok(Draft { edges: solved, part_of_piece: Some(packed.parts), loads: packed.loads, members })
    }

    /// A part of `band` for each slot of `window`, whose owners are in these `groups`.
    fn solve_window(&mut self, window: &Subgraph, groups: &[Part], band: usize) -> Vec<Part> {
        let (Context { setup, effort, .. }, band) = (self.context, self.bands[band].clone());
        let shares = self.targets.lacking(band.clone().map(Part::new), &self.room);
        let task = Task {
            window,
            shares: &shares,
            room: &self.room,
            evenness: Evenness::Ignored,
            effort: *effort,
            seed: setup.seed,
        };
        let groups_are_parts = self.room.len() <= MAX_PARTS_AS_GROUPS;
        let mut best = if groups_are_parts && (band.len() == 1 || self.has_clean_cut) {
            task.follow(window.by_slot(groups))
        } else if groups_are_parts && *effort == Effort::High {
            task.better(task.follow(window.by_slot(groups)), task.expand())
        } else {
            task.expand()
        };
        if effort.draft_rounds() > 0 {
            task.refine(&mut best, effort.draft_rounds());
        }
        self.room = best.room;
        best.placement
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

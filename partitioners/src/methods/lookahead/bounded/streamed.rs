//! A draft that is made as if the edges on disk could be read only once.
//!
//! On a dense graph that does better than bands. Most edges soon have a part with both their ends, so
//! one window holds the hard edges of a long stretch of the stream.

use streamcut_graph::spill::Spill;
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result};

use super::super::context::Context;
use super::super::one_pass::OnePass;
use super::draft::{self, Draft, cost};
use crate::Ledger;
use crate::methods::common::with_ahead;

/// The graph, and what a pass over it starts from.
pub(super) struct Streamed<'a> {
    pub edges: &'a Spill<Edge>,
    /// The vertices that have an edge.
    pub vertices: u64,
    /// A ledger that has the cap and no edge.
    pub empty: &'a Ledger,
    pub context: &'a Context,
    /// The most edges that a pass has held.
    pub most_held: usize,
}

impl Streamed<'_> {
    /// The better of `best` and what one pass with this `window` makes. It gives up on the pass as soon
    /// as that cannot win.
    pub fn challenge(&mut self, best: Option<Draft>, window: usize) -> Result<Draft> {
        let Self { context, vertices, .. } = *self;
        let evens = context.evens_vertices;
        let to_beat =
            best.as_ref().map_or(u64::MAX, |best| cost(best.members.iter().copied(), evens));
        let (mut pass, mut ledger) = (OnePass::default(), self.empty.clone());
        pass.degrees.grow(ledger.vertices());
        let mut placed = context.setup.resources.scratch.spill_of_edges()?;
        let parts = Part::all(ledger.parts());
        let (mut chunks, mut is_done) = (self.edges.chunks(BATCH_EDGES), false);
        while !is_done {
            match chunks.next() {
                Some(chunk) => {
                    for (edge, ahead) in with_ahead(&chunk?) {
                        pass.degrees.prefetch(ahead);
                        ledger.prefetch(ahead);
                        pass.take(edge, window, &mut ledger, context);
                    }
                }
                None => {
                    pass.place(true, &mut ledger, context);
                    is_done = true;
                }
            }
            self.most_held = self.most_held.max(pass.most_held);
            // Each vertex that has yet to come will have a replica.
            let to_come = if evens { 0 } else { vertices.saturating_sub(pass.vertices_at_most()) };
            if cost(parts.clone().map(|part| ledger.members(part)), evens) + to_come >= to_beat {
                return Ok(best.expect("only a draft can be too good to beat"));
            }
            let batch = ledger.take();
            draft::append(&mut placed, &batch.edges, &batch.parts)?;
        }
        Ok(Draft {
            edges: placed,
            part_of_piece: None,
            loads: parts.clone().map(|part| ledger.load(part)).collect(),
            members: parts.map(|part| ledger.members(part)).collect(),
        })
    }
}

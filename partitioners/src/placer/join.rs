//! Joins placed edges with what came in beside them, in bounded memory, by sorting both by edge.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::spill::{Scratch, Sorted, Sorter};
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result};

use crate::state::{Placed, Role};

/// Stands for the second part of an edge that is not cut.
const NOT_CUT: u32 = u32::MAX;

/// What came in with an edge. The fields are in the order that it is sorted by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Incoming {
    edge: Edge,
    window: u64,
    weight_bits: u64,
}

/// Where an edge went.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Outgoing {
    edge: Edge,
    /// Its place in the order that the edges were placed.
    turn: u64,
    part: u32,
    /// The part of a vertex partitioner's copy of it, or [`NOT_CUT`].
    copy: u32,
}

/// Both, to be sorted by window and then by turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Joined {
    window: u64,
    turn: u64,
    edge: Edge,
    weight_bits: u64,
    part: u32,
    copy: u32,
}

/// Takes all edges as they come in and as they are placed, and then gives them out.
pub(super) struct Join {
    incoming: Sorter<Incoming>,
    outgoing: Sorter<Outgoing>,
    joined: Sorter<Joined>,
    turns: u64,
    has_roles: bool,
    /// Once all edges are placed, those that have not been given out, and the first of them.
    leaving: Option<(Sorted<Joined>, Option<Joined>)>,
}

impl Join {
    /// A join that keeps about so many `bytes` in memory.
    pub fn new(bytes: u64, scratch: &Scratch) -> Self {
        Self {
            incoming: Sorter::new(bytes / 3, scratch),
            outgoing: Sorter::new(bytes / 3, scratch),
            joined: Sorter::new(bytes / 3, scratch),
            turns: 0,
            has_roles: false,
            leaving: None,
        }
    }

    /// The edges that are in memory now, in the fuller of its two inputs.
    pub fn held(&self) -> usize {
        self.incoming.held().len().max(self.outgoing.held().len())
    }

    /// Whether it has been given a placed edge.
    pub fn has_placed(&self) -> bool {
        self.turns > 0
    }

    /// Notes the `weight` and the `window` of an edge that has come in.
    pub fn add_incoming(&mut self, edge: Edge, weight: f64, window: u64) -> Result<()> {
        self.incoming.push(Incoming { edge, window, weight_bits: weight.to_bits() })
    }

    /// Notes edges that have been placed.
    pub fn add_placed(&mut self, placed: &Placed) -> Result<()> {
        self.has_roles |= !placed.roles.is_empty();
        let mut records = placed.records().peekable();
        while let Some(record) = records.next() {
            let copy = records.next_if(|next| next.role == Role::Copy);
            self.outgoing.push(Outgoing {
                edge: record.edge,
                turn: self.turns,
                part: record.part.0.into(),
                copy: copy.map_or(NOT_CUT, |copy| copy.part.0.into()),
            })?;
            self.turns += 1;
        }
        Ok(())
    }

    /// Once all edges are placed, the next batch of them with their weights, and the window that
    /// they are all in.
    pub fn next_batch(&mut self) -> Result<Option<(Placed, u64)>> {
        let (mut sorted, mut next) = match self.leaving.take() {
            Some(leaving) => leaving,
            None => self.join()?,
        };
        let Some(Joined { window, .. }) = next else { return Ok(None) };
        let mut placed = Placed::default();
        while let Some(row) = next.filter(|row| row.window == window && placed.len() < BATCH_EDGES)
        {
            placed.push(row.edge, Part(row.part as u16));
            if self.has_roles {
                placed.roles.push(Role::Insert);
            }
            if row.copy != NOT_CUT {
                placed.push_as(Role::Copy, row.edge, Part(row.copy as u16));
            }
            placed.weights.resize(placed.len(), f64::from_bits(row.weight_bits));
            next = sorted.take_next()?;
        }
        self.leaving = Some((sorted, next));
        Ok(Some((placed, window)))
    }

    fn join(&mut self) -> Result<(Sorted<Joined>, Option<Joined>)> {
        let mut incoming = self.incoming.take_sorted()?;
        let mut outgoing = self.outgoing.take_sorted()?;
        let mut next_incoming = incoming.take_next()?;
        while let Some(Outgoing { edge, turn, part, copy }) = outgoing.take_next()? {
            // An edge has no entry if the weights were dropped because all were 1.
            let (mut window, mut weight_bits) = (0, 1f64.to_bits());
            if let Some(found) = next_incoming.filter(|found| found.edge == edge) {
                window = found.window;
                weight_bits = found.weight_bits;
                next_incoming = incoming.take_next()?;
            }
            self.joined.push(Joined { window, turn, edge, weight_bits, part, copy })?;
        }
        let mut sorted = self.joined.take_sorted()?;
        let first = sorted.take_next()?;
        Ok((sorted, first))
    }
}

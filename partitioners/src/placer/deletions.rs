//! Streams with deletions: a delete goes to the part that holds its edge, and frees what that took.
//!
//! Every edge that is present is remembered, at about 60 bytes. An edge that is deleted while the
//! partitioner holds it back is placed all the same, and removed when the next delete comes or the
//! partitioner is drained, so batches cannot change the result.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;
use streamcut_graph::{Batch, Edge, Part, Result};

use super::capped::CappedMethod;
use crate::state::Incidence;
use crate::{EdgeIdentity, Ledger, Placed, Role};

/// The counts of a stream with deletions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DeletionCounts {
    /// Edges inserted.
    pub inserted: u64,
    /// Edges deleted.
    pub deleted: u64,
    /// Deletes of an edge that was not there.
    pub absent: u64,
    /// Inserts that were dropped as loops or repeats.
    pub dropped: u64,
    /// The loops that are present.
    pub loops: u64,
}

/// The parallel edges between two vertices.
#[derive(Default)]
struct Bundle {
    /// Those that the partitioner holds, and that are still wanted.
    held: u32,
    /// Those that it holds, and that have been deleted.
    doomed: u32,
    /// The part of each of the others, and whether it runs against the bundle's key.
    placed: SmallVec<[(Part, bool); 4]>,
}

pub(super) struct PresentEdges {
    identity: EdgeIdentity,
    bundles: HashMap<Edge, Bundle>,
    incidence: Incidence<u32>,
    /// Placed edges that must leave the ledger.
    due: Vec<(Edge, Part)>,
    outgoing: Placed,
    pub deletion_counts: DeletionCounts,
}

impl PresentEdges {
    pub fn new(identity: EdgeIdentity) -> Self {
        Self {
            identity,
            bundles: HashMap::default(),
            incidence: Incidence::default(),
            due: Vec::new(),
            outgoing: Placed::default(),
            deletion_counts: DeletionCounts::default(),
        }
    }

    fn key(&self, edge: Edge) -> Edge {
        if self.identity.is_directed { edge } else { Edge::from_unordered(edge.unordered()) }
    }

    /// Takes a batch whose extras are signs.
    pub fn apply(&mut self, batch: &Batch, method: &mut CappedMethod) -> Result<()> {
        self.incidence.grow(batch.vertices);
        let mut inserts = Vec::new();
        for (&edge, sign) in batch.edges.iter().zip(&batch.extras) {
            if sign.value > 0.0 && self.insert(edge) {
                inserts.push(edge);
                continue;
            }
            method.push(&inserts)?;
            inserts.clear();
            self.note_placed(&mut method.ledger);
            if sign.value > 0.0 || !self.delete(edge) {
                self.outgoing.push_as(Role::Void, edge, Part(0));
            }
            self.release(method);
        }
        method.push(&inserts)
    }

    /// Says whether the edge is kept.
    fn insert(&mut self, edge: Edge) -> bool {
        let key = self.key(edge);
        let is_present = |bundle: &Bundle| bundle.held > 0 || !bundle.placed.is_empty();
        if self.identity.is_simple
            && (edge.is_loop() || self.bundles.get(&key).is_some_and(is_present))
        {
            self.deletion_counts.dropped += 1;
            return false;
        }
        self.bundles.entry(key).or_default().held += 1;
        self.deletion_counts.inserted += 1;
        self.deletion_counts.loops += u64::from(edge.is_loop());
        true
    }

    /// Marks the latest of such edges to go, and says whether there was one.
    fn delete(&mut self, edge: Edge) -> bool {
        let key = self.key(edge);
        let was_present = self.change(key, |bundle, due| match bundle.placed.pop() {
            Some((part, is_reversed)) => {
                due.push((if is_reversed { key.reversed() } else { key }, part));
                true
            }
            None if bundle.held > 0 => {
                bundle.held -= 1;
                bundle.doomed += 1;
                true
            }
            None => false,
        }) == Some(true);
        self.deletion_counts.deleted += u64::from(was_present);
        self.deletion_counts.absent += u64::from(!was_present);
        self.deletion_counts.loops -= u64::from(was_present && edge.is_loop());
        was_present
    }

    /// Changes the bundle of `key` if there is one, and drops it if that empties it.
    fn change<T>(
        &mut self,
        key: Edge,
        change: impl FnOnce(&mut Bundle, &mut Vec<(Edge, Part)>) -> T,
    ) -> Option<T> {
        let Entry::Occupied(mut entry) = self.bundles.entry(key) else { return None };
        let outcome = change(entry.get_mut(), &mut self.due);
        if matches!(entry.get(), Bundle { held: 0, doomed: 0, placed } if placed.is_empty()) {
            entry.remove();
        }
        Some(outcome)
    }

    fn note_placed(&mut self, ledger: &mut Ledger) {
        for (edge, part) in ledger.take().iter() {
            let key = self.key(edge);
            self.change(key, |bundle, due| {
                if bundle.doomed > 0 {
                    bundle.doomed -= 1;
                    due.push((edge, part));
                } else {
                    bundle.held -= 1;
                    bundle.placed.push((part, edge != key));
                }
            });
            for end in edge.ends() {
                self.incidence.raise(end, part);
            }
            self.outgoing.push_as(Role::Insert, edge, part);
        }
    }

    /// Removes every deleted edge that has been placed.
    pub fn release(&mut self, method: &mut CappedMethod) {
        self.note_placed(&mut method.ledger);
        for (edge, part) in self.due.drain(..) {
            method.ledger.lift(part);
            for end in edge.ends() {
                if self.incidence.lower(end, part) {
                    method.ledger.evict(end, part);
                }
            }
            if let Some(cap) = &mut method.running_cap {
                cap.forget();
            }
            method.partitioner.forget(edge);
            self.outgoing.push_as(Role::Delete, edge, part);
        }
    }

    /// The records since the last call: one for each record of the input, once all is placed.
    pub fn take(&mut self, ledger: &mut Ledger) -> Placed {
        self.note_placed(ledger);
        std::mem::take(&mut self.outgoing)
    }
}

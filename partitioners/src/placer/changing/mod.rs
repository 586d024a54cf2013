//! A graph whose edges can leave, because a record deletes them or because they expire.
//!
//! All that is kept here follows what is present, and not the length of the stream:
//!
//! - `lifetimes` decides which edges come and go, and `expiry` is its clock.
//! - `placements` knows the part of each edge, so that a delete frees just what its edge took.
//! - `vertices` takes back the id and the number of a vertex that has left.
//! - `net_changes` has what the job is told as a window closes. An edge that came and went in between is not in it.
//!
//! Everything happens at set counts of records, so batches cannot change a result.

mod expiry;
mod lifetimes;
mod net_changes;
mod placements;
mod vertices;

use std::time::Duration;

pub use lifetimes::ChangeCounts;
use lifetimes::Lifetimes;
use placements::Placements;
use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::{BATCH_EDGES, Batch, Edge, Result, State, Stored, Vertex};

use super::capped::CappedMethod;
use crate::{ChangeRules, Placed};

/// What has left is cleared away once in so many records.
const RECORDS_A_SWEEP: u64 = 1 << 12;

/// A record waits for memory several times in a row. Fetched for so many records together, those waits overlap.
const GROUP: usize = 32;

/// The graph at the end of a stream, with its vertices numbered anew so that there are no gaps.
pub struct Remaining {
    /// The ids, by the new numbers.
    pub names: Names,
    /// The new number for each old one.
    pub numbers: Vec<Vertex>,
    /// Unless a job has followed the changes, the edges in the order that they were placed, by the new numbers.
    pub edges: Vec<Placed>,
}

pub(super) struct ChangingGraph {
    rules: ChangeRules,
    records: u64,
    lifetimes: Lifetimes,
    placements: Placements,
}

impl ChangingGraph {
    /// An empty graph, which keeps the ids of its vertices in `names`.
    pub fn new(rules: ChangeRules, names: &SharedNames) -> Self {
        Self {
            rules,
            records: 0,
            lifetimes: Lifetimes::new(rules),
            placements: Placements::new(names.clone(), rules.is_followed),
        }
    }

    pub fn counts(&self) -> ChangeCounts {
        ChangeCounts { vertices: self.placements.vertices.with_edges(), ..self.lifetimes.counts }
    }

    /// Takes the next records.
    pub fn apply(&mut self, batch: &Batch, method: &mut CappedMethod) -> Result<()> {
        let ids = &batch.own_ids.as_ref().expect("the reader leaves the ids to the loader").ids;
        self.expire_by_wall_clock(method);
        let mut start = 0;
        while start < batch.edges.len() {
            let until_sweep = RECORDS_A_SWEEP - self.records % RECORDS_A_SWEEP;
            let end = batch.edges.len().min(start + until_sweep as usize);
            let edges = self.placements.vertices.intern(&batch.edges[start..end], ids)?;
            method.ledger.grow(self.placements.vertices.numbers());
            for (position, &edge) in (start..).zip(&edges) {
                if (position - start).is_multiple_of(GROUP) {
                    self.prefetch(&edges[position - start..], method);
                }
                let extra = batch.extras.get(position).copied().unwrap_or_default();
                self.records += 1;
                self.lifetimes.note_record(self.records, extra.time);
                self.remove_expired(method);
                if self.rules.has_signs && extra.value < 0.0 {
                    if let Some(edge) = self.lifetimes.delete(edge) {
                        self.placements.remove(edge, method);
                    }
                } else if self.lifetimes.insert(edge, self.records, extra.time) {
                    self.placements.add(edge, method)?;
                }
                self.placements.vertices.suspect_ends(edge);
            }
            if self.records.is_multiple_of(RECORDS_A_SWEEP) {
                self.lifetimes.sweep();
                self.placements.sweep(method);
            }
            start = end;
        }
        Ok(())
    }

    /// Fetches what the next group of the `coming` records will need, and as many edges that expire.
    fn prefetch(&self, coming: &[Edge], method: &CappedMethod) {
        let coming = coming.iter().copied().take(GROUP);
        self.lifetimes.prefetch(coming.clone());
        self.placements.prefetch(coming, method);
        if let Some(expiry) = &self.lifetimes.expiry {
            self.lifetimes.prefetch(expiry.upcoming().take(GROUP));
            self.placements.prefetch(expiry.upcoming().take(GROUP), method);
        }
    }

    fn remove_expired(&mut self, method: &mut CappedMethod) {
        while let Some(edge) = self.lifetimes.next_expired() {
            self.placements.remove(edge, method);
        }
    }

    pub fn next_expiry(&self) -> Option<Duration> {
        self.lifetimes.expiry.as_ref()?.wait_by_wall_clock()
    }

    /// Says whether any edge was due.
    pub fn expire_by_wall_clock(&mut self, method: &mut CappedMethod) -> bool {
        let before = self.lifetimes.counts.expired;
        if let Some(expiry) = &mut self.lifetimes.expiry {
            expiry.look_at_wall_clock();
        }
        self.remove_expired(method);
        self.lifetimes.counts.expired > before
    }

    pub fn expire_before(&mut self, second: f64, method: &mut CappedMethod) {
        if let Some(expiry) = &mut self.lifetimes.expiry {
            expiry.move_to_just_before(second);
        }
        self.remove_expired(method);
    }

    /// Has the partitioner place some of the edges that it holds, and says whether any are left.
    pub fn drain(&mut self, method: &mut CappedMethod) -> Result<bool> {
        self.placements.drain(method)
    }

    pub fn close_window(&mut self) -> Vec<Placed> {
        self.placements.close_window()
    }

    pub fn edges_at_last_window(&self) -> Vec<Placed> {
        self.placements.at_last_window()
    }

    pub fn remaining(&mut self) -> Remaining {
        // Nothing reads these any more, and the outputs can use their memory.
        self.lifetimes.clear();
        let (names, numbers) = self.placements.vertices.without_gaps();
        let placed = if self.rules.is_followed { Vec::new() } else { self.placements.in_order() };
        let mut edges = Vec::new();
        for run in placed.chunks(BATCH_EDGES) {
            let mut batch = Placed::default();
            for &(edge, part) in run {
                let [src, dst] = edge.ends().map(|end| numbers[end.index()]);
                batch.push(Edge { src, dst }, part);
            }
            edges.push(batch);
        }
        Remaining { names, numbers, edges }
    }
}

impl Stored for ChangingGraph {
    fn save(&self) -> State {
        State::new(1)
            .with("records", self.records)
            .with_piece("lifetimes", self.lifetimes.save())
            .with_piece("placements", self.placements.save())
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.records = saved.get("records")?;
        self.lifetimes.restore(saved.piece("lifetimes")?)?;
        self.placements.restore(saved.piece("placements")?)
    }
}

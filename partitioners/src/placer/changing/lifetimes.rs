//! Decides which edges come and go: what a delete means, what is a repeat, and what has expired.
//!
//! It knows nothing of parts. Every edge that it lets in leaves the way round that it came.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use streamcut_graph::{Edge, Result, State, Stored};

use super::expiry::{ExpiryQueue, Insert, Tick};
use crate::ChangeRules;

/// The counts of a stream whose edges can leave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChangeCounts {
    /// Edges inserted.
    pub inserted: u64,
    /// Edges deleted.
    pub deleted: u64,
    /// Edges that have expired.
    pub expired: u64,
    /// Deletes of an edge that was not there.
    pub absent: u64,
    /// Inserts that were dropped as loops or repeats.
    pub dropped: u64,
    /// The loops that are present.
    pub loops: u64,
    /// The vertices that are present.
    pub vertices: u64,
}

impl ChangeCounts {
    /// The edges that are present.
    pub fn present(self) -> u64 {
        self.inserted - self.deleted - self.expired
    }
}

/// The inserts of one edge that are present, in the order of their records. There is at least one.
enum Repeats {
    One(Insert),
    #[expect(clippy::box_collection, reason = "most edges have one insert, and should stay small")]
    Many(Box<VecDeque<Insert>>),
}

impl Repeats {
    fn push(&mut self, insert: Insert) {
        match self {
            Self::One(first) => *self = Self::Many(Box::new([*first, insert].into())),
            Self::Many(inserts) => inserts.push_back(insert),
        }
    }

    fn latest(&self) -> Insert {
        match self {
            Self::One(only) => *only,
            Self::Many(inserts) => inserts[inserts.len() - 1],
        }
    }

    fn iter(&self) -> impl Iterator<Item = Insert> {
        let (first, second) = match self {
            Self::One(only) => (std::slice::from_ref(only), &[][..]),
            Self::Many(inserts) => inserts.as_slices(),
        };
        first.iter().chain(second).copied()
    }

    /// The position of the insert of this `record`, if that is still present.
    fn find(&self, record: u64) -> Option<usize> {
        match self {
            Self::One(only) => (only.record == record).then_some(0),
            Self::Many(inserts) => inserts.binary_search_by_key(&record, |one| one.record).ok(),
        }
    }
}

pub(super) struct Lifetimes {
    rules: ChangeRules,
    /// What is present, by [`key`](Self::key). It stays empty if no record can refer to an earlier one.
    present: HashMap<Edge, Repeats>,
    /// It may also have inserts that have since been deleted or renewed.
    pub expiry: Option<ExpiryQueue>,
    pub counts: ChangeCounts,
}

impl Lifetimes {
    pub fn new(rules: ChangeRules) -> Self {
        Self {
            rules,
            present: HashMap::default(),
            expiry: rules.expiry.map(ExpiryQueue::new),
            counts: ChangeCounts::default(),
        }
    }

    fn looks_edges_up(&self) -> bool {
        self.rules.has_signs || self.rules.is_simple
    }

    /// What all the records of one edge have in common.
    fn key(rules: ChangeRules, edge: Edge) -> Edge {
        if rules.is_directed { edge } else { Edge::from_unordered(edge.unordered()) }
    }

    /// Brings what it has of these `edges` into the cache.
    pub fn prefetch(&self, edges: impl Iterator<Item = Edge>) {
        if self.looks_edges_up() {
            for edge in edges {
                std::hint::black_box(self.present.contains_key(&Self::key(self.rules, edge)));
            }
        }
    }

    /// Moves the clock on for the `record` of this number, which has this `timestamp`.
    #[inline]
    pub fn note_record(&mut self, record: u64, timestamp: f64) {
        if let Some(expiry) = &mut self.expiry {
            expiry.note_record(record, timestamp);
        }
    }

    /// Takes a `record` that inserts `edge`, and says whether the graph gains an edge by it.
    #[inline]
    pub fn insert(&mut self, edge: Edge, record: u64, timestamp: f64) -> bool {
        if self.rules.is_simple && edge.is_loop() {
            self.counts.dropped += 1;
            return false;
        }
        let deadline = match &self.expiry {
            Some(expiry) => expiry.deadline(timestamp),
            None => Some(Tick::MAX),
        };
        let Some(leaves_at) = deadline else {
            // It is so late that its time has passed.
            self.counts.inserted += 1;
            self.counts.expired += 1;
            return false;
        };
        let insert = Insert { leaves_at, record, edge };
        if self.looks_edges_up() {
            match self.present.entry(Self::key(self.rules, edge)) {
                Entry::Vacant(entry) => {
                    entry.insert(Repeats::One(insert));
                }
                Entry::Occupied(mut entry) if self.rules.is_simple => {
                    // A repeat adds no edge, but the edge stays for as long as the repeat would.
                    let earlier = entry.get().latest();
                    if let Some(expiry) = &mut self.expiry
                        && leaves_at > earlier.leaves_at
                    {
                        let renewed = Insert { edge: earlier.edge, ..insert };
                        entry.insert(Repeats::One(renewed));
                        expiry.push(renewed);
                    }
                    self.counts.dropped += 1;
                    return false;
                }
                Entry::Occupied(mut entry) => entry.get_mut().push(insert),
            }
        }
        if let Some(expiry) = &mut self.expiry {
            expiry.push(insert);
        }
        self.counts.inserted += 1;
        self.counts.loops += u64::from(edge.is_loop());
        true
    }

    /// Takes a record that deletes `edge`, and gives the edge that leaves by it: the latest between those ends.
    pub fn delete(&mut self, edge: Edge) -> Option<Edge> {
        let latest = self.present.get(&Self::key(self.rules, edge)).map(Repeats::latest);
        let Some(latest) = latest else {
            self.counts.absent += 1;
            return None;
        };
        self.remove(latest);
        self.counts.deleted += 1;
        self.counts.loops -= u64::from(edge.is_loop());
        Some(latest.edge)
    }

    /// The next edge that leaves because its time has come.
    #[inline]
    pub fn next_expired(&mut self) -> Option<Edge> {
        loop {
            let insert = self.expiry.as_mut()?.pop_due()?;
            if !self.looks_edges_up() || self.remove(insert) {
                self.counts.expired += 1;
                self.counts.loops -= u64::from(insert.edge.is_loop());
                return Some(insert.edge);
            }
        }
    }

    /// Says whether `insert` was still present.
    fn remove(&mut self, insert: Insert) -> bool {
        let Entry::Occupied(mut entry) = self.present.entry(Self::key(self.rules, insert.edge))
        else {
            return false;
        };
        let Some(position) = entry.get().find(insert.record) else { return false };
        match entry.get_mut() {
            Repeats::Many(inserts) if inserts.len() > 1 => {
                inserts.remove(position);
            }
            _ => {
                entry.remove();
            }
        }
        true
    }

    /// Drops the inserts that wait to expire though they have gone already, once they are the most.
    pub fn sweep(&mut self) {
        if let Some(expiry) = &mut self.expiry
            && expiry.len() as u64 > 2 * self.counts.present()
        {
            expiry.retain(|insert| {
                let repeats = self.present.get(&Self::key(self.rules, insert.edge));
                repeats.is_some_and(|repeats| repeats.find(insert.record).is_some())
            });
        }
    }

    /// Forgets all but the counts.
    pub fn clear(&mut self) {
        *self = Self { counts: self.counts, ..Self::new(self.rules) };
    }
}

impl Stored for Lifetimes {
    fn save(&self) -> State {
        State::new(1)
            .with("inserted", self.counts.inserted)
            .with("deleted", self.counts.deleted)
            .with("expired", self.counts.expired)
            .with("absent", self.counts.absent)
            .with("dropped", self.counts.dropped)
            .with("loops", self.counts.loops)
            .with_each("present", self.present.values().flat_map(Repeats::iter))
            .with_piece("expiry", self.expiry.as_ref().map(ExpiryQueue::save))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.counts = ChangeCounts {
            inserted: saved.get("inserted")?,
            deleted: saved.get("deleted")?,
            expired: saved.get("expired")?,
            absent: saved.get("absent")?,
            dropped: saved.get("dropped")?,
            loops: saved.get("loops")?,
            vertices: 0,
        };
        for insert in saved.array::<Insert>("present")? {
            self.present
                .entry(Self::key(self.rules, insert.edge))
                .and_modify(|repeats| repeats.push(insert))
                .or_insert(Repeats::One(insert));
        }
        match &mut self.expiry {
            Some(expiry) => expiry.restore(saved.piece("expiry")?),
            None => Ok(()),
        }
    }
}

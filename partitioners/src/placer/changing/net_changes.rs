//! The edges that each part has gained and lost since the last window closed.

use streamcut_graph::{BATCH_EDGES, Edge, Part, Result, State, Stored};

use crate::{Placed, Role};

/// So many entries are never worth sorting before the window closes.
const ENTRIES_ALLOWED: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Change {
    edge: Edge,
    part: Part,
    /// The edges gained, or below 0 those lost.
    count: i32,
}

impl Change {
    fn key(&self) -> (Part, u64) {
        (self.part, u64::from(self.edge.src.0) << 32 | u64::from(self.edge.dst.0))
    }
}

/// A list that is only appended to, and in which gains and losses are set against each other now and then.
#[derive(Clone, Default)]
pub(super) struct NetChanges {
    changes: Vec<Change>,
    /// Its length after that was last done.
    settled: usize,
}

impl NetChanges {
    #[inline]
    pub fn add(&mut self, edge: Edge, part: Part, count: i32) {
        self.changes.push(Change { edge, part, count });
    }

    /// Keeps it within a few times the edges that are `present`, or that were when the last window closed.
    pub fn sweep(&mut self, present: usize) {
        if self.changes.len() > ENTRIES_ALLOWED.max(2 * self.settled).max(2 * present) {
            self.settle();
        }
    }

    fn settle(&mut self) {
        self.changes.sort_unstable_by_key(Change::key);
        self.changes.dedup_by(|next, kept| {
            let is_same = next.key() == kept.key();
            if is_same {
                kept.count += next.count;
            }
            is_same
        });
        self.changes.retain(|change| change.count != 0);
        self.settled = self.changes.len();
    }

    /// The changes that would undo these.
    pub fn reversed(&self) -> Self {
        let changes = self.changes.iter().map(|&change| Change { count: -change.count, ..change });
        Self { changes: changes.collect(), settled: 0 }
    }

    /// Takes them all out, as inserts and deletes, part by part. There is always a record, if only a void one.
    pub fn take(&mut self) -> Vec<Placed> {
        self.settle();
        self.settled = 0;
        let (mut batches, mut batch) = (Vec::new(), Placed::default());
        for Change { edge, part, count } in self.changes.drain(..) {
            let role = if count > 0 { Role::Insert } else { Role::Delete };
            for _ in 0..count.abs() {
                if batch.len() == BATCH_EDGES {
                    batches.push(std::mem::take(&mut batch));
                }
                batch.push_as(role, edge, part);
            }
        }
        if batch.is_empty() {
            batch.push_as(Role::Void, Edge::default(), Part(0));
        }
        batches.push(batch);
        batches
    }
}

impl Stored for NetChanges {
    fn save(&self) -> State {
        State::new(1)
            .with_each("edges", self.changes.iter().map(|change| change.edge))
            .with_each("parts", self.changes.iter().map(|change| change.part))
            .with_each("counts", self.changes.iter().map(|change| change.count))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let places = saved.array("edges")?.into_iter().zip(saved.array("parts")?);
        for ((edge, part), count) in places.zip(saved.array("counts")?) {
            self.add(edge, part, count);
        }
        Ok(())
    }
}

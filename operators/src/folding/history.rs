//! The record of the merges into the running summary, from which the report has the aggregate state.

use streamcut_graph::{Result, State, Stored};

use super::summary::StateSize;

/// A long stream's convergence is thinned to at most this many points.
const MAX_CONVERGENCE_POINTS: usize = 1024;

/// What the merges into the running summary have been.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// The size of what the folds handed on.
    pub size: StateSize,
    /// The windows that had an edge.
    pub windows: u64,
    merges: u64,
    /// The entries after each merge whose number is a multiple of 2^`thinned`.
    growth: Vec<u64>,
    thinned: u32,
}

impl History {
    /// Counts a merge of summaries of this `size`, after which there are so many `entries`.
    pub fn record(&mut self, size: StateSize, entries: usize) {
        self.size.add(size);
        self.merges += 1;
        if self.merges.is_multiple_of(1 << self.thinned) {
            self.growth.push(entries as u64);
        }
        if self.growth.len() == MAX_CONVERGENCE_POINTS {
            self.growth = self.growth.iter().copied().skip(1).step_by(2).collect();
            self.thinned += 1;
        }
    }

    /// The share of the `last` entries that was present after each merge.
    pub fn convergence(&self, last: u64) -> Vec<f64> {
        let unrecorded = (!self.merges.is_multiple_of(1 << self.thinned)).then_some(last);
        let entries = self.growth.iter().copied().chain(unrecorded);
        entries.map(|entries| if last == 0 { 1.0 } else { entries as f64 / last as f64 }).collect()
    }
}

impl Stored for History {
    fn save(&self) -> State {
        State::new(1)
            .with("total entries", self.size.total_entries)
            .with("most entries", self.size.max_entries)
            .with("bytes", self.size.bytes)
            .with("windows", self.windows)
            .with("merges", self.merges)
            .with("thinned", self.thinned)
            .with_array("growth", &self.growth)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        *self = Self {
            size: StateSize {
                total_entries: saved.get("total entries")?,
                max_entries: saved.get("most entries")?,
                bytes: saved.get("bytes")?,
            },
            windows: saved.get("windows")?,
            merges: saved.get("merges")?,
            growth: saved.array("growth")?,
            thinned: saved.get("thinned")?,
        };
        Ok(())
    }
}

//! Counts of the work that a run does, taken where it is done.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

/// The meters of one process. Clones share them, so sources and spill files each hold one.
#[derive(Clone, Debug, Default)]
pub struct Meters(Arc<Counters>);

#[derive(Debug, Default)]
struct Counters {
    edges_read: AtomicU64,
    edges_of_input: AtomicU64,
    bytes_spilled: AtomicU64,
    bytes_sent: AtomicU64,
}

/// What the [`Meters`] show at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Metered {
    /// Edges read from a source or from a spill file, once for each time that they were read.
    pub edges_read: u64,
    /// Bytes written to spill files.
    pub bytes_spilled: u64,
    /// The edges of the input that this process's readers have had, each counted once.
    pub edges_of_input: u64,
    /// Bytes sent to other processes.
    pub bytes_sent: u64,
}

impl Meters {
    /// Counts edges that a source has handed out, or that have been read back from a spill file.
    pub fn count_edges_read(&self, edges: u64) {
        self.0.edges_read.fetch_add(edges, Ordering::Relaxed);
    }

    pub(crate) fn count_bytes_spilled(&self, bytes: usize) {
        self.0.bytes_spilled.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// Counts the edges of a reader that has come to its end.
    pub fn count_edges_of_input(&self, edges: u64) {
        self.0.edges_of_input.fetch_add(edges, Ordering::Relaxed);
    }

    /// Counts bytes that have gone to another process.
    pub fn count_bytes_sent(&self, bytes: usize) {
        self.0.bytes_sent.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// The counts so far.
    pub fn read(&self) -> Metered {
        Metered {
            edges_read: self.0.edges_read.load(Ordering::Relaxed),
            bytes_spilled: self.0.bytes_spilled.load(Ordering::Relaxed),
            edges_of_input: self.0.edges_of_input.load(Ordering::Relaxed),
            bytes_sent: self.0.bytes_sent.load(Ordering::Relaxed),
        }
    }
}

impl Metered {
    /// Adds the counts of another process.
    pub fn add(&mut self, other: Self) {
        self.edges_read += other.edges_read;
        self.bytes_spilled += other.bytes_spilled;
        self.edges_of_input += other.edges_of_input;
        self.bytes_sent += other.bytes_sent;
    }

    /// How many times a stream of so many `edges` has been read. A part of a reading counts as one.
    pub fn passes(self, edges: u64) -> u32 {
        self.edges_read.div_ceil(edges.max(1)).max(1) as u32
    }
}

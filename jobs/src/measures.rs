//! What a job's communication cost. These are parts of the JSON report, so fields are only ever added.

use serde::{Deserialize, Serialize};
use streamcut_operators::History;

/// A search along a long path takes a round for each hop, and would fill the report with them.
const MAX_LISTED_ROUNDS: usize = 10_000;

/// The aggregate state: one summary a part a window, and one entry for each vertex in it.
///
/// In a job whose summaries are made of edges, an entry is an edge.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AggregateState {
    /// The number of windows.
    pub windows: u64,
    /// Entries in a summary, on average, empty ones included.
    pub mean_entries: f64,
    /// Entries in the largest summary.
    pub max_entries: u64,
    /// Entries over all summaries.
    pub total_entries: u64,
    /// The size of all summaries, as encoded.
    pub bytes_sent: u64,
    /// The share of the final state present after each merge into the running summary.
    pub convergence: Vec<f64>,
}

impl AggregateState {
    /// After these merges, which left so many `entries` in the running summary.
    pub(crate) fn new(history: &History, entries: usize, parts: usize) -> Self {
        let (size, windows) = (history.size, history.windows.max(1));
        let convergence = history.convergence(entries as u64);
        Self {
            windows,
            mean_entries: size.total_entries as f64 / (windows as f64 * parts as f64),
            max_entries: size.max_entries,
            total_entries: size.total_entries,
            bytes_sent: size.bytes,
            convergence,
        }
    }
}

/// The rounds of `pagerank`, `sssp` or `bfs`.
///
/// A message is one value from a vertex's owner to one of its other replicas, or back.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Rounds {
    /// The number of rounds.
    pub count: u64,
    /// The messages in all of them.
    pub messages: u64,
    /// The size of those messages.
    pub bytes: u64,
    /// The time of all of them.
    pub seconds: f64,
    /// The first 10,000 rounds.
    pub each: Vec<Round>,
}

impl Rounds {
    pub(crate) fn add(&mut self, messages: u64, bytes: u64, seconds: f64) {
        self.count += 1;
        self.messages += messages;
        self.bytes += bytes;
        self.seconds += seconds;
        if self.each.len() < MAX_LISTED_ROUNDS {
            self.each.push(Round { messages, bytes, seconds });
        }
    }
}

/// One round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Round {
    /// Its messages.
    pub messages: u64,
    /// Their size.
    pub bytes: u64,
    /// Its time.
    pub seconds: f64,
}

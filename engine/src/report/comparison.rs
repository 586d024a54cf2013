//! The report of `compare`.

use serde::{Deserialize, Serialize};

use super::{Report, Warning};

/// What `compare` writes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this layout.
    pub schema: u32,
    /// Which partitioner to use and what it saves, for a person to read.
    pub advice: String,
    /// One report a run. Each graph, order, seed and k has that of `hash` first.
    pub runs: Vec<Report>,
    /// The partitioners that could not serve some k.
    pub skipped: Vec<Skipped>,
    /// The warnings of all the runs, each once.
    pub warnings: Vec<Warning>,
}

/// Where a run stands in a comparison.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Case {
    /// The inputs, as they were named.
    pub graph: String,
    /// The order of the stream.
    pub order: String,
    /// The partitioner's spec, less its window.
    pub family: String,
    /// Its window or, if it was given none, the most edges that it held.
    pub window_edges: u64,
}

/// A partitioner that was left out for one number of parts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Skipped {
    /// The partitioner.
    pub spec: String,
    /// The number of parts.
    pub parts: usize,
    /// Why.
    pub reason: String,
}

//! The report of `compare`.

use serde::{Deserialize, Serialize};
use streamcut_graph::Warning;

use super::run::Report;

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

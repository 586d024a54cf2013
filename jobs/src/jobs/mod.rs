//! The registry. A new job is one file here and one line in [`JOBS`].

mod bipartite;
mod components;
mod degrees;
mod matching;
mod pagerank;
mod paths;
mod spanner;
mod triangles;

use crate::Job;

/// Every job.
pub const JOBS: &[Job] = &[
    components::JOB,
    bipartite::JOB,
    degrees::JOB,
    triangles::JOB,
    spanner::JOB,
    matching::JOB,
    pagerank::JOB,
    paths::SSSP,
    paths::BFS,
];

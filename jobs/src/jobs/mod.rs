//! The registry. A new job is one file here and one line in [`JOBS`].

mod bipartite;
mod components;

use crate::Job;

/// Every job.
pub const JOBS: &[Job] = &[components::JOB, bipartite::JOB];

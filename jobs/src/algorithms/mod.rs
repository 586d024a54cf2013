//! The registry. A new job is one file here and one line in [`JOBS`].

mod bipartite;
mod components;
mod connectivity;
mod degrees;
mod matching;
mod pagerank;
mod paths;
mod spanner;
mod triangles;

use streamcut_graph::{Error, Result};

use crate::job::Job;
use crate::options::JobOptions;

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

impl Job {
    /// The job called `name`.
    pub fn named(name: &str) -> Result<&'static Self> {
        let found = JOBS.iter().find(|job| job.name == name);
        found.ok_or_else(|| Error::usage(format!("no job {name:?}; there are {}", names(|_| true))))
    }

    /// Refuses any of the `options` that this job would ignore.
    pub fn check(&self, options: &JobOptions) -> Result<()> {
        if options.deletions {
            self.check_flag("--deletions", Self::serves_deletions)?;
        }
        if options.expire_after.is_some() {
            self.check_flag("--expire-after", Self::serves_deletions)?;
        }
        for (flag, value) in options.flags() {
            if value.is_some() {
                self.check_flag(flag, |job| job.flags.contains(&flag))?;
            }
        }
        Ok(())
    }

    /// Unless this job `takes` the `flag`, fails with the names of the jobs that do.
    fn check_flag(&self, flag: &str, takes: impl Fn(&Self) -> bool) -> Result<()> {
        if takes(self) {
            return Ok(());
        }
        let others = names(takes);
        Err(Error::usage(format!("{} does not take {flag}, which is for {others}", self.name)))
    }
}

/// The names of the jobs that are `wanted`, for a message.
fn names(wanted: impl Fn(&Job) -> bool) -> String {
    let names: Vec<_> = JOBS.iter().filter(|job| wanted(job)).map(|job| job.name).collect();
    names.join(", ")
}

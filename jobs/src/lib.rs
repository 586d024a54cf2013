//! The jobs, their configuration, the pipeline that runs them, and their reports.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod changes;
mod checkpoint;
mod compare;
mod config;
mod evaluate;
mod feeder;
mod findings;
mod folding;
mod forest;
mod gathering;
mod job;
mod jobs;
mod memory;
mod options;
mod pipeline;
mod placement;
pub mod report;
mod rounds;
mod vertex_map;

pub use compare::{BASELINE, Sweep, compare};
pub use config::Config;
pub use evaluate::{Evaluation, describe_input, evaluate};
pub use job::Job;
pub use jobs::JOBS;
pub use options::{Direction, JobOptions};
pub use pipeline::{Outcome, run};
pub use placement::Exports;

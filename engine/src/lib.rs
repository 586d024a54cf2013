//! Runs a job: checks its settings, assembles its dataflow, and writes its results and its report.
//!
//! Start at [`Config`], which says what to do, and at [`run`], which does it.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod checkpoint;
mod claims;
mod compare;
mod config;
mod evaluate;
mod feeder;
mod memory;
mod pipeline;
mod placement;
pub mod report;

pub use compare::{BASELINE, Sweep, compare};
pub use config::{Config, Exports};
pub use evaluate::{Evaluation, describe_input, evaluate};
pub use pipeline::{Outcome, run};

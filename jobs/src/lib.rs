//! What can be computed on the parts of a graph.
//!
//! `algorithms/` has a file or a folder for each job. Each is written against one of the `models/`,
//! which know how to run a kind of algorithm on workers. Nothing here opens a file or knows how the
//! edges were placed: the engine builds a [`Job`] on a stream of routed edges, and asks it for its
//! answer through [`Running`].
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod algorithms;
mod changed_values;
mod custom;
mod findings;
mod job;
mod measures;
mod models;
mod options;
mod running;
mod vertex_map;

pub use algorithms::JOBS;
pub use changed_values::ChangedValues;
pub use findings::Findings;
pub use job::{Context, CustomFold, Dataflow, Job, JobSettings, KeptEdges, Model, OnShard};
pub use measures::{AggregateState, Round, Rounds};
pub use models::fold::{Answer, fold_and_reduce};
pub use options::{Direction, JobOptions};
pub use running::{Conclusion, ResultRows, Running, WindowResult};

//! The JSON report. Fields are only ever added, and `schema` rises if one has to change.

mod comparison;
mod run;

pub use comparison::{Comparison, Skipped};
pub use run::{Case, Deletions, Input, Partition, Process, Report, Seconds};
pub use streamcut_graph::Warning;
pub use streamcut_jobs::{AggregateState as State, Round, Rounds};

/// The version of the reports that this release writes.
pub const SCHEMA: u32 = 1;
pub use streamcut_partitioners::Cap;

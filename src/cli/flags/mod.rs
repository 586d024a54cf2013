//! The groups of flags that several commands share, and the parsers of their values.

mod cluster;
mod input;
mod job;
mod pipeline;
mod run;

use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
pub use input::InputFlags;
pub use job::JobFlags;
pub use pipeline::PipelineFlags;
pub use run::RunFlags;
use streamcut_graph::read::small_text;
use streamcut_graph::{MAX_PARTS, Result};
use streamcut_jobs::{JOBS, Job};
use streamcut_partitioners::{METHODS, Machines};

pub fn parts() -> RangedU64ValueParser<usize> {
    (1..=MAX_PARTS as u64).into()
}

pub fn job() -> impl TypedValueParser<Value = &'static Job> {
    let names = JOBS.iter().map(|job| PossibleValue::new(job.name).help(job.about));
    PossibleValuesParser::new(names).try_map(|name| Job::named(&name))
}

/// The help of `--partitioner`, from the registry.
pub fn partitioner_help() -> String {
    let methods = METHODS.iter().map(|method| format!("\n  {}: {}", method.name, method.about));
    methods
        .fold("NAME[:key=value,...], such as wsgp:window=15%\n".into(), |help, line| help + &line)
}

pub fn machines(path: &Path) -> Result<Machines> {
    Machines::parse(&path.display().to_string(), &small_text(path)?)
}

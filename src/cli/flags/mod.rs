//! The flags that several commands share, and the parsers of their values.

mod pipeline;
mod table;

use clap::Arg;
use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
pub use pipeline::PipelineFlags;
use streamcut_engine::settings::{INPUT, Setting};
use streamcut_graph::MAX_PARTS;
use streamcut_jobs::{JOBS, Job};
use streamcut_partitioners::METHODS;
pub use table::{Flags, Tables};

/// The flags of a command that only reads a graph.
pub type InputFlags = Flags<Reading>;

pub struct Reading;

impl Tables for Reading {
    const TABLES: &[&[Setting]] = &[INPUT];
}

/// Adds what a table cannot say of `--parts` and `--partitioner`, and leaves any other `flag` as it is.
pub fn complete(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "parts" => flag.required_unless_present("machines"),
        "partitioner" => flag.long_help(partitioner_help()),
        _ => flag,
    }
}

pub fn parts() -> RangedU64ValueParser<usize> {
    (1..=MAX_PARTS as u64).into()
}

pub fn job() -> impl TypedValueParser<Value = &'static Job> {
    let names = JOBS.iter().map(|job| PossibleValue::new(job.name).help(job.about));
    PossibleValuesParser::new(names).try_map(|name| Job::named(&name))
}

/// The help of `--partitioner`, from the registry.
pub fn partitioner_help() -> String {
    let mut help = String::from("NAME[:key=value,...], such as wsgp:window=15%\n");
    for method in METHODS {
        help += &format!("\n  {}: {}", method.name, method.about);
    }
    help
}

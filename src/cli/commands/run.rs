use std::path::Path;

use streamcut_graph::Result;
use streamcut_jobs::{Config, Job};

use crate::cli::flags::{self, RunFlags};
use crate::cli::publish::Publisher;
use crate::cli::{progress, summary};

/// Partition, fold in each part, and reduce
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  streamcut run components edges.txt -k 4 -w 2 -o components.tsv"
)]
pub struct Args {
    /// What to compute
    #[arg(value_parser = flags::job())]
    job: &'static Job,

    #[command(flatten)]
    flags: RunFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let config = Config { job: Some(self.job), ..self.flags.config()? };
        execute(&config, self.flags.pipeline.report.as_deref())
    }
}

/// Runs the pipeline once, and publishes what it made.
pub fn execute(config: &Config, report: Option<&Path>) -> Result<()> {
    let report = report.filter(|_| config.topology.process == 0);
    let publisher = Publisher::new(report, &config.outputs(), &config.inputs)?;
    let work = |progress: &_| streamcut_jobs::run(config, progress);
    let Some(outcome) = progress::show(publisher.output_is_on_stdout, work)? else { return Ok(()) };
    publisher.publish(outcome.files, &outcome.report, &summary::report(&outcome.report))
}

use std::path::{Path, PathBuf};

use streamcut_graph::Result;
use streamcut_graph::write::is_standard;
use streamcut_jobs::{Config, Job};

use crate::cli::flags::{self, JobFlags, RunFlags};
use crate::cli::publish::Publisher;
use crate::cli::{progress, summary};

/// Partition a graph, and analyse it on the parts
#[derive(clap::Args)]
#[command(after_help = "Examples:
  streamcut run components edges.txt -k 4 -w 2 -o components.tsv
  streamcut run sssp roads.gr -k 32 --source 1 --directed -o distances.csv
  streamcut run degrees changes.txt -k 8 --deletions --fold-every 1000")]
pub struct Args {
    /// What to compute
    #[arg(value_parser = flags::job())]
    job: &'static Job,

    #[command(flatten)]
    flags: RunFlags,

    /// Write a JSON line as each window closes [default: standard output for a live job or --deletions, if it is free]
    #[arg(long, value_name = "FILE", help_heading = "Live streams")]
    windows: Option<PathBuf>,

    #[command(flatten)]
    options: JobFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut config =
            Config { job: Some(self.job), windows: self.windows, ..self.flags.config()? };
        config.options = self.options.add_to(config.options);
        let report = self.flags.pipeline.report.as_deref();
        if (config.is_live() || config.options.deletions)
            && config.fold_every.is_some()
            && !config.outputs().into_iter().chain(report).any(is_standard)
        {
            config.windows.get_or_insert("-".into());
        }
        execute(&config, report)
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

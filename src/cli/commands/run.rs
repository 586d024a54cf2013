use std::path::PathBuf;

use streamcut_engine::Config;
use streamcut_graph::Result;
use streamcut_graph::write::is_standard_output;
use streamcut_jobs::Job;

use crate::cli::flags::{self, JobFlags, PipelineFlags, RunFlags};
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
        let flags = &self.flags.pipeline;
        let stdout_is_taken = [&config.output, &flags.report]
            .into_iter()
            .flatten()
            .any(|path| is_standard_output(path));
        if (config.is_live() || config.options.deletions)
            && config.fold_every.is_some()
            && !stdout_is_taken
        {
            config.windows.get_or_insert("-".into());
        }
        execute(config, flags)
    }
}

/// Runs the pipeline once, and publishes what it made.
pub fn execute(mut config: Config, flags: &PipelineFlags) -> Result<()> {
    let report = flags.report.as_deref().filter(|_| config.topology.process == 0);
    let publisher = Publisher::new(report, flags.claims(&config), &config.read.warnings)?;
    config.streams = publisher.streams;
    let work = |progress: &_| streamcut_engine::run(&config, progress);
    let outcome = publisher.owing(progress::show(publisher.output_is_on_stdout, work))?;
    let Some(outcome) = outcome else { return Ok(()) };
    publisher.publish(outcome.files, &outcome.report, &summary::report(&outcome.report))
}

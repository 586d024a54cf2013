use streamcut_engine::settings::{CLUSTER, INPUT, JOB, ONE_RUN, PIPELINE, Setting, WINDOWS};
use streamcut_engine::{Config, Publisher};
use streamcut_graph::Result;
use streamcut_graph::write::{Output, is_standard_output};
use streamcut_jobs::Job;

use crate::cli::flags::{self, PipelineFlags, Tables};
use crate::cli::publish::publish;
use crate::cli::{progress, summary};

/// Partition a graph, and analyse it on the parts
#[derive(clap::Args)]
#[command(after_help = "Examples:
  streamcut run components edges.txt -k 4 -w 2 -o components.tsv
  streamcut run sssp roads.gr -k 32 --source 1 --directed -o distances.csv
  streamcut run degrees changes.txt -k 8 --deletions --fold-every 1000
  streamcut run components kafka://localhost:9092/edges -k 8 --expire-after 1h --fold-every 10s")]
#[command(mut_args = flags::complete)]
pub struct Args {
    /// What to compute
    #[arg(value_parser = flags::job())]
    job: &'static Job,

    #[command(flatten)]
    flags: PipelineFlags<Run>,
}

struct Run;

impl Tables for Run {
    const TABLES: &[&[Setting]] = &[ONE_RUN, WINDOWS, INPUT, PIPELINE, CLUSTER, JOB];
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut config = Config { job: Some(self.job), ..self.flags.config_of_run()? };
        let targets = [config.output.as_ref().and_then(Output::path), config.report.as_deref()];
        let stdout_is_taken = targets.into_iter().flatten().any(is_standard_output);
        if (config.is_live() || config.options.edges_can_leave())
            && config.fold_every.is_some()
            && !stdout_is_taken
        {
            config.windows.get_or_insert("-".into());
        }
        execute(config)
    }
}

/// Runs the pipeline once, and publishes what it made.
pub fn execute(mut config: Config) -> Result<()> {
    let publisher = Publisher::of_run(&mut config)?;
    let work = |progress: &_| streamcut_engine::run(&config, progress);
    let outcome = publisher.owing(progress::show(publisher.output_is_on_stdout, work))?;
    let Some(outcome) = outcome else { return Ok(()) };
    publish(publisher, outcome.files, &outcome.report, &summary::report(&outcome.report))
}

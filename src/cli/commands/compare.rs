use streamcut_graph::Result;
use streamcut_jobs::{Config, Job};
use streamcut_partitioners::Spec;

use crate::cli::flags::{self, PipelineFlags};
use crate::cli::job_flags::JobFlags;
use crate::cli::publish::Publisher;
use crate::cli::{progress, summary};

/// Run a job under several partitioners, and set each beside hash routing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut compare gen:rmat -k 4,32 -p hdrf -p wsgp:window=15%")]
pub struct Args {
    /// The numbers of parts
    #[arg(short = 'k', long, value_name = "K[,K...]", required_unless_present = "machines", value_delimiter = ',',
          value_parser = flags::parts())]
    parts: Vec<usize>,

    /// A partitioner to compare with hash; may be repeated
    #[arg(short, long, value_name = "SPEC", default_values = ["greedy", "hdrf", "wsgp", "lookahead"],
          long_help = flags::partitioner_help())]
    partitioner: Vec<Spec>,

    /// The job whose state is measured
    #[arg(long, default_value = "components", value_parser = flags::job())]
    job: &'static Job,

    #[command(flatten)]
    flags: PipelineFlags,

    #[command(flatten)]
    options: JobFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut config = Config { job: Some(self.job), ..self.flags.config(|_| Ok(()))? };
        config.options = self.options.add_to(config.options);
        let parts = if self.parts.is_empty() { vec![config.parts] } else { self.parts };
        let leads = config.topology.process == 0;
        let report = self.flags.report.as_deref().filter(|_| leads);
        let publisher = Publisher::new(report, &[], &config.inputs)?;
        let comparison = progress::show(false, |progress| {
            streamcut_jobs::compare(&config, &parts, &self.partitioner, progress)
        })?;
        if !leads {
            return Ok(());
        }
        publisher.publish(Vec::new(), &comparison, &summary::comparison(&comparison))
    }
}

use streamcut_engine::settings::{CLUSTER, EXPORTS, INPUT, ONE_RUN, PIPELINE, Setting};
use streamcut_graph::Result;

use crate::cli::flags::{self, PipelineFlags, Tables};

/// Place every edge, and write the placement
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut partition edges.txt -k 32 -o parts.tsv")]
#[command(mut_args = flags::complete)]
pub struct Args {
    #[command(flatten)]
    flags: PipelineFlags<Partition>,
}

struct Partition;

impl Tables for Partition {
    const TABLES: &[&[Setting]] = &[ONE_RUN, INPUT, PIPELINE, CLUSTER, EXPORTS];
}

impl Args {
    pub fn run(self) -> Result<()> {
        super::run::execute(self.flags.config_of_run()?)
    }
}

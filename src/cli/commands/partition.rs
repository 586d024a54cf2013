use streamcut_graph::Result;

use crate::cli::flags::RunFlags;

/// Place every edge, and write the placement
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut partition edges.txt -k 32 -o parts.tsv")]
pub struct Args {
    #[command(flatten)]
    flags: RunFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        super::run::execute(&self.flags.config()?, self.flags.pipeline.report.as_deref())
    }
}

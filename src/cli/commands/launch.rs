use std::path::PathBuf;

use streamcut_graph::Result;

use crate::cli::launch::config::LaunchPlan;
use crate::cli::launch::supervise;
use crate::cli::publish::print;

/// Start one job on every host in a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  streamcut launch configs/local-processes.toml
  streamcut launch configs/wsgp-windows.toml --input edges.txt")]
pub struct Args {
    /// A TOML file with the input, the job, its flags and the hosts
    config: PathBuf,

    /// An input in place of the file's; may be repeated
    #[arg(long)]
    input: Vec<String>,

    /// Print the commands, and start nothing
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn run(self, program: clap::Command, executable: Option<PathBuf>) -> Result<()> {
        let starts = LaunchPlan::read(&self.config, self.input, program)?.starts(executable)?;
        if self.dry_run {
            print(&starts.iter().map(|start| start.command_line() + "\n").collect::<String>())
        } else {
            supervise(&starts)
        }
    }
}

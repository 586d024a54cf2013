use std::path::PathBuf;

use streamcut_graph::Result;

use crate::cli::launch::config::Plan;
use crate::cli::launch::{Start, quoted, supervise};
use crate::cli::publish::print;

/// Start one job on every host in a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut launch configs/local-processes.toml")]
pub struct Args {
    /// A TOML file with the input, the job, its flags and the hosts
    config: PathBuf,

    /// Print the commands, and start nothing
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let starts = Plan::read(&self.config)?.starts()?;
        let line = |start: &Start| {
            let change = start
                .folder
                .iter()
                .map(|folder| format!("cd -- {} && ", quoted(std::slice::from_ref(folder))));
            format!("{}{}\n", change.collect::<String>(), quoted(&start.words))
        };
        if self.dry_run {
            print(&starts.iter().map(line).collect::<String>())
        } else {
            supervise(&starts)
        }
    }
}

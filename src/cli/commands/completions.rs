use clap_complete::Shell;
use streamcut_graph::Result;

use crate::cli::publish::print;

/// Print the script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  streamcut completions bash > ~/.local/share/bash-completion/completions/streamcut"
)]
pub struct Args {
    /// The shell
    shell: Shell,
}

impl Args {
    pub fn run(self, mut program: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "streamcut", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

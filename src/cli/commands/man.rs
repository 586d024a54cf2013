use std::path::PathBuf;

use clap::CommandFactory;
use streamcut_graph::{Error, Result};

use crate::cli::Cli;

/// Write a man page for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut man ~/.local/share/man/man1")]
pub struct Args {
    /// The folder, which is made if it is not there
    folder: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &self.folder))
            .map_err(|cause| Error::io(self.folder.display(), &cause))
    }
}

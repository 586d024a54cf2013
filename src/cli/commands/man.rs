use std::path::PathBuf;

use streamcut_graph::{Error, Result};

/// Write a man page for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut man ~/.local/share/man/man1")]
pub struct Args {
    /// The folder, which is made if it is not there
    folder: PathBuf,
}

impl Args {
    pub fn run(self, program: clap::Command) -> Result<()> {
        let failed = |cause| Error::io(self.folder.display(), &cause);
        std::fs::create_dir_all(&self.folder).map_err(failed)?;
        clap_mangen::generate_to(program, &self.folder).map_err(failed)
    }
}

//! The files that a run touches, listed beforehand so that no output can replace an input.

use streamcut_graph::read::Input;
use streamcut_graph::write::Claims;

use crate::config::Config;
use crate::{checkpoint, placement};

impl Config {
    /// Notes every file that the run reads as its graph, and all that it writes besides its report.
    pub fn claim_files(&self, claims: &mut Claims) {
        claims.read(Input::files_behind(&self.inputs));
        claims.write("--output", self.output.as_deref());
        claims.write("--windows", self.windows.as_deref());
        placement::claim_exports(&self.exports, claims);
        if let Some((folder, _)) = &self.checkpoints {
            claims.share_folder("--checkpoint", folder, checkpoint::owns_name);
        }
    }
}

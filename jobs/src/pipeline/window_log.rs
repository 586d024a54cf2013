//! A JSON line for each window, written as it closes.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use streamcut_graph::write::is_standard;
use streamcut_graph::{Error, Result};
use streamcut_operators::Coverage;

use crate::job::Interim;

pub(super) struct WindowLog {
    out: Box<dyn Write>,
    name: String,
}

impl WindowLog {
    /// Opens `path`; a job that `resumes` adds to it.
    pub fn open(path: &Path, resumes: bool) -> Result<Self> {
        if is_standard(path) {
            return Ok(Self { out: Box::new(std::io::stdout()), name: "standard output".into() });
        }
        let file =
            File::options().create(true).write(true).append(resumes).truncate(!resumes).open(path);
        let name = path.display().to_string();
        Ok(Self { out: Box::new(file.map_err(|cause| Error::io(&name, &cause))?), name })
    }

    pub fn write(
        &mut self,
        covered: Coverage,
        Interim { entries, result, changed }: Interim,
    ) -> Result<()> {
        let mut line = serde_json::json!({
            "window": covered.window,
            "edges": covered.edges,
            "held_edges": covered.held,
            "entries": entries,
            "result": result,
        });
        if let Some((absent, changed)) = covered.absent.zip(changed) {
            (line["absent_deletes"], line["changed"]) = (absent.into(), changed.into());
        }
        self.out
            .write_all(format!("{line}\n").as_bytes())
            .map_err(|cause| Error::io(&self.name, &cause))
    }
}

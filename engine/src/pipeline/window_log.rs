//! A JSON line for each window, written as it closes.

use std::path::Path;

use streamcut_graph::Result;
use streamcut_graph::read::utc_time;
use streamcut_graph::write::{Finished, OutputFile, WriteOptions};
use streamcut_jobs::WindowResult;
use streamcut_operators::loading::Coverage;

pub(super) struct WindowLog(OutputFile);

impl WindowLog {
    /// Opens `path`; a job that `resumes` adds to it.
    pub fn open(path: &Path, resumes: bool, options: &WriteOptions) -> Result<Self> {
        OutputFile::create_log(path, resumes, options).map(Self)
    }

    pub fn write(
        &mut self,
        covered: Coverage,
        WindowResult { entries, result, changed }: WindowResult,
    ) -> Result<()> {
        let mut line = serde_json::json!({
            "window": covered.window,
            "edges": covered.edges,
            "held_edges": covered.held,
            "entries": entries,
            "result": result,
        });
        if let Some(start) = covered.start {
            let is_whole = start.fract() == 0.0 && start.abs() < i64::MAX as f64;
            line["start"] = if is_whole { (start as i64).into() } else { start.into() };
            line["start_utc"] = utc_time(start).into();
        }
        if let Some((absent, changed)) = covered.absent.zip(changed) {
            line["absent_deletes"] = absent.into();
            line["changed"] = changed.into();
        }
        self.0.put(format!("{line}\n").as_bytes())
    }

    pub fn finish(self) -> Result<Finished> {
        self.0.finish()
    }
}

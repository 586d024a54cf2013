//! A JSON line for each window, written as it closes: to a file, to a stream or to a topic.

use std::fs::File;
use std::path::Path;

use streamcut_graph::read::utc_time;
use streamcut_graph::write::{Finished, OutputFile, is_plain_file};
use streamcut_graph::{Error, Result, TopicName};
use streamcut_jobs::WindowResult;
use streamcut_operators::Failure;
use streamcut_operators::loading::Coverage;

use super::window_file;
use crate::kafka::TopicWriter;
use crate::run_context::RunContext;

pub(super) struct WindowLog {
    target: Target,
    edges_expire: bool,
}

enum Target {
    /// With a second handle and its name, if it is a plain file and the job keeps checkpoints.
    File(Box<OutputFile>, Option<(File, String)>),
    Topic(TopicWriter),
}

impl WindowLog {
    /// Opens `path`. A job that resumes keeps the lines there that are before its `first_window`.
    pub fn open(
        path: &Path,
        first_window: u64,
        run: &RunContext,
        failure: &Failure,
    ) -> Result<Self> {
        let config = &run.config;
        let edges_expire = config.options.expire_after.is_some();
        if let Some(name) = TopicName::parse(path)? {
            let failure = failure.clone();
            let target = Target::Topic(TopicWriter::open(&name, &config.read, move |error| {
                failure.raise(error)
            })?);
            return Ok(Self { target, edges_expire });
        }
        let options = config.writing(&run.resources);
        let output = OutputFile::create_log(path, config.checkpoints.resume, &options)?;
        let mut handle = None;
        if config.checkpoints.folder.is_some() && is_plain_file(path) {
            let failed = |cause| Error::io(path.display(), &cause);
            let file = File::options().read(true).write(true).open(path).map_err(failed)?;
            window_file::cut_back(&file, first_window).map_err(failed)?;
            handle = Some((file, path.display().to_string()));
        }
        Ok(Self { target: Target::File(Box::new(output), handle), edges_expire })
    }

    pub fn write(&mut self, covered: Coverage, result: WindowResult) -> Result<()> {
        let mut line = self.line(covered, result);
        match &mut self.target {
            Target::File(output, _) => {
                line.push(b'\n');
                output.put(&line)
            }
            Target::Topic(writer) => writer.send(&covered.window.to_string(), &line),
        }
    }

    fn line(
        &self,
        covered: Coverage,
        WindowResult { entries, result, changed }: WindowResult,
    ) -> Vec<u8> {
        let mut fields = serde_json::json!({
            "window": covered.window,
            "edges": covered.edges,
            "held_edges": covered.held,
            "entries": entries,
            "result": result,
        });
        if let Some(start) = covered.start {
            let is_whole = start.fract() == 0.0 && start.abs() < i64::MAX as f64;
            fields["start"] = if is_whole { (start as i64).into() } else { start.into() };
            fields["start_utc"] = utc_time(start).into();
        }
        if let Some(counts) = covered.changes {
            if self.edges_expire {
                fields["present_edges"] = counts.present().into();
            }
            fields["absent_deletes"] = counts.absent.into();
        }
        let mut line = fields.to_string().into_bytes();
        if let Some(changed) = changed {
            // This field is text already, and goes in before the closing brace.
            line.pop();
            line.extend_from_slice(b",\"changed\":");
            changed.append_to(&mut line);
            line.push(b'}');
        }
        line
    }

    /// Returns once the lines so far would outlast a crash. A checkpoint must not be ahead of them.
    pub fn make_safe(&self) -> Result<()> {
        match &self.target {
            Target::File(_, Some((file, name))) => {
                file.sync_data().map_err(|cause| Error::io(name, &cause))
            }
            Target::File(_, None) => Ok(()),
            Target::Topic(writer) => writer.flush(),
        }
    }

    pub fn finish(self) -> Result<Option<Finished>> {
        match self.target {
            Target::File(output, _) => output.finish().map(Some),
            Target::Topic(writer) => writer.flush().map(|()| None),
        }
    }
}

//! Where a command's report and summary go, and the moment that its files appear.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;
use streamcut_graph::write::{Finished, OutputFile, is_standard};
use streamcut_graph::{Error, Result};

/// The destinations of a command, checked and opened before the work starts.
pub struct Publisher {
    report: Option<OutputFile>,
    report_is_on_stdout: bool,
    /// Whether results go to standard output, which sends the summary to standard error.
    pub output_is_on_stdout: bool,
}

impl Publisher {
    /// Refuses destinations that would overwrite each other or one of the `inputs`.
    pub fn new(report: Option<&Path>, outputs: &[&Path], inputs: &[PathBuf]) -> Result<Self> {
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let files = inputs.iter().filter(|input| input.is_file());
        let mut taken: Vec<_> = files.map(|input| real(input)).collect();
        for path in outputs.iter().copied().chain(report) {
            if taken.contains(&real(path)) && path != Path::new("/dev/null") {
                let name = if is_standard(path) { Path::new("standard output") } else { path };
                return Err(Error::usage(format!("{} is named twice", name.display())));
            }
            taken.push(real(path));
        }
        Ok(Self {
            report: report.map(OutputFile::create).transpose()?,
            report_is_on_stdout: report.is_some_and(is_standard),
            output_is_on_stdout: outputs.iter().any(|path| is_standard(path)),
        })
    }

    /// Completes the report, and only then gives every file its name.
    pub fn publish(
        self,
        mut files: Vec<Finished>,
        report: &impl Serialize,
        summary: &str,
    ) -> Result<()> {
        let mut printed = Ok(());
        if let Some(mut file) = self.report {
            let mut json = serde_json::to_vec_pretty(report).expect("a report is plain data");
            json.push(b'\n');
            match file.put(&json).and_then(|()| file.finish()) {
                Ok(file) => files.push(file),
                Err(error) if error.kind() == streamcut_graph::ErrorKind::ClosedPipe => {
                    printed = Err(error);
                }
                Err(error) => return Err(error),
            }
        }
        files.into_iter().try_for_each(Finished::publish)?;
        if self.output_is_on_stdout {
            let _ = std::io::stderr().write_all(summary.as_bytes());
        } else if !self.report_is_on_stdout {
            printed = print(summary);
        }
        printed
    }
}

/// Writes to standard output, where `print!` would panic on a closed pipe.
pub fn print(text: &str) -> Result<()> {
    let written = std::io::stdout().write_all(text.as_bytes());
    written.map_err(|cause| Error::io("standard output", &cause))
}

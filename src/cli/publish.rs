//! Where a command's report and summary go, and the moment that its files appear.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use streamcut_graph::write::{
    Claims, Finished, OutputFile, StreamPolicy, WriteOptions, is_standard_output,
};
use streamcut_graph::{Error, ErrorKind, Result, Warnings};

/// The destinations of a command, checked and opened before the work starts.
pub struct Publisher {
    report: Option<OutputFile>,
    report_is_on_stdout: bool,
    /// Whether results go to standard output, which sends the summary to standard error.
    pub output_is_on_stdout: bool,
    /// How the command's outputs must treat a stream.
    pub streams: StreamPolicy,
}

impl Publisher {
    /// Refuses outputs that would overwrite an input or each other. `claims` has all but the `report`.
    pub fn new(report: Option<&Path>, mut claims: Claims, warnings: &Warnings) -> Result<Self> {
        let output_is_on_stdout = claims.uses_standard_output();
        claims.write("--report", report);
        claims.check()?;
        let streams = StreamPolicy {
            outlives_reader: claims.results() > 1,
            // A warning can come with the last line of the input, and must then leave no output.
            waits_for_success: warnings.is_strict(),
        };
        let options = WriteOptions {
            streams: StreamPolicy { waits_for_success: false, ..streams },
            ..WriteOptions::default()
        };
        Ok(Self {
            report: report.map(|path| OutputFile::create(path, &options)).transpose()?,
            report_is_on_stdout: report.is_some_and(is_standard_output),
            output_is_on_stdout,
            streams,
        })
    }

    /// Passes on the `outcome` of the command's work.
    ///
    /// A closed pipe ends a command quietly, with status 0. That must not happen while it owes
    /// other outputs, whichever pipe or socket it was.
    pub fn owing<T>(&self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::ClosedPipe && self.streams.outlives_reader => {
                Err(Error::failed(error.to_string()))
            }
            outcome => outcome,
        }
    }

    /// Completes the report, and only then gives every file its name.
    pub fn publish(
        self,
        mut files: Vec<Finished>,
        report: &impl Serialize,
        summary: &str,
    ) -> Result<()> {
        if let Some(mut file) = self.report {
            let mut json = serde_json::to_vec_pretty(report).expect("a report is plain data");
            json.push(b'\n');
            file.put(&json)?;
            files.push(file.finish()?);
        }
        for file in files {
            file.publish()?;
        }
        if self.output_is_on_stdout {
            let _ = std::io::stderr().write_all(summary.as_bytes());
        } else if !self.report_is_on_stdout {
            print(summary)?;
        }
        Ok(())
    }
}

/// Writes to standard output, where `print!` would panic on a closed pipe.
pub fn print(text: &str) -> Result<()> {
    let written = std::io::stdout().write_all(text.as_bytes());
    written.map_err(|cause| Error::io("standard output", &cause))
}
